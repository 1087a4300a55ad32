import { chromium } from 'playwright-core'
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
