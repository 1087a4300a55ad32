import { describe, expect, test } from 'vitest'
import { withHeader } from '../../trainer/data/layout/header.js'
import { openRecords, readTable } from '../../trainer/data/read.js'
import type { Cell, Records } from '../../trainer/data/records.js'
import type { ReadOptions } from '../../trainer/options/reading.js'
import { scratch } from '../support/shell.js'

const { write, path } = scratch()
let files = 0
function file(text: string): string {
  write(`${++files}.csv`, text)
  return path(`${files}.csv`)
}
async function drain(records: Records): Promise<{ rows: Cell[][]; lines: number[] }> {
  const batches = []
  for await (const batch of records.batches) batches.push(batch)
  return { rows: batches.flatMap(({ rows }) => rows), lines: batches.flatMap(({ lines }) => lines) }
}
async function read(text: string, options: ReadOptions = {}) {
  const notes: string[] = []
  const records = await openRecords(file(text), options, notes)
  return { ...records, ...(await drain(records)), notes: notes.join('\n') }
}

const data = ['North', 'South', 'East', 'West'].flatMap((region, g) =>
  [0, 1, 2].map((k) => ({ region, year: 2001 + k, cases: 17 + (((g * 3 + k) ** 2 * 7) % 61) })),
)
type Rows = typeof data
const lines = (rows: Rows): string => rows.map((row) => `${Object.values(row)}\n`).join('')
const sum = (rows: Rows): number => rows.reduce((total, row) => total + row.cases, 0)
const regions = [0, 3, 6, 9].map((start) => data.slice(start, start + 3))
const header = 'region,year,cases\n'
const body = lines(data)
const cells = data.map((row) => Object.values(row).map(String))

describe('totals', () => {
  test.each([
    ['a last row', `${body}Grand total,,${sum(data)}\n`],
    ['a first row', `All regions,,${sum(data)}\n${body}`],
    ['no label', `${body},,${sum(data)}\n`],
    ['a label among numbers', `${body},Total,${sum(data)}\n`],
    ['a note below', `${body}Total,,${sum(data)}\nSource: registry,,\n`],
    [
      'subtotals',
      `${regions.map((own) => `${lines(own)}${own[0].region} Total,,${sum(own)}\n`).join('')}Total,,${sum(data)}\n`,
    ],
    ['unlabelled subtotals above', regions.map((own) => `${own[0].region},,${sum(own)}\n${lines(own)}`).join('')],
    [
      'a margin',
      body + [2001, 2002, 2003].map((year) => `All,${year},${sum(data.filter((row) => row.year === year))}\n`).join(''),
    ],
  ])('%s', async (_, text) => {
    const source = file(header + text)
    await expect(readTable(source)).rejects.toThrow(/line \d+.*--totals drop.*--totals keep/)
    const dropped = await readTable(source, { totals: 'drop' })
    expect(dropped.notes.join()).toMatch(/left out as totals/)
    expect(dropped.columns[2]).toMatchObject({ values: Float64Array.from(data, (row) => row.cases) })
    expect((await readTable(source, { totals: 'keep' })).rowCount).toBeGreaterThan(12)
  })

  test('a named series is kept, with a note', async () => {
    const series = [2001, 2002, 2003].map(
      (year) => `All coastal regions,${year},${sum(data.filter((row) => row.year === year))}\n`,
    )
    expect((await readTable(file(header + body + series.join('')))).notes.join()).toMatch(/lines 14, 15, 16.*kept/)
  })

  test('a level called Total is data', async () => {
    expect((await readTable(file(header + body.replaceAll('West', 'Total')))).rowCount).toBe(12)
  })
})

describe('footers', () => {
  test.each([
    'Source: registry\n',
    ',,\nSource: registry, 2020,\n* provisional,,\n',
    `"---"\n${'"Query: all causes"\n'.repeat(40)}`,
    '\nCounts below ten are suppressed by the registry\n',
  ])('%j is passed over with a note', async (footer) => {
    const { rows, notes } = await read(header + body + footer)
    expect(rows).toEqual(cells)
    expect(notes).toMatch(/lines? 1[45].*passed over as notes/)
  })

  test('a damaged last row is refused', async () => {
    await expect(read(`${header}${body}West,20\n`)).rejects.toThrow(/line 14 has 2 fields.*--skip-footer 1 /)
    await expect(read(`${header}${body}Wes\n`)).rejects.toThrow(/line 14 has 1 fields/)
  })

  test('--skip-footer cuts any text from a long file', async () => {
    const { rows } = await read(`${header}${body.repeat(9000)}"Open, quote\n1,2,3\n\n`, { skipFooter: 2 })
    expect(rows.length).toBe(108_000)
  })
})

