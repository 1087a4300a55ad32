// @module-tag slow
// How the page for training meets bad files, long jobs, hostile text and a keyboard. The data are simulated.
import { once } from 'node:events'
import { readFileSync, truncateSync } from 'node:fs'
import { createServer } from 'node:http'
import { gzipSync } from 'node:zlib'
import { readTable } from 'guide-trees'
import { describe, expect, onTestFinished, test } from 'vitest'
import { CHROMIUM, HOSTILE } from '../support/browser.js'
import { CLI, scratch } from '../support/shell.js'
import { noise, simulate, toCsv } from '../support/simulate.js'
import { WRITERS } from '../support/writers.js'
import { inChromium } from './driver.js'

const shell = scratch()
const { write, read, run, exec, path } = shell

const rows = simulate(200, 1, (r) => {
  const [dose, ward] = [Math.round(100 * r.uniform()), r.pick([1, 2, 3])]
  return { dose, ward, sex: r.pick(['f', 'm']), outcome: dose + 15 * r.normal() > 50 ? 'ill' : 'well' }
})
const csv = toCsv(rows)
const good = write('good.csv', csv)
const ask = (app, column = 'outcome') => app.ask('A class', { 'holds the class': column })

/** The page makes a sentence of it. */
function refusalOf(...args) {
  const { status, stderr } = run(args)
  expect(status).toBe(2)
  return stderr
    .slice(stderr.indexOf('error: ') + 'error: '.length)
    .trim()
    .toLowerCase()
}

