// @module-tag slow
// The library, bundled as a web developer would, in a page that has no shared memory. The data are simulated.
import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import { compile, evaluate, readTable, report, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { build as buildWithVite } from 'vite'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { CHROMIUM, launch, near, watchedPage } from './support/browser.js'
import { KINDS, mixedRows } from './support/kinds.js'
import { scratch } from './support/shell.js'
import { WRITERS } from './support/writers.js'

const { write, path, exec } = scratch()
exec('mkdir', ['node_modules'])
exec('ln', ['-s', resolve('.'), 'node_modules/guide-trees'])
const entry = write(
  'main.js',
  `import * as library from 'guide-trees'
  import { loadModel } from 'guide-trees/predict'
  globalThis.library = { ...library, loadModel }`,
)

const BUNDLERS = {
  esbuild: () => build({ entryPoints: [entry], bundle: true, outfile: path('esbuild/main.js'), logLevel: 'error' }),
  vite: () =>
    buildWithVite({
      root: path(''),
      logLevel: 'error',
      build: { outDir: 'vite', lib: { entry, formats: ['iife'], name: 'page', fileName: () => 'main.js' } },
    }),
}

describe.skipIf(!CHROMIUM).each(Object.keys(BUNDLERS))('bundled by %s', (bundler) => {
  const [rows, fresh] = [mixedRows(300, 1), mixedRows(30, 2)]
  let browser
  let watched
  beforeAll(async () => {
    await BUNDLERS[bundler]()
    browser = await launch()
    watched = await watchedPage(browser)
    const html = write(`${bundler}/index.html`, '<meta charset="utf-8"><script src="main.js"></script>')
    await watched.page.goto(pathToFileURL(html).href)
  })
  afterAll(() => browser?.close())

  test('it loads, with nothing of Node', async () => {
    const types = await watched.page.evaluate(
      '[typeof library.train, typeof SharedArrayBuffer, typeof Buffer, typeof process]',
    )
    expect([types, watched.faults]).toEqual([['function', 'undefined', 'undefined', 'undefined'], []])
  })

  test.each(bundler === 'esbuild' ? Object.keys(KINDS) : ['survival', 'forest'])(
    "%s gets Node's predictions",
    async (kind) => {
      const there = await watched.page.evaluate(
        async ([data, options, asked]) => library.loadModel(await library.train(data, options)).predictMany(asked),
        [rows, KINDS[kind], fresh],
      )
      expect(there).toEqual(near(loadModel(await train(rows, KINDS[kind])).predictMany(fresh)))
    },
  )

  const FILES = {
    ...Object.fromEntries(
      [
        'twins/pandas.csv',
        'twins/pandas.parquet',
        'twins/polars.arrow',
        'twins/stata.117.dta',
        'twins/haven.xpt',
        'formats/zlib.zsav',
        'formats/lz4.feather',
      ].map((name) => [name, () => readFileSync(`test/fixtures/${name}`)]),
    ),
    gzip: () => gzipSync('x,y\n1,é\n2,b\n'),
    ...Object.fromEntries(
      ['xlsx', 'xls', 'ods', 'zip'].map((name) => [
        name,
        () =>
          WRITERS[name]([
            { x: 1, y: 'é' },
            { x: 2, y: 'b' },
          ]),
      ]),
    ),
  }

  test.each(Object.keys(FILES))('%s is read from a Blob', async (name) => {
    const bytes = Buffer.from(await FILES[name]())
    const cellsOf = ({ columns }) =>
      JSON.stringify(columns.map(({ values, codes, levels }) => [[...(values ?? codes)], levels]))
    const there = `library.readTable(new Blob([Uint8Array.from([${bytes.join()}])])).then(${cellsOf})`
    expect(await watched.page.evaluate(there)).toBe(cellsOf(await readTable(bytes)))
  })

  test("the other verbs give Node's results, and a path is refused", async () => {
    const model = await train(rows, KINDS.means)
    const there = await watched.page.evaluate(
      ([own, data]) =>
        Promise.all([
          library.compile(own, { to: 'ts' }),
          library.report(own, { format: 'html' }),
          library.evaluate(own, data),
          library.readTable('trial.csv').catch(({ message }) => message),
        ]),
      [model, fresh],
    )
    const here = [
      await compile(model, { to: 'ts' }),
      await report(model, { format: 'html' }),
      near(await evaluate(model, fresh)),
    ]
    expect(there).toEqual([...here, expect.stringMatching(/or a Blob/)])
  })
})
