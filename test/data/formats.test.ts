import { readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import * as sheets from '@e965/xlsx'
import fc from 'fast-check'
import { zipSync } from 'fflate'
import { beforeAll, describe, expect, test } from 'vitest'
import { InputError } from '../../shared/errors.js'
import { parseJsonExactly } from '../../shared/json.js'
import { cutArray } from '../../trainer/data/formats/json-array.js'
import { openRecords } from '../../trainer/data/read.js'
import type { Cell, Hint } from '../../trainer/data/records.js'
import type { ReadOptions } from '../../trainer/options/reading.js'
import { scratch } from '../support/shell.js'
import { WRITERS } from '../support/writers.js'

const { write, run } = scratch()
const fixture = (name: string): Buffer => readFileSync(`test/fixtures/formats/${name}`)

interface Read {
  names: string[]
  rows: Cell[][]
  hints: (Hint | undefined)[]
  notes: string[]
}

async function read(content: string | Uint8Array, options: ReadOptions = {}): Promise<Read> {
  const notes: string[] = []
  const records = await openRecords(write('data', content), options, notes)
  const rows: Cell[][] = []
  for await (const batch of records.batches) rows.push(...batch.rows)
  return { names: records.names, rows, hints: records.hints ?? [], notes }
}

const simple = Array.from({ length: 7000 }, (_, r) => ({ x: r / 8, g: `é "${r % 7}"],{`, y: r % 5 ? r + 0.5 : null }))

test.each(Object.keys(WRITERS))('%s gives back the cells that were written', { tags: 'slow' }, async (format) => {
  const { names, rows } = await read(await WRITERS[format](simple))
  expect(names).toEqual(['x', 'g', 'y'])
  expect(rows).toEqual(simple.map(Object.values))
})

describe('files written by haven', () => {
  const [names, ...lines] = String(fixture('expected.tsv'))
    .trimEnd()
    .split('\n')
    .map((line) => line.split('\t'))
  const expected = lines.map((line) => line.map((text, c) => (text === '' ? null : c < 2 ? Number(text) : text)))

  test.each(['plain.sav', 'bytecode.sav', 'zlib.zsav', 'v8.xpt'])('%s holds the values R had', async (file) => {
    const found = await read(fixture(file))
    expect(found.names).toEqual([...names, 'a_name_longer_than_eight'])
    expect(found.rows).toEqual(expected.map((row) => [...row, 1]))
  })

  test('so does a transport file of version 5', async () => {
    expect((await read(fixture('v5.xpt'))).rows).toEqual(expected.map((row) => row.slice(0, -1)))
  })

  const v5With = (from, to): Buffer => Buffer.from(fixture('v5.xpt').toString('latin1').replace(from, to), 'latin1')

  test('a transport file stays UTF-8 where the width of a field cuts a character in two', async () => {
    const { rows, notes } = await read(v5With('Oslo   ', 'Oslo, \xc3'))
    expect([rows[0][2], rows[1][2], notes]).toEqual(['Zürich', 'Oslo, ', []])
  })

  test('but is Windows-1252 where only a last byte, or only a name, says so', async () => {
    expect((await read(v5With(/Z..rich/g, 'Yaound\xe9'))).rows[0][2]).toBe('Yaoundé')
    const named = v5With(/Z..rich|site/g, (found) => (found === 'site' ? 'cit\xe9' : 'Zurich '))
    expect((await read(named)).names[2]).toBe('cité')
  })

  test('value labels and missing codes are passed on', async () => {
    const { hints } = await read(fixture('bytecode.sav'))
    expect(Object.fromEntries(hints[1]?.labels ?? [])).toEqual({ 1: 'placebo', 2: 'drüg', '-99': 'refused' })
    expect(hints[1]?.missing?.flat()).toEqual([-99, -99, 900, 999])
    expect(hints[2]?.labels?.get('Oslo')).toBe('Norway')
  })
})

describe('files written by pyarrow', () => {
  test.each(['lz4.feather', 'zstd.feather'])('%s', async (file) => {
    const { rows, hints } = await read(fixture(file))
    const story = 'abcdefg'.repeat(30_000)
    expect(rows).toEqual([
      ['9007199254740993', 0.1, '1', '1959-12-25', '2020-02-29T13:15:07.000Z', '13:15:00', 1.1, null, story],
      ['-5', null, '2', null, null, '00:00:01', -0.07, null, 'é'],
      [null, -2.5, null, '2020-02-29', null, null, null, null, null],
    ])
    expect(hints[2]).toMatchObject({ categorical: true })
    expect(hints[7]?.unusable).toMatch(/lists/)
    await expect(read(fixture(file), { maxUnpacked: 0.1 })).rejects.toThrow(/--max-unpacked/)
  })

  test('nested columns and repeated names do not block a Parquet file', async () => {
    const { names, rows, hints } = await read(fixture('repeated.parquet'))
    expect(names).toEqual(['x', 'point', 'x.1', 'tags'])
    expect(rows[1]).toEqual([2.5, null, 'b', null])
    expect(names.filter((_, c) => hints[c]?.unusable)).toEqual(['point', 'tags'])
  })
})

describe.each(['xlsx', 'xls', 'ods'] as const)('%s', (bookType) => {
  function book(grid: unknown[][], merges: string[] = []): Buffer {
    const sheet = { ...sheets.utils.aoa_to_sheet(grid), '!merges': merges.map(sheets.utils.decode_range) }
    return sheets.write(sheets.utils.book_new(sheet, 'data'), { type: 'buffer', bookType })
  }
  const shown = (v: number, z: string): object => ({ t: 'n', v, z })

  test('number formats give percentages, times, codes and dates', async () => {
    const row = [shown(0.05, '0%'), shown(53 / 96, 'h:mm'), shown(2134, '00000'), shown(43_890, 'yyyy-mm-dd')]
    const { rows, hints } = await read(book([['rate', 'clock', 'zip', 'day'], row]))
    expect(rows).toEqual([[0.05, '13:15:00', '02134', '2020-02-29T00:00:00.000Z']])
    expect([hints[0]?.percent, hints[1]?.percent]).toEqual([true, undefined])
  })

  test('dates before March 1900 keep their day', async () => {
    const days = ['1900-01-01', '1900-02-28', '1900-03-01', ...(bookType === 'ods' ? ['1850-06-01', '1899-12-31'] : [])]
    // Excel numbers those days 1, 59 and 61. An ods file spells them out.
    const cells = days.map((day, k) =>
      bookType === 'ods' ? { t: 'd', v: new Date(day), z: 'yyyy-mm-dd' } : shown([1, 59, 61][k], 'yyyy-mm-dd'),
    )
    const { rows } = await read(book([['day', 'x'], ...cells.map((cell) => [cell, 1])]))
    expect(rows.map(([day]) => day)).toEqual(days.map((day) => `${day}T00:00:00.000Z`))
  })

  test('merged cells are filled, but a merged title is passed over', async () => {
    const grid = [['A title'], ['site', 'x', 'y'], ['north', 1, 2], [null, 3, 4], ['south', 5, 6]]
    const { names, rows, notes } = await read(book(grid, ['A1:C1', 'A3:A4']))
    expect(names).toEqual(grid[1])
    expect(rows.map(([site]) => site)).toEqual(['north', 'north', 'south'])
    expect(notes.join()).toMatch(/merged cells, such as A3:A4/)
  })
})

describe('zip', () => {
  const csv = Buffer.from('x,y\n1,2\n3,4\n')

  test('the one table is found among clutter', async () => {
    const clutter = { '__MACOSX/._a.csv': csv, 'README.txt': csv, 'd/.DS_Store': csv }
    expect((await read(zipSync({ ...clutter, 'd/a.csv': csv }))).rows).toHaveLength(2)
    expect((await read(zipSync({ 'a.sav': fixture('plain.sav') }, { level: 0 }))).rows).toHaveLength(12)
    expect((await read(zipSync({ 'a.xlsx': (await WRITERS.xlsx([{ x: 1, y: 2 }])) as Buffer }))).rows).toEqual([[1, 2]])
  })

  test('several tables, and too much data, are refused', async () => {
    await expect(read(zipSync({ 'a.csv': csv, 'b.csv': csv }))).rejects.toThrow(/"a.csv", "b.csv".*name one/)
    await expect(read(zipSync({ 'a.csv': Buffer.alloc(2e6) }), { maxUnpacked: 1 })).rejects.toThrow(/--max-unpacked/)
  })
})

describe('JSON', () => {
  test('only integers that would be rounded become text', () => {
    const text = String.raw`[9007199254740993,-9007199254740993,9007199254740991,0.12345678901234567,12345678901234567e1,"\\","a\" 12345678901234567"]`
    expect(parseJsonExactly(text)).toEqual(['9007199254740993', '-9007199254740993', ...JSON.parse(text).slice(2)])
    expect(() => parseJsonExactly('{12345678901234567:1}')).toThrow(SyntaxError)
  })

  test('an array parses the same wherever its text is cut', () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.jsonValue()), fc.integer({ min: 1, max: 9 }), async (values, size) => {
        const text = JSON.stringify(values)
        async function* pieces(): AsyncGenerator<string> {
          for (let at = 0; at < text.length; at += size) yield text.slice(at, at + size)
        }
        const parts: unknown[][] = []
        for await (const part of cutArray(pieces(), () => {})) parts.push(JSON.parse(part).slice(parts.length ? 1 : 0))
        expect(parts.flat()).toEqual(JSON.parse(text))
      }),
    ))

  test('a fault far into an array is placed on its line', async () => {
    await expect(read(`[${'{"x":1},\n'.repeat(90_000)}{"x" 1}]`)).rejects.toThrow(/line 90001: not valid JSON/)
  })

  test('a nested value marks its column', async () => {
    const { rows, hints } = await read('[{"x":1,"tags":["a"]}]')
    expect([rows, hints[1]]).toEqual([[[1, null]], { unusable: 'it holds lists or objects' }])
  })

  test('a file too large for the heap gets a message', { tags: 'slow' }, () => {
    const column = JSON.stringify(new Array(3e6).fill(1.5))
    const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=64' }
    const { stderr } = run([write('wide.json', `{"x":${column},"y":${column}}`), '--target', 'y'], { env })
    expect(stderr).toMatch(/needs more than the 64 MB.*--max-old-space-size/)
  })
})