describe.skipIf(!CHROMIUM)('the page for training', () => {
  const visit = inChromium(shell)

  test('reads every format', async () => {
    const app = await visit()
    const written = Object.entries(WRITERS).map(async ([format, writer]) => [
      write(`table.${format.replaceAll(' ', '-')}`, await writer(rows)),
      '200 rows, 4 columns',
    ])
    for (const [file, size] of await Promise.all(written)) {
      await app.open(file)
      expect([file, await app.page.locator('.drop small').innerText()]).toEqual([file, size])
    }
    for (const name of ['plain.sav', 'zlib.zsav', 'trial.dta', 'v8.xpt', 'zstd.feather', 'lz4.feather']) {
      const { columns } = await readTable(`test/fixtures/formats/${name}`)
      await app.open(`test/fixtures/formats/${name}`)
      expect(await app.page.locator('.sheet tbody th').allInnerTexts()).toEqual(columns.map((own) => own.name))
    }
    app.expectSilent()
  })

  test('reads letters beyond ASCII that first come late in a long file', async () => {
    const text = `n,name\n${'1,plain\n'.repeat(60_000)}2,Zoë €\n`
    const app = await visit()
    await app.open(write('utf-8.csv', `${text}3,男😀\n`))
    const names = async () => (await app.page.locator('.values').last().innerText()).split(', ').sort()
    expect(await names()).toEqual(['Zoë €', 'plain', '男😀'])
    await app.open(write('windows.csv', Buffer.from(text.replace('€', '\x80'), 'latin1')))
    expect(await names()).toEqual(['Zoë €', 'plain'])
  })

  test('takes a dropped file', async () => {
    const app = await visit()
    const dataTransfer = await app.page.evaluateHandle((text) => {
      const dragged = new DataTransfer()
      dragged.items.add(new File([text], 'dropped.csv'))
      return dragged
    }, csv)
    await app.page.dispatchEvent('.drop', 'drop', { dataTransfer })
    await app.heading('Check your data')
    expect(await app.page.locator('.drop p').innerText()).toMatch(/dropped.csv\s+200 rows/)
  })

  test("refuses a bad or oversized file in the command line's words, and keeps every choice", async () => {
    const app = await visit()
    await app.open(good)
    await app.page.getByLabel('Type of ward').selectOption('Categories')
    await app.page.getByLabel('Use sex').uncheck()
    await ask(app)
    await app.train()
    const command = await app.command()
    expect(command).toMatch(/--categorical ward.*--exclude sex/)

    const wide = Array.from({ length: 100_001 }, (_, k) => `c${k}`).join(',')
    const bad = {
      'ragged.csv': `${csv}1,2,f,ill,extra\n`,
      'empty.csv': '',
      'cut.xlsx': (await WRITERS.xlsx(rows)).subarray(0, 900),
      'cut.parquet': (await WRITERS.parquet(rows)).subarray(0, 900),
      'cut.jsonl.gz': (await WRITERS.gzip(rows)).subarray(0, 300),
      'wide.csv': `${wide}\n${wide}\n`,
    }
    await app.goTo('Data')
    for (const [name, content] of Object.entries(bad)) {
      await app.choose(write(name, content))
      await app.page.getByText(`Read ${name} another way`).waitFor()
      expect((await app.problem()).toLowerCase()).toContain(refusalOf(name, '--target', 'outcome'))
    }
    await app.expectAccessible()
    await app.choose(write('parts.csv.gz', Buffer.concat([gzipSync(csv), gzipSync('1,2,f,ill\n')])))
    await app.page.getByText('Read parts.csv.gz another way').waitFor()
    expect(await app.problem()).toMatch(/several parts; unpack it first/)
    truncateSync(write('huge.csv', csv), 300 * 2 ** 20)
    await app.choose(path('huge.csv'))
    await app.page.getByText('Read huge.csv another way').waitFor()
    expect(await app.problem()).toMatch(/huge\.csv is .*, over this page's limit of .*; train on a sample/)

    await app.press('Keep good.csv')
    await app.goTo('Question')
    await app.train()
    expect(await app.command()).toBe(command)
    app.expectSilent()
  })

  test('makes a control of a flag in a refusal, and puts it in the command', async () => {
    const typed = rows.map((row, k) => (k === 7 ? { ...row, dose: 'see notes' } : row))
    const app = await visit()
    await app.open(write('typed.csv', toCsv(typed)))
    await ask(app)
    await app.train()
    expect((await app.problem()).toLowerCase()).toContain(refusalOf('typed.csv', '--target', 'outcome'))
    await app.expectAccessible()
    await app.press('Treat “see notes” as missing and train again')
    await app.heading('Your model')
    expect(await app.command()).toMatch(/--missing '[^']*,see notes'/)
  })

  test('reads a refused file another way', async () => {
    const app = await visit()
    await app.choose(write('footer.csv', `${csv}1,2,f,ill,extra\n`))
    await app.page.getByText('Set skip footer').click()
    await app.page.getByLabel('Skip footer', { exact: true }).fill('1')
    await app.press('Apply')
    await ask(app)
    await app.train()
    expect(await app.command()).toContain('--skip-footer 1')
  })

  test('cures each kind of leak with the button below its finding', async () => {
    const levels = simulate(60, 4, (r) => r.normal())
    const leaky = {
      'Hold out each patient id whole': [
        simulate(600, 5, (r) => {
          const id = Math.floor(60 * r.uniform())
          return { 'patient id': id, height: 150 + ((id * 37) % 60), y: 3 * levels[id] + r.normal() }
        }),
        "--group 'patient id'",
      ],
      'Test on the latest rows by seen on': [
        simulate(600, 6, (r) => {
          const day = Math.floor(900 * r.uniform())
          const date = new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10)
          return { 'seen on': date, x: r.uniform(), y: day / 100 + r.normal() }
        }),
        "--order 'seen on'",
      ],
      'Leave out final bill': [
        simulate(600, 7, (r) => {
          const [x, error] = [r.normal(), r.normal()]
          return { x, 'final bill': 2 * (x + error), y: x + error }
        }),
        "--exclude 'final bill'",
      ],
    }
    for (const [cure, [data, flag]] of Object.entries(leaky)) {
      const app = await visit()
      await app.open(write('leaky.csv', toCsv(data)))
      await app.ask('An amount', { 'holds the amount': 'y' })
      await app.train()
      await app.train(cure)
      await app.button(cure).waitFor({ state: 'detached' })
      await app.heading('Your model')
      expect(await app.command()).toContain(flag)
    }
  })

  test('offers a smaller tree in place of one too large to read', async () => {
    const app = await visit()
    await app.open(write('smooth.csv', toCsv(simulate(1000, 3, (r) => r.uniform()).map((x) => ({ x, y: x * x })))))
    await app.ask('An amount', { 'holds the amount': 'y' })
    await app.train()
    await app.press('Keep at most 8 leaves and train again')
    await app.page
      .locator('.paper')
      .getByText(/This tree of [2-8] leaves/)
      .waitFor()
    expect(await app.command()).toContain('--leaves 8')
  })

  test('asks which code is the event, and which compete with it', async () => {
    const app = await visit()
    await app.open(write('codes.csv', toCsv(rows.map((row) => ({ ...row, dose: row.dose + 1 })))))
    await app.ask('The time to an event', { 'time followed': 'dose', 'whether the event': 'ward' })
    await app.press('Train the model')
    expect(await app.page.locator('.onward [role=alert]').innerText()).toBe('Choose the value that means the event.')
    await app.page.getByLabel('value means the event').selectOption('3')
    await app.page.getByRole('group', { name: 'another event' }).getByLabel('2').check()
    await app.train()
    expect(await app.command()).toContain('--event 3 --competing 2')
  })

  test('has a control for an option that it asks no question about', async () => {
    const app = await visit()
    const { page } = app
    await app.open(good)
    await ask(app)
    await page.getByText('More settings').click()
    await page.getByLabel('Setting', { exact: true }).selectOption('order')
    await page.getByLabel('Order', { exact: true }).selectOption('dose')
    await page.getByLabel('Setting', { exact: true }).selectOption('minNode')
    await page.getByLabel('Min node', { exact: true }).fill('few')
    expect(await page.locator('.setting [role=alert]').innerText()).toMatch(/must be a whole number/)
    await app.expectAccessible()
    await page.getByLabel('Min node', { exact: true }).fill('12')
    await app.train()
    await app.goTo('Download')
    const { training } = JSON.parse(readFileSync(await app.download('Download Model'), 'utf8'))
    expect(training.options).toMatchObject({ order: 'dose', minNode: 12 })
  })

  test('trains on 100,000 rows off the main thread, and can be cancelled', async () => {
    const many = simulate(100_000, 2, (r) => {
      const x = r.uniform()
      return { x, ...noise(r, 8), outcome: r.uniform() < (x > 0.5 ? 0.8 : 0.2) ? 'ill' : 'well' }
    })
    const app = await visit()
    await app.open(write('many.csv', toCsv(many)))
    await ask(app)
    // A frozen page could neither draw its progress nor take the click.
    await app.press('Train the model')
    await app.page.getByText(/\d+ of \d+ ·/).waitFor()
    await app.press('Cancel')
    await app.heading('What do you want to predict?')
    await expect.poll(() => app.page.workers().length, { timeout: 60_000 }).toBe(0)
    expect(await app.page.getByLabel('holds the class').inputValue()).toBe('outcome')

    await app.press('Train the model')
    await app.heading('Training…')
    await app.expectAccessible()
    await app.heading('Your model')
    expect(
      await app.page
        .locator('.paper')
        .getByText(/100,?000 training rows/)
        .count(),
    ).toBe(1)
    app.expectSilent()
  })

  test('keeps text from the data as text, on the page and in what it writes', async () => {
    const [input, outcome, formula] = [`${HOSTILE} --seed 2, $(touch hit)`, `<b>${HOSTILE}`, '=1+1']
    const data = rows.map((row) => ({
      [input]: row.dose > 50 ? HOSTILE : formula,
      [outcome]: row.outcome === 'ill' ? HOSTILE : formula,
    }))
    const file = write("<img src=x onerror=alert(1)>'.csv", toCsv(data))
    const app = await visit()
    const { page } = app
    const expectText = async (locator) => {
      expect(await locator.allTextContents()).toContainEqual(expect.stringContaining(HOSTILE))
      expect(await page.locator('img, main script').count()).toBe(0)
    }
    await app.open(file)
    await expectText(page.locator('.sheet th'))
    await ask(app, outcome)
    await expectText(page.locator('.ticks label'))
    await app.train()
    await expectText(page.locator('.paper h1'))
    await app.goTo('Try it')
    await page.locator('.calculator select').selectOption(HOSTILE)
    await app.press('Predict')
    await page.locator('.headline').waitFor()
    await expectText(page.locator('.headline'))

    exec('sh', ['-c', (await app.command()).replace(/^guide-train/, `"${process.execPath}" "${CLI}"`)])
    const { inputs } = JSON.parse(read("<img src=x onerror=alert(1)>'.model.json"))
    expect(inputs.map(({ name }) => name)).toEqual([input])
    await app.choose(file)
    const predicted = readFileSync(await app.download('Download 200 predictions'), 'utf8')
    expect(predicted).toContain(formula)
    expect(predicted).not.toMatch(/(^|,)"?=/m)
    app.expectSilent()
  })

  test('works by keyboard alone, and passes axe at each step and width', async () => {
    const app = await visit()
    const { page } = app
    async function reach(locator, key) {
      for (let presses = 0; !(await locator.evaluate((own) => own === document.activeElement)); presses++) {
        expect(presses).toBeLessThan(60)
        await page.keyboard.press('Tab')
      }
      await page.keyboard.press(key)
    }
    async function arrive(name) {
      await app.heading(name)
      await app.expectAccessible()
    }
    await arrive('Turn a table')
    const [chooser] = await Promise.all([
      page.waitForEvent('filechooser'),
      reach(page.getByLabel('Choose a file'), 'Space'),
    ])
    await chooser.setFiles(good)
    await arrive('Check your data')
    await reach(page.getByLabel('Use sex'), 'Space')
    await reach(app.button('Next'), 'Enter')
    await reach(page.getByRole('radio', { name: 'A class' }), 'Space')
    await reach(page.getByLabel('holds the class'), 'o')
    await arrive('What do you want')
    await reach(app.button('Train the model'), 'Enter')
    await arrive('Your model')
    expect(await page.evaluate('document.activeElement.textContent')).toBe('Your model')
    await reach(app.button('Next'), 'Enter')
    await reach(app.button('Fill in a typical row'), 'Enter')
    await page.locator('.headline').waitFor()
    await arrive('Try a case')
    await reach(app.button('Next'), 'Enter')
    await arrive('Take it with you')
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      reach(app.button('Download Command'), 'Enter'),
    ])
    expect(readFileSync(await download.path(), 'utf8')).toMatch(
      /^guide-train good.csv --exclude sex .*--target outcome/,
    )
  })

  test('finds the subgroup that its example was simulated with', async () => {
    const app = await visit()
    await app.press('Try a simulated trial')
    await app.page.getByText('treatment', { exact: true }).waitFor()
    await app.press('Next')
    await app.train()
    expect(
      await app.page
        .locator('.paper')
        .getByText(/effect varies with marker/)
        .count(),
    ).toBeGreaterThan(0)
    await app.expectAccessible()
  })

  test('has a policy that stops a request from the page or its worker', async () => {
    const heard = []
    const server = createServer(({ url }, response) => heard.push(url) && response.end()).listen(0, '127.0.0.1')
    onTestFinished(() => void server.close())
    await once(server, 'listening')
    const send = (url) =>
      fetch(url, { mode: 'no-cors' }).then(
        () => 'sent',
        () => 'stopped',
      )
    const address = `http://127.0.0.1:${server.address().port}`
    const control = await visit(write('plain.html', '<title>No policy</title>'))
    const app = await visit()
    await app.open(good)
    const senders = { control: control.page, page: app.page, worker: app.page.workers()[0] }
    for (const [name, sender] of Object.entries(senders)) await sender.evaluate(send, `${address}/${name}`)
    expect(heard).toEqual(['/control'])
  })
})
