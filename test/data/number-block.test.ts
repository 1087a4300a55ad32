import fc from 'fast-check'
import { readTable } from 'guide-trees'
import { expect, test } from 'vitest'
import { numberBlock } from '../../trainer/data/formats/number-block.js'
import { rank } from '../../trainer/stats/order.js'
import { scratch } from '../support/shell.js'
import { simulate } from '../support/simulate.js'

const { write } = scratch()

test('a block holds what Number makes of each cell, or declines', () => {
  const cell = fc.oneof(
    { weight: 30, arbitrary: fc.stringMatching(/^-?(0|[1-9]\d{0,8})(\.\d{1,6})?$/) },
    fc.constantFrom('007', '1.', '', '1e3', 'é', '1,2'),
  )
  const property = fc.property(fc.array(fc.tuple(cell, cell), { minLength: 2, maxLength: 6 }), (rows) => {
    const block = numberBlock(rows.map((row) => `${row.join(';')}\n`).join(''), ';')
    const plain = rows.flat().every((text) => !['007', '1.', '', '1e3', 'é', '1,2'].includes(text))
    expect(block && [...block.values]).toEqual(
      plain ? [0, 1].flatMap((c) => rows.map((row) => Number(row[c]) + 0)) : undefined,
    )
  })
  fc.assert(property, { seed: 1, numRuns: 500 })
})

test('a long numeric file keeps its gaps, line numbers and footer', async () => {
  const rows = simulate(150_000, 1, (r, i) => [i, i === 100_000 ? Number.NaN : Number(r.normal().toFixed(4)) + 0])
  const table = await readTable(
    write('long.csv', `a,b\n${rows.join('\n').replace('NaN', 'NA')}\n\nSource: simulated\n`),
  )
  expect([table.rowCount, table.lines.at(-1)]).toEqual([150_000, 150_001])
  expect(rows.findIndex(([, b], i) => !Object.is(table.columns[1].values[i], b))).toBe(-1)
})

test('ranks of a long, skewed column are those of a plain sort', () => {
  const values = Float64Array.from(
    simulate(5000, 1, (r, i) => (i % 50 ? Math.round(50 * Math.exp(2 * r.normal())) / 7 : Number.NaN)),
  )
  const distinct = [...new Set(values.filter((value) => !Number.isNaN(value)))].sort((a, b) => a - b)
  const codes = new Int32Array(values.length)
  expect([...rank(values, codes)]).toEqual(distinct)
  expect([...codes]).toEqual(
    [...values].map((value) => (Number.isNaN(value) ? distinct.length : distinct.indexOf(value))),
  )
})
