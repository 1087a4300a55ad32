// The page for training, in Chromium: how long a simulated table takes, and the longest that the page goes without answering.
import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { chromium } from 'playwright-core'
import { simulate, writeCsv } from './data.mjs'
import { report } from './measure.mjs'

const CLI = 'dist/guide-train.js'
const KINDS = { 'One readable tree': [], 'The best accuracy': ['--ensemble', 'boosting'] }

async function seconds(work) {
  const start = performance.now()
  await work()
  return (performance.now() - start) / 1000
}

function watchStalls() {
  globalThis.longest = 0
  new PerformanceObserver((list) => {
    for (const { duration } of list.getEntries()) globalThis.longest = Math.max(globalThis.longest, duration)
  }).observe({ type: 'longtask' })
}

export async function app({ flags, scratch }) {
  const rows = simulate('friedman1', Number(flags.rows ?? 100_000), 1)
  const [data, html] = [join(scratch, 'rows.csv'), join(scratch, 'train.html')]
  writeCsv(data, rows)
  execFileSync(process.execPath, [CLI, 'app', '--out', html])
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
    args: ['--disable-quic', '--disable-background-networking', '--disable-component-update'],
  })
  try {
    for (const [kind, more] of Object.entries(KINDS)) {
      const page = await browser.newPage()
      page.setDefaultTimeout(600_000)
      await page.goto(pathToFileURL(html).href)
      await page.evaluate(watchStalls)
      await page.getByLabel('Choose a file').setInputFiles(data)
      await page.getByRole('button', { name: 'Next' }).click()
      await page.getByRole('radio', { name: 'An amount' }).check()
      await page.getByLabel('holds the amount').selectOption('y')
      await page.getByRole('radio', { name: kind }).check()
      const ours = await seconds(async () => {
        await page.getByRole('button', { name: 'Train the model' }).click()
        await page.locator('.paper').waitFor()
      })
      const stall = await page.evaluate('new Promise((done) => setTimeout(() => done(longest), 1000))')
      await page.close()
      const peer = await seconds(() =>
        execFileSync(process.execPath, [CLI, data, '--target', 'y', '--threads', '1', ...more], { stdio: 'ignore' }),
      )
      const remark = `longest stall of the page: ${stall ? `${stall} ms` : 'under 50 ms'}`
      report(`${kind}, ${rows.length} rows; the command line on one thread`, ours, peer, 's', remark)
    }
  } finally {
    await browser.close()
  }
}
