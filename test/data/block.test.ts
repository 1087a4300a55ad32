import fc from 'fast-check'
import { readTable } from 'guide-trees'
import { expect, test } from 'vitest'
import { blockParser } from '../../trainer/data/formats/block.js'
import { toTable } from '../../trainer/data/objects.js'
import { textOf } from '../../trainer/data/table.js'
import { scratch } from '../support/shell.js'
import { simulate, toCsv } from '../support/simulate.js'

const { write } = scratch()

const cellsOf = ({ rowCount, columns }) =>
  Array.from({ length: rowCount }, (_, r) =>
    columns.map(({ values, pointers, texts }) => (pointers[r] ? texts[pointers[r] - 1] : values[r])),
  )

test('a block holds what Number makes of each plain number, and any other cell as its text', () => {
  const parse = blockParser(';')
  const plain = fc.stringMatching(/^-?(0|[1-9]\d{0,8})(\.\d{1,6})?$/).map((text) => [text, Number(text) + 0])
  const other = fc
    .constantFrom('007', '1.', '', '1e3', 'é', '1,2', '-', ' 5', '1234567890123456')
    .map((text) => [text, text])
  const quoted = fc.constantFrom('a;b', '12', '').map((text) => [`"${text}"`, text])
  const row = fc.tuple(fc.oneof(plain, other, quoted), plain, fc.oneof(plain, other, quoted))
  const property = fc.property(fc.array(row, { minLength: 1, maxLength: 6 }), (rows) => {
    const block = parse(rows.map((cells) => `${cells.map(([text]) => text).join(';')}\n`).join(''), 3)
    expect(cellsOf(block)).toEqual(rows.map((cells) => cells.map(([, value]) => value)))
  })
  fc.assert(property, { seed: 1, numRuns: 500 })
})

test('numbers of 16 to 18 digits are the nearest double, or else are left as text', () => {
  const digits = (r, count) => Array.from({ length: count }, () => r.pick('0123456789')).join('')
  const texts = simulate(20_000, 1, (r) =>
    r.pick([
      String(r.normal()),
      `${r.pick('123456789')}${digits(r, 8)}.${digits(r, r.pick([7, 8, 9, 10]))}`,
      `0.0000${digits(r, 18)}`,
      // Exactly between two doubles.
      `45035996273705${digits(r, 2)}.5`,
    ]),
  )
  const cells = cellsOf(blockParser(',')(`${texts.join('\n')}\n`, 1)).flat()
  expect(cells.filter((cell, i) => cell !== texts[i] && cell !== Number(texts[i]))).toEqual([])
  expect(cells.filter((cell) => typeof cell === 'number').length).toBeGreaterThan(13_000)
})

test.each(['1,2,3\n', '1\n2\n', '1,2\n\n', ' ,\n', '"",\u00a0\n', '"a""b",1\n', 'a"b,1\n', '"a\nb",1\n', '1, "a"\n'])(
  'a block declines %j, which the general parser must judge',
  (text) => expect(blockParser(',')(`1,2\n${text}`, 2)).toBeUndefined(),
)

test('a long file of every kind of column gives the table that its rows give as objects', {
  tags: 'slow',
}, async () => {
  const rows = simulate(30_000, 1, (r, i) => ({
    long: String(r.normal()),
    short: i % 7 ? r.normal().toFixed(3) : 'NA',
    level: r.pick(['yes', 'no', 'a, b', 'größer', '']),
    late: i < 20_000 ? String(i % 5) : r.pick(['1', '2', '3+']),
    comma: r.normal().toFixed(2).replace('.', ','),
    day: `2024-01-${10 + (i % 9)}`,
    code: `00${i % 3}`,
    rare: i === 15_000 ? 'say "hi"' : 'plain',
  }))
  const path = write('mixed.csv', toCsv(rows))
  for (const options of [{}, { categorical: ['short'] }]) {
    const [file, objects] = [await readTable(path, options), await toTable(rows, options)]
    const cells = ({ columns }) => JSON.stringify(columns.map((own) => [own.kind, rows.map((_, r) => textOf(own, r))]))
    expect(cells(file) === cells(objects)).toBe(true)
    expect(file.lines.at(-1)).toBe(30_001)
  }
})

test('a header that comes again far down a file is still refused, by its line', async () => {
  const lines = simulate(40_000, 1, (r, i) => (i % 30_000 ? `${r.pick('pq')},${r.normal()}` : 'site,dose'))
  await expect(readTable(write('twice.csv', `${lines.join('\n')}\n`))).rejects.toThrow('line 30001 repeats the header')
})

test('a long numeric file keeps its gaps, line numbers and footer', async () => {
  const rows = simulate(150_000, 1, (r, i) => [i, i === 100_000 ? Number.NaN : Number(r.normal().toFixed(4)) + 0])
  const table = await readTable(
    write('long.csv', `a,b\n${rows.join('\n').replace('NaN', 'NA')}\n\nSource: simulated\n`),
  )
  expect([table.rowCount, table.lines.at(-1)]).toEqual([150_000, 150_001])
  expect(rows.findIndex(([, b], i) => !Object.is(table.columns[1].values[i], b))).toBe(-1)
})
