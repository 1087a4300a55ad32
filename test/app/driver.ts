/** The page for training, opened from a disk in Chromium and worked by the names that a user sees. */
import { basename } from 'node:path'
import { pathToFileURL } from 'node:url'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import { launch, overflows, violations, watchedPage } from '../support/browser.js'

const PATIENCE_MS = 240_000

/** `shell` is a scratch folder, which holds the page and receives its downloads. */
export function inChromium(shell) {
  let browser
  beforeAll(async () => {
    shell.ok('app', '--out', 'train.html')
    browser = await launch()
  })
  afterAll(() => browser?.close())

  return async function visit(file = shell.path('train.html')) {
    const { page, requests, faults } = await watchedPage(browser)
    onTestFinished(() => page.close())
    page.setDefaultTimeout(60_000)
    const address = pathToFileURL(file).href
    await page.goto(address)
    const button = (name) => page.getByRole('button', { name }).first()
    const app = {
      page,
      button,
      press: (name) => button(name).click(),
      goTo: (name) => page.getByRole('navigation').getByRole('button', { name }).click(),
      heading: (name) => page.getByRole('heading', { name, level: 1 }).waitFor({ timeout: PATIENCE_MS }),
      problem: () => page.locator('.problem [role=alert]').innerText(),
      choose: (path) => page.getByLabel(/^Choose (a|another) file/).setInputFiles(path),
      async open(path) {
        await app.choose(path)
        await page.locator('.drop b').getByText(basename(path)).waitFor()
        await page.locator('.busy').waitFor({ state: 'detached' })
      },
      /** `answers` has a part of each question's text, and the value to pick. */
      async ask(goal, answers) {
        await app.goTo('Question')
        await page.getByRole('radio', { name: goal }).check()
        for (const [question, value] of Object.entries(answers)) await page.getByLabel(question).selectOption(value)
      },
      async train(name = 'Train the model') {
        await app.press(name)
        await app.heading(/^Your model|could not be trained/)
      },
      /** The path of the file that the button saves. */
      async download(name) {
        const [download] = await Promise.all([page.waitForEvent('download'), app.press(name)])
        const path = shell.path(`downloads/${download.suggestedFilename()}`)
        await download.saveAs(path)
        return path
      },
      async command() {
        await app.goTo('Download')
        return page.locator('.offer pre').innerText()
      },
      async expectAccessible() {
        for (const width of [360, 1100]) {
          await page.setViewportSize({ width, height: 800 })
          await page.evaluate('new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))')
          expect([await violations(page), await overflows(page)]).toEqual([[], false])
        }
      },
      /** A blob is the page's own memory: its worker's script. */
      expectSilent: () => expect([requests.filter((url) => !url.startsWith('blob:')), faults]).toEqual([[address], []]),
    }
    return app
  }
}