describe.each([
  ['an array', (rows: object[]): string => JSON.stringify(rows)],
  ['lines', (rows: object[]): string => rows.map((row) => JSON.stringify(row)).join('\n')],
])('predicting from JSON in %s', (_, written) => {
  const COUNT = 70_000
  const filler = { note: 'long enough that the file is read in many pieces' }
  const rowsEndingIn = (last: object, count = COUNT): string =>
    write('late.json', written([...new Array(count - 1).fill(filler), { ...filler, ...last }]))
  const predict = (data: string, ...flags: string[]) => run(['predict', 'steps.json', data, ...flags])
  beforeAll(() => {
    const steps = `x,y\n${',1\n'.repeat(10)}${'5,2\n'.repeat(10)}`
    run([write('steps.csv', steps), '--target', 'y', '--prune', 'none', '--out', 'steps.json'])
  })

  test('a column that only the last row has is missing until then, and never absent', { tags: 'slow' }, () => {
    const { status, stdout, stderr } = predict(rowsEndingIn({ x: 5, id: 'last' }), '--strict', '--keep', 'id')
    expect([status, stderr]).toEqual([0, ''])
    expect(stdout).toMatch(/^id,prediction,node,warnings\n(,1,\d,\n){69999}last,2,\d,\n$/)
  })

  test('one that no row has is absent', { tags: 'slow' }, () => {
    const data = rowsEndingIn({})
    expect(predict(data)).toMatchObject({ status: 0, stderr: expect.stringMatching(/^warning: .*no column "x".*\n$/) })
    expect(predict(data, '--strict')).toMatchObject({ status: 2, stderr: expect.stringContaining('no column "x"') })
    expect(predict(rowsEndingIn({}, 2)).stdout.match(/is absent/g)).toHaveLength(2)
  })
})

test.each([
  [fixture('trial.rds'), /readRDS/],
  [gzipSync('RDX3\nX\n'), /load\(/],
  ['% A comment\n\n@RELATION trial\n', /read\.arff/],
])('a format that is not read gets the line that converts it: %#', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message)
})

test.each(['plain.sav', 'bytecode.sav', 'zlib.zsav', 'v8.xpt', 'lz4.feather', 'xls', 'ods', 'zip', 'json'])(
  '%s cut short gets a message',
  async (name) => {
    const whole = name in WRITERS ? Buffer.from(await WRITERS[name](simple.slice(0, 300))) : fixture(name)
    for (const share of [0.1, 0.6])
      await expect(read(whole.subarray(0, Math.floor(whole.length * share)))).rejects.toThrow(InputError)
  },
)
