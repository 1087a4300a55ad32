// @module-tag slow
import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { train } from 'guide-trees'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { CHROMIUM, HOSTILE, launch, watchedPage } from '../support/browser.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { which } from '../support/shell.js'
import { simulate } from '../support/simulate.js'
import { startWorker } from '../support/workerd.js'

describe.skipIf(!CHROMIUM)('the page', () => {
  let browser
  let worker
  beforeAll(async () => {
    const models = {
      a: await train(
        simulate(60, 1, (_, i) => ({ [HOSTILE]: i, y: i < 30 ? 'plain' : HOSTILE })),
        { target: 'y' },
      ),
    }
    for (const name of [
      'quantile',
      'subgroup-survival',
      'longitudinal',
      'multiresponse',
      'forest',
      'boosted-means',
      'subgroup-responses',
    ])
      models[name] = await train(mixedRows(300, 1), sized(KINDS[name]))
    worker = await startWorker({ models, bindings: { API_KEY: 'key' } })
    browser = await launch()
  })
  afterAll(() => Promise.all([browser.close(), worker.stop()]))

  async function signedIn() {
    const watched = await watchedPage(browser, 360)
    await watched.page.goto(worker.url)
    await watched.page.waitForSelector('#key:focus')
    await watched.page.keyboard.type('key\n')
    await watched.page.waitForSelector('#fields label')
    return watched
  }
  const overflows = (page) => page.evaluate(() => document.documentElement.scrollWidth > innerWidth)

  test('works by keyboard at phone width, keeps names as text, and loads nothing remote', async () => {
    const { page, requests, faults } = await signedIn()
    for (let k = 0; k < 3; k++) await page.keyboard.press('Tab')
    await page.keyboard.type('45\n')
    expect(await page.textContent('.headline')).toBe(HOSTILE)
    expect(await page.locator('meter').count()).toBe(2)
    expect(await page.textContent('ol')).toBe(`${HOSTILE} ≥ 30`)
    expect([await overflows(page), await page.locator('img').count(), faults]).toEqual([false, 0, []])
    expect(requests.filter((url) => !url.startsWith(worker.url))).toEqual([])
  })

  test('shows the training range, and fills in the median', async () => {
    const { page } = await signedIn()
    await page.click('#typical')
    expect([await page.inputValue('#fields input'), await page.textContent('#fields .quiet')]).toEqual([
      '30',
      ' (0 to 59 in training)',
    ])
  })

  test.skipIf(!which('curl'))('its curl command gives the same answer', async () => {
    const { page } = await signedIn()
    await page.fill('#fields input', '3')
    await page.click('#form button')
    const { stdout } = await promisify(execFile)('sh', ['-c', await page.textContent('pre')], {
      env: { PATH: process.env.PATH, API_KEY: 'key' },
    })
    expect(JSON.parse(stdout).predictions[0].prediction).toBe(await page.textContent('.headline'))
  })

  test('on a phone, the result comes into view', async () => {
    const { page } = await signedIn()
    await page.setViewportSize({ width: 360, height: 560 })
    await Promise.all([page.waitForResponse('**/forest'), page.selectOption('#model', 'forest')])
    await page.waitForFunction(() => !document.querySelector('#fields').textContent.includes('script'))
    await page.press('#fields input', 'Enter')
    await page.waitForSelector('pre')
    const { y, height } = await page.locator('.headline').boundingBox()
    const fromTop = y + (await page.evaluate(() => scrollY))
    expect([fromTop > 560, y >= 0, y + height <= 560]).toEqual([true, true, true])
  })

  test('the axes of a curve are marked at round numbers', async () => {
    const { page } = await signedIn()
    await page.selectOption('#model', 'subgroup-survival')
    await page.fill('#times', '7, 60, 233')
    await page.click('#form button')
    await page.waitForSelector('pre')
    const labels = (selector) => page.locator(`svg[aria-label="Survival curve"] ${selector}`).allTextContents()
    expect(await labels('text[y="188"]')).toEqual(['50', '100', '150', '200'])
    expect(await labels('text[text-anchor=end]')).toEqual(['0', '0.2', '0.4', '0.6', '0.8', '1'])
  })

  test.each([
    ['quantile', 'svg[aria-label^="Quantile interval"] circle', 3],
    ['subgroup-survival', 'svg[aria-label="Survival curve"] polyline', 2],
    ['longitudinal', 'svg[aria-label="Predicted curve"] polyline', 1],
    ['multiresponse', '#result tr', 2],
    ['forest', 'meter', 3],
    ['boosted-means', 'svg[aria-label=Contributions], svg[aria-label^="An interval"]', 2],
    ['subgroup-responses', '#result tr', 4],
  ])('draws a %s prediction', async (name, selector, count) => {
    const { page, faults } = await signedIn()
    await Promise.all([page.waitForResponse(`**/${name}`), page.selectOption('#model', name)])
    await page.waitForFunction(() => !document.querySelector('#fields').textContent.includes('script'))
    await page.click('#form button')
    await page.waitForSelector('pre')
    expect([await page.locator(selector).count(), await overflows(page), faults]).toEqual([count, false, []])
  })
})
