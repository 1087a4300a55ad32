// Makes docs/app.png from the built page for training and its simulated trial: the question beside the report's tree.
import { pathToFileURL } from 'node:url'
import { chromium } from 'playwright-core'

const viewport = { width: 760, height: 738 }
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
  args: ['--disable-quic', '--disable-background-networking', '--disable-component-update', '--disable-lcd-text'],
})
const page = await browser.newPage({ viewport })
const press = (name) => page.getByRole('button', { name }).first().click()
const shot = async () => `<img src="data:image/png;base64,${(await page.screenshot()).toString('base64')}">`

await page.goto(pathToFileURL('dist/assets/train.html').href)
await press('Try a simulated trial')
await page.getByText('treatment', { exact: true }).waitFor()
await press('Next')
const question = await shot()
await press('Train the model')
// The summary would push the tree out of the picture.
await page.locator('.paper section.lead').evaluate((summary) => summary.remove())
const report = await shot()

const sheet = await browser.newPage({ viewport: { width: 2 * viewport.width + 6, height: viewport.height + 4 } })
await sheet.setContent(
  `<body style="margin: 2px; display: flex; gap: 2px; background: #9fb4c6">${question}${report}</body>`,
)
await sheet.screenshot({ path: 'docs/app.png' })
await browser.close()
