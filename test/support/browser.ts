import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { chromium } from 'playwright-core'
import { expect } from 'vitest'
import { which } from './shell.js'

export const CHROMIUM =
  process.env.CHROMIUM ?? ['chromium', 'chromium-browser', 'google-chrome'].map(which).find(Boolean)

export const launch = () =>
  chromium.launch({
    executablePath: CHROMIUM,
    args: ['--disable-quic', '--disable-background-networking', '--disable-component-update'],
  })

/** A page that records what it requests and any script error or dialog. */
export async function watchedPage(browser, width = 1100) {
  const page = await browser.newPage({ viewport: { width, height: 800 } })
  const [requests, faults] = [[], []]
  page.on('request', (request) => requests.push(request.url()))
  page.on('pageerror', (error) => faults.push(error.message))
  page.on('dialog', (dialog) => faults.push(dialog.message()) && dialog.dismiss())
  return { page, requests, faults }
}

export const HOSTILE = '</script><img src=x onerror=alert(1)>\'"&'

const AXE = createRequire(import.meta.url).resolve('axe-core/axe.min.js')

/** What axe finds wrong with the page as it stands. The debugger runs it, since the page's policy admits no script. */
export async function violations(page) {
  await page.evaluate(readFileSync(AXE, 'utf8'))
  const { violations } = await page.evaluate('axe.run({ preload: false })')
  return violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html.slice(0, 120)).join(' ')}`)
}

export const overflows = (page) => page.evaluate('document.documentElement.scrollWidth > innerWidth')

/** Engines may round exp and log differently. */
export const near = (value) =>
  JSON.parse(JSON.stringify(value), (_, own) =>
    typeof own === 'number' ? expect.closeTo(own, 6 - Math.ceil(Math.log10(1 + Math.abs(own)))) : own,
  )
