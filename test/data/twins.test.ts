// A binary file means what the CSV from the same library means. The scripts beside the files wrote them.
import { readdirSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { readTable } from 'guide-trees'
import { parquetMetadata, parquetReadObjects } from 'hyparquet'
import { compressors } from 'hyparquet-compressors'
import { expect, test } from 'vitest'
import { scratch } from '../support/shell.js'

const { write, path, ok, run, json } = scratch()
const twin = (name) => resolve('test/fixtures/twins', name)
const FILES = readdirSync(twin('')).filter((name) => !/^(write|awkward)|csv$/.test(name))

const LEFT_OUT = {
  pandas: ['bytes', 'list', 'range'],
  duckdb: ['months', 'endless', 'bytes', 'list', 'record', 'pairs'],
}

/** Instants agree to the millisecond, and true may be written True. */
const contentOf = ({ kind, values, codes, levels }) => ({
  kind,
  cells: values
    ? Array.from(values, (value) => (kind === 'date' ? Math.round(value * 864e5) : Number(value.toPrecision(12))))
    : Array.from(codes, (code) => levels[code]?.replace(/^(true|false)$/i, (word) => word.toLowerCase())),
})

test.each(FILES)('%s has the columns of its CSV twin', async (file) => {
  const [writer] = file.split('.')
  const [binary, text] = await Promise.all([file, `${writer}.csv`].map((name) => readTable(twin(name))))
  expect(binary.columns.filter(({ unusable }) => unusable).map(({ name }) => name)).toEqual(LEFT_OUT[writer] ?? [])
  expect(binary.columns.map(({ name }) => name)).toEqual(text.columns.map(({ name }) => name))
  for (const [c, column] of binary.columns.entries())
    if (!column.unusable) expect.soft(contentOf(column), column.name).toEqual(contentOf(text.columns[c]))
})

test.each(FILES)('%s gives the model and the predictions of its CSV twin', { tags: 'slow' }, async (file) => {
  const [writer] = file.split('.')
  const files = [twin(file), twin(`${writer}.csv`)]
  const [target] = readFileSync(files[1], 'utf8').replaceAll('"', '').split(',')
  const exclude = (LEFT_OUT[writer] ?? []).flatMap((name) => ['--exclude', name])
  // A forest that tries one variable at a time splits on them all.
  const forest = ['--target', target, ...exclude, '--ensemble', 'forest', '--mtry', '1', '--min-node', '1']
  const answers = files.flatMap((training) => {
    ok(training, ...forest, '--out', 'm.json')
    return files.map((data) => ok('predict', 'm.json', data, '--strict'))
  })
  expect(new Set(answers).size).toBe(1)
})

test.each(['awkward.sav', 'awkward.dta'])('%s: codes that share a label stay apart', async (file) => {
  expect((await readTable(twin(file))).columns[0].levels).toEqual(['.. (2)', '.. (3)', 'Much', 'None'])
})

test.each(['awkward.sav', 'awkward.dta', 'awkward.xpt'])(
  '%s: a date beyond the calendar spoils one column',
  async (file) => {
    expect((await readTable(twin(file))).columns.map(({ unusable }) => unusable)).toEqual([
      undefined,
      expect.stringMatching(/years/),
    ])
  },
)

test.each(['stata.114.dta', 'stata.118.dta', 'pandas.parquet', 'polars.arrow'])(
  '%s, when damaged, is read or refused in our words',
  { tags: 'slow' },
  async (file) => {
    const whole = readFileSync(twin(file))
    for (let k = 1; k < 12; k++) {
      const at = Math.floor((k * whole.length) / 12)
      const damaged = k % 3 ? Buffer.from(whole).fill(0xee, at, at + 9) : whole.subarray(0, at)
      await readTable(write('damaged', damaged)).catch((error) => {
        expect(error.name).toBe('InputError')
        expect(error.message).not.toMatch(/undefined|properties|thrift|offset|Invalid/)
      })
    }
    await expect(readTable(write('damaged', whole.subarray(0, 300)))).rejects.toThrow(/cut short/)
  },
)

const CONSTANT = {
  formatVersion: 1,
  family: 'least-squares',
  target: 'y',
  inputs: [],
  derived: [],
  ignored: [],
  missingCodes: ['NA'],
  splits: { variable: [], cut: [], missingLeft: [] },
  trees: [[-1]],
  leaves: [2.5],
}

test.each([
  ['pandas.feather', 'duration_ns', 1e6],
  ['pandas.parquet', 'duration_ns', 1e15],
])('%s gives a duration as a plain number to a model that was trained so', (file, name, cut) => {
  const splits = { variable: [0], cut: [cut], missingLeft: [1] }
  write('m.json', { ...CONSTANT, inputs: [{ name, kind: 'numeric' }], splits, trees: [[0, -1, -2]], leaves: [0, 1] })
  // The durations are 400,000 k - 90,000 seconds, and the fourth is missing.
  expect(
    json('predict', 'm.json', twin(file), '--format', 'json')
      .map(({ prediction }) => prediction)
      .join(''),
  ).toBe('000011111111')
})

async function parquetAt(name) {
  const file = new Uint8Array(readFileSync(name)).buffer
  const parsers = Object.fromEntries(
    ['Milli', 'Micro', 'Nano'].map((unit, k) => [
      `timestampFrom${unit}seconds`,
      (ticks) => ticks * 1000n ** BigInt(2 - k),
    ]),
  )
  return { rows: await parquetReadObjects({ file, compressors, parsers }), metadata: parquetMetadata(file) }
}

test('Parquet output keeps the types and values of a Parquet file', async () => {
  const keep = 'int8,int64,top64,float32,infinite,nullable,flag,text,decimal,date,time,instant_ms,instant_ns,zoned'
  ok('predict', write('m.json', CONSTANT), twin('pandas.parquet'), '--keep', keep, '--out', 'out.parquet')
  const [before, after] = [await parquetAt(twin('pandas.parquet')), await parquetAt(path('out.parquet'))]
  for (const name of keep.split(','))
    expect(
      after.rows.map((row) => row[name]),
      name,
    ).toEqual(before.rows.map((row) => row[name]))
  expect(after.rows[0]).toMatchObject({ prediction: 2.5, node: 1n, warnings: null })
})

test('Parquet output types the columns of a text file by all their cells, and is written in row groups', {
  tags: 'slow',
}, async () => {
  const lines = Array.from(
    { length: 90_000 },
    (_, r) => `${r},${r < 89_999 ? r : 0.5},00${r % 7},2020-01-02,${r ? 'TRUE' : 'NA'}`,
  )
  write('long.csv', `id,dose,zip,day,node\n${lines.join('\n')}\n`)
  const { stderr } = run([
    'predict',
    write('m.json', CONSTANT),
    'long.csv',
    '--keep',
    'id,dose,zip,day,node',
    '--out',
    'out.parquet',
  ])
  expect(stderr).toMatch(/"node.1"/)
  const { rows, metadata } = await parquetAt(path('out.parquet'))
  expect(metadata.row_groups.length).toBeGreaterThan(1)
  expect(rows.length).toBe(90_000)
  expect(rows[0]['node.1']).toBeNull()
  expect(rows.at(-1)).toMatchObject({ id: 89_999n, dose: 0.5, zip: '000', day: new Date('2020-01-02'), 'node.1': true })
})