describe('headers', () => {
  test('a row of units is named, and read on request', async () => {
    const text = `${header},(AD),(n)\n${body}`
    await expect(read(text)).rejects.toThrow(/line 2 .*--header-rows 2/)
    expect(await read(text, { headerRows: 2 })).toMatchObject({ names: ['region', 'year', 'cases'], rows: cells })
  })

  test('units are noticed above numbers that repeat them', async () => {
    const text = `weight,height\nkg,(cm)\n${data.map(({ cases }) => `${cases} kg,${100 + cases}cm\n`).join('')}`
    await expect(read(text)).rejects.toThrow(/line 2 .*--header-rows 2/)
    expect((await readTable(file(text), { headerRows: 2 })).columns[0]).toMatchObject({
      values: Float64Array.from(data, (row) => row.cases),
    })
  })

  test.each(['-,-,-', ',none,nA', 'name,–,–', '(text),,'])(
    'units that read as missing, %j, draw a note',
    async (units) => {
      const text = `${header}${units}\n${body}`
      expect(await read(text)).toMatchObject({
        rows: [units.split(','), ...cells],
        notes: expect.stringMatching(/line 2 .*missing values.*--header-rows 2/),
      })
      expect(await read(text, { headerRows: 2 })).toMatchObject({ rows: cells, notes: '' })
      expect((await read(text, { headerRows: 1 })).notes).toBe('')
    },
  )

  test.each([
    ['the usual codes', `NA,NA,\n${body}`, {}],
    ['a declared code', `-,-,-\n${body}`, { missing: ['-'] }],
    ["the file's own mark", `-,-,-\n${body}West,2004,-\n`, {}],
    ['a level', `North,-,-\n${body}`, {}],
    ['a number', `Centre,2001,-\n${body}`, {}],
  ])('a first row of gaps with %s is data', async (_, text, options) => {
    expect((await read(header + text, options)).notes).toBe('')
  })

  test('survey exports are recognised', async () => {
    const id = '"{""ImportId"":""Q""}"'
    expect((await read(`${header}Where?,When?,How many?\n${id},${id},${id}\n${body}`)).rows).toEqual(cells)
    const { names, rows } = await read(`where,,cases\nResponse,Year,Open-Ended Response\n${body}`)
    expect([names, rows]).toEqual([['where', 'where Year', 'cases'], cells])
  })

  test('a missing header is noticed, and years are names', async () => {
    await expect(read(body)).rejects.toThrow(/line 1 holds data.*--no-header/)
    expect(await read(body, { noHeader: true })).toMatchObject({ names: ['V1', 'V2', 'V3'], rows: cells })
    expect((await read(`region,2019,2020\n${body}`)).names).toEqual(['region', '2019', '2020'])
    expect((await read('0.5,1.5\n1,2\n', { skip: 0 })).names).toEqual(['0.5', '1.5'])
  })

  test('repeated names are told apart', async () => {
    const { names, hints, notes } = await read('a,a,a.1\n1,2,3\n')
    expect([names, hints?.[1]]).toEqual([['a', 'a.2', 'a.1'], { repeats: 'a' }])
    expect(notes).toMatch(/column 2 is called "a.2"/)
  })
})

describe('rows keep their places', () => {
  test.each([
    ['x,z\n1,2\n,\n\n3,4\n,\n\n', [2, 3, 5, 6]],
    ['x\n1\n\n3\n\n', [2, 3, 4]],
    ['x\n1\n""\n\n', [2, 3]],
  ])('%j', async (text, expected) => {
    expect((await read(text)).lines).toEqual(expected)
  })

  test('in a sheet', async () => {
    const grid = [
      {
        rows: [
          ['x', 'z'],
          [1, 2],
          [3, 4],
        ],
        lines: [1, 2, 4],
      },
    ]
    expect((await drain(await withHeader(grid, { source: 's', unit: 'row' }, {}, []))).lines).toEqual([2, 3, 4])
  })

  test('across quoted line ends in a long file', async () => {
    const { rows, lines } = await read(`x,z\n${'1,"a\n""b""\nc"\n'.repeat(50_000)}`)
    expect([rows.length, lines.at(-1), new Set(rows.map(String)).size]).toEqual([50_000, 149_999, 1])
  })
})
