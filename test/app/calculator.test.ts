// @module-tag slow
// A model's calculator page, opened from a disk in Chromium. The data are simulated.
import { readFileSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { calculatorPage } from '../../trainer/report/calculator.js'
import { CHROMIUM, HOSTILE, launch, overflows, violations, watchedPage } from '../support/browser.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { scratch } from '../support/shell.js'

const { write } = scratch()
const rows = mixedRows(300, 1)
const pageOf = (model) => calculatorPage(model, readFileSync('dist/assets/calculator.html', 'utf8'))
const percent = (share) => `${(100 * share).toFixed(1)}%`

describe.skipIf(!CHROMIUM)('a calculator page', () => {
  let browser
  let watched
  let pages = 0
  beforeAll(async () => {
    browser = await launch()
    watched = await watchedPage(browser, 360)
  })
  afterAll(() => browser?.close())

  async function open(model) {
    const address = pathToFileURL(write(`${pages++}.html`, pageOf(model))).href
    watched.requests.length = 0
    await watched.page.goto(address)
    return address
  }

  async function chooseTimes(text) {
    await watched.page.getByText('Choose the times').click()
    await watched.page.getByLabel('Times to list').fill(text)
  }

  async function ask(model, row) {
    const { page } = watched
    for (const [k, { name, kind }] of model.inputs.entries()) {
      const control = page.locator('fieldset :is(input, select)').nth(k)
      await (kind === 'categorical' ? control.selectOption(row[name] ?? '') : control.fill(String(row[name] ?? '')))
    }
    await page.getByRole('button', { name: 'Predict' }).click()
    await page.locator('.answer h2').first().waitFor()
    return page.locator('.answer').innerText()
  }

  test.each(Object.keys(KINDS))("shows the predictor's answer for %s", async (kind) => {
    const model = await train(rows, sized(KINDS[kind]))
    const address = await open(model)
    const row = rows.find((own) => !Object.values(own).includes(null))
    const times = model.family === 'longitudinal' ? [100] : undefined
    if (times) await chooseTimes('100')
    const shown = await ask(model, row)
    const result = loadModel(model).predict(row, { times })
    const estimates = result.arms && !(result.prediction instanceof Object) ? Object.values(result.arms) : [result]
    const numbers = shown.match(/-?\d+(\.\d+)?(e-?\d+)?/g).map(Number)
    if (result.probabilities)
      for (const share of Object.values(result.probabilities)) expect(shown).toContain(percent(share))
    else
      for (const { relativeRisk, rate, prediction } of estimates) {
        const first = relativeRisk ?? rate ?? prediction
        const value = typeof first === 'object' ? (first[0]?.value ?? Object.values(first)[0]) : first
        expect(numbers).toContain(Number(value.toPrecision(4)))
      }
    expect(shown).not.toMatch(/NaN|undefined|curl/)
    expect([watched.requests, watched.faults, await overflows(watched.page)]).toEqual([[address], [], false])
  })

  test('lists survival at the times asked for, and passes axe', async () => {
    const model = await train(rows, sized(KINDS.survival))
    await open(model)
    const { page } = watched
    await chooseTimes('60, 30')
    await page.getByLabel('Given no event up to').fill('10')
    await ask(model, rows[0])
    const { survival } = loadModel(model).predict(rows[0], { times: [30, 60], after: 10 })
    const listed = await page.locator('.times tr:has(td)').allInnerTexts()
    expect(listed.map((line) => line.split(/\s+/).slice(0, 2))).toEqual(
      survival.map(({ time, probability }) => [String(time), percent(probability)]),
    )
    expect(await violations(page)).toEqual([])
  })

  test('doubts a value beyond the training range, and drops an answer once an input changes', async () => {
    const model = await train(rows, sized(KINDS.means))
    await open(model)
    expect(await ask(model, { ...rows[0], z: 650 })).toContain('z is outside the range seen in training')
    await watched.page.getByLabel(/^z/).fill('0.5')
    expect(await watched.page.locator('.answer').innerText()).toMatch(/^The prediction will appear/)
  })

  test('keeps text from the data as text', async () => {
    const [name, level] = [`${HOSTILE}{{contents}}`, `<!--<script>$&${HOSTILE}`]
    const data = rows.map(({ z }) => ({ [name]: z > 0.5 ? level : 'b', [HOSTILE]: z > 0.5 ? HOSTILE : 'no' }))
    const model = await train(data, { target: HOSTILE })
    const address = await open(model)
    expect(await ask(model, { [name]: level })).toContain(HOSTILE)
    expect(await watched.page.title()).toBe(`Calculator for ${HOSTILE}`)
    expect([await watched.page.locator('img').count(), watched.requests, watched.faults]).toEqual([0, [address], []])
  })
})
