// Time and peak memory of `predict` on ten columns in each format, at two sizes, under a cap on the heap.
import { spawnSync } from 'node:child_process'
import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { CFB } from '@e965/xlsx'
import { build } from 'esbuild'
import { hasR, short } from './measure.mjs'

const SIZES = [50_000, 500_000]
const HEAP_MB = 256
/** Formats that are held whole are measured again under this cap, if the first refuses them. */
const LARGE_HEAP_MB = 4096
/** An xls sheet holds no more, and the XML of an ods sheet grows towards the longest string that V8 allows. */
const MOST_ROWS = { xls: 65_535, ods: 100_000 }
const BY_HAVEN = { sav: 'write_sav', xpt: 'write_xpt' }
const PEAK = 'data:text/javascript,process.on("exit",()=>console.error("\\npeak",process.resourceUsage().maxRSS))'

const inCheckout = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url))

const simulate = (count) =>
  Array.from({ length: count }, (_, r) => {
    const x = Array.from({ length: 7 }, (_, c) => [`x${c}`, Math.round(1e5 * Math.sin(r * (c + 1.1))) / 1000])
    return { ...Object.fromEntries(x), site: `site ${r % 23}`, arm: 'abc'[r % 3], y: (r % 3) + (x[0][1] > 0) + 0.5 }
  })

const toCsv = (rows) => `${[Object.keys(rows[0]), ...rows.map(Object.values)].join('\n')}\n`

/** The fewest BIFF8 records that make a sheet, since the library's writer takes minutes at these sizes. */
function toXls(rows) {
  const words = (...values) => Buffer.from(Uint16Array.from(values).buffer)
  const record = (type, ...parts) => Buffer.concat([words(type, Buffer.concat(parts).length), ...parts])
  const begin = (kind) => record(0x809, words(0x600, kind, 0, 0, 0, 0, 0, 0))
  const end = record(0x0a)
  const globals = (sheetAt) => [begin(5), record(0x85, words(sheetAt, 0, 0, 1), Buffer.from('d')), end]
  const cells = [Object.keys(rows[0]), ...rows.map(Object.values)].flatMap((row, r) =>
    row.map((value, c) =>
      typeof value === 'number'
        ? record(0x203, words(r, c, 0), Buffer.from(Float64Array.of(value).buffer))
        : record(0x204, words(r, c, 0, value.length), Buffer.from(`\0${value}`)),
    ),
  )
  const stream = Buffer.concat([...globals(Buffer.concat(globals(0)).length), begin(0x10), ...cells, end])
  const container = CFB.utils.cfb_new()
  CFB.utils.cfb_add(container, '/Workbook', stream)
  return CFB.write(container, { type: 'buffer' })
}

async function loadWriters() {
  // Inside the checkout, so that its imports resolve.
  const outfile = inCheckout('node_modules/.cache/writers.mjs')
  const entryPoints = [inCheckout('test/support/writers.ts')]
  await build({ entryPoints, outfile, format: 'esm' })
  return (await import(outfile)).WRITERS
}

function command(heap, ...args) {
  const start = performance.now()
  const node = [`--max-old-space-size=${heap}`, '--import', PEAK, inCheckout('dist/guide-train.js')]
  const { status, stderr } = spawnSync(process.execPath, [...node, ...args], {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  })
  if (status !== 0 && heap === HEAP_MB && stderr.includes('--max-old-space-size'))
    return `${command(LARGE_HEAP_MB, ...args)} (heap of ${LARGE_HEAP_MB} MB)`
  if (status !== 0) throw new Error(stderr)
  const peak = Math.max(...[...stderr.matchAll(/^peak (\d+)/gm)].map(([, kilobytes]) => Number(kilobytes)))
  return `${short((performance.now() - start) / 1000)} s, ${Math.round(peak / 1024)} MB`
}

export async function reading({ scratch, flags }) {
  const writers = { csv: toCsv, ...(await loadWriters()), xls: toXls }
  const formats = [...Object.keys(writers), ...(hasR('haven', 'SPSS and SAS') ? Object.keys(BY_HAVEN) : [])]
  const [model, file] = [join(scratch, 'model.json'), join(scratch, 'data')]
  writeFileSync(file, toCsv(simulate(2000)))
  command(HEAP_MB, file, '--target', 'y', '--out', model)

  const tables = SIZES.map(simulate)
  console.log(`\n| Format | ${SIZES.map((size) => `${size.toLocaleString('en')} rows`).join(' | ')} |`)
  console.log('| --- | ---: | ---: |')
  for (const format of formats.filter((name) => flags.only?.split(',').includes(name) ?? true)) {
    const cells = []
    for (const rows of tables) {
      if (rows.length > MOST_ROWS[format]) {
        cells.push('not written')
        continue
      }
      writeFileSync(file, await (writers[format] ?? toCsv)(rows))
      if (format in BY_HAVEN) {
        const code = `f <- commandArgs(TRUE); d <- read.csv(f); haven::${BY_HAVEN[format]}(d, f)`
        if (spawnSync('Rscript', ['-e', code, file]).status !== 0) throw new Error(`haven did not write ${format}`)
      }
      cells.push(command(HEAP_MB, 'predict', model, file))
      rmSync(file)
    }
    console.log(`| ${format} | ${cells.join(' | ')} |`)
  }
}
