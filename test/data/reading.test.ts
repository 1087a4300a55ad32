import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { readTable, train } from 'guide-trees'
import { parquetWriteBuffer } from 'hyparquet-writer'
import { describe, expect, test } from 'vitest'
import writeXlsx from 'write-excel-file/node'
import { cellOf } from '../../trainer/data/table.js'
import { scratch } from '../support/shell.js'
import { simulate, toCsv } from '../support/simulate.js'

const { write, path, run, ok } = scratch()
const rows = simulate(60, 1, (r, i) => ({
  size: i % 7 === 3 ? null : Math.round(r.uniform() * 400_000) / 4,
  city: r.pick(['Zürich', 'São Paulo', 'Oslo “N”']),
  day: `2023-0${1 + (i % 9)}-${10 + (i % 19)}`,
  y: Math.round(r.normal() * 1000) / 100,
}))
const clean = toCsv(rows)
const cells = (table) =>
  Array.from(table.lines, (_, row) =>
    Object.fromEntries(table.columns.map((column) => [column.name, cellOf(column, row)])),
  )
const rewritten = (change, separator = ',') =>
  [Object.keys(rows[0]), ...rows.map((row) => Object.values({ ...row, ...change(row) }))]
    .map((own) => own.join(separator))
    .join('\n')
const comma = (value) => value?.toLocaleString('de-DE')
const sheet = (objects) =>
  [Object.keys(objects[0]), ...objects.map(Object.values)].map((own) =>
    own.map((value) => (value === null ? null : { value, ...(value instanceof Date && { format: 'yyyy-mm-dd' }) })),
  )
const dated = rows.map((row) => ({ ...row, day: new Date(row.day) }))

const FORMS = {
  'a byte-order mark': `\uFEFF${clean}`,
  'UTF-16': Buffer.from(`\uFEFF${clean.replaceAll(',', '\t')}`, 'utf16le'),
  'UTF-16, big-endian and unmarked': Buffer.from(clean, 'utf16le').swap16(),
  'Windows-1252': Buffer.from(clean.replaceAll('“', '\x93').replaceAll('”', '\x94'), 'latin1'),
  'decomposed accents': clean.normalize('NFD'),
  CRLF: clean.replaceAll('\n', '\r\n'),
  CR: clean.replaceAll('\n', '\r'),
  'semicolons and decimal commas': rewritten(({ size, y }) => ({ size: comma(size), y: comma(y) }), ';'),
  "Excel's sep line": `sep=|\n${rewritten(() => ({}), '|')}`,
  'thousands, currency and brackets': rewritten(({ size, y }) => ({
    size: size && `"$${size.toLocaleString('en-US')}"`,
    y: y < 0 ? `(${-y})` : y,
  })),
  'percent signs': rewritten(({ y }) => ({ y: `${y}%` })),
  'padding, around quotes too': rewritten(({ city }) => ({ city: `"${city}"` }), ' ,  '),
  'title and blank rows': `Survey of cities\nMade 2024, by us\n,,,\n\n${clean.replace('\n', '\n\n,,,\n')}\n\n`,
  'spellings of missing': rewritten(({ size, day }) => ({
    size: size ?? ['NA', '.', 'NaN', '#N/A', 'NULL', 'None', '-', '?'][day.at(-1) % 8],
  })),
  'day-first dates': rewritten(({ day }) => ({ day: day.split('-').reverse().join('/') })),
  'month-first dates': rewritten(({ day }) => ({ day: day.replace(/(\d+)-0(\d)-(\d+)/, '$2/$3/$1 12:00 AM') })),
  'SAS dates': rewritten(({ day }) => ({
    day: new Date(day).toUTCString().slice(5, 16).replaceAll(' ', '').toUpperCase(),
  })),
  gzip: gzipSync(clean),
  JSON: JSON.stringify(rows, null, 1),
  'JSON by column': JSON.stringify(
    Object.fromEntries(Object.keys(rows[0]).map((name) => [name, { ...rows.map((row) => row[name]) }])),
  ),
  'JSON Lines': rows.map((row) => JSON.stringify(row, (_, value) => value ?? undefined)).join('\n'),
  xlsx: await writeXlsx([[{ value: 'A title' }], [], ...sheet(dated)]).toBuffer(),
  Parquet: new Uint8Array(
    parquetWriteBuffer({
      rowGroupSize: 25,
      columnData: Object.keys(rows[0]).map((name) => ({ name, data: dated.map((row) => row[name]) })),
    }),
  ),
}

test.each(Object.keys(FORMS))('%s reads as the clean table', async (form) => {
  expect(cells(await readTable(write('table', FORMS[form])))).toEqual(rows)
})

test('predict reads the same forms', { tags: 'slow' }, () => {
  ok(write('clean.csv', clean), '--target', 'y', '--prune', 'none', '--out', 'model.json')
  const wanted = ok('predict', 'model.json', 'clean.csv')
  for (const form of [
    'semicolons and decimal commas',
    'thousands, currency and brackets',
    'day-first dates',
    'spellings of missing',
    'JSON Lines',
    'xlsx',
    'Parquet',
  ]) {
    expect(run(['predict', 'model.json', '-'], { input: FORMS[form] }).stdout, form).toBe(wanted)
  }
})

test.each([
  [
    'pandas',
    clean
      .split('\n')
      .map((line, k) => line && `${k ? k - 1 : ''},${line}`)
      .join('\n'),
  ],
  [
    'write.csv',
    clean
      .split('\n')
      .map((line, k) => line && `"${k || ''}",${line}`)
      .join('\n'),
  ],
  [
    'write.table',
    rewritten(({ size, city }) => ({ size: size ?? 'NA', city: `"${city}"` }), ' ')
      .split('\n')
      .map((line, k) => (k ? `"${k}" ${line}` : line))
      .join('\n'),
  ],
])('the index column of %s is left out', async (_, content) => {
  const options = { target: 'y', prune: 'none' }
  expect((await train(await readTable(write('indexed', content)), options)).training.nodes).toEqual(
    (await train(rows, options)).training.nodes,
  )
})

test('a file that spans many chunks keeps its quoted line breaks and its line numbers', async () => {
  const table = await readTable(write('long.csv', `note,x\r\n${'"é, ""one""\r\ntwo",1.5\r\n'.repeat(40_000)}`))
  expect([table.rowCount, table.lines.at(-1), table.columns[0].levels]).toEqual([40_000, 80_000, ['é, "one"\ntwo']])
})

test('codes with leading zeros stay text', async () => {
  expect(cells(await readTable(write('zip.csv', 'zip,y\n02134,1\n90210,2\n'))).map(({ zip }) => zip)).toEqual([
    '02134',
    '90210',
  ])
})

describe('a doubtful file is refused with its place and a cure', () => {
  const fit = async (content, options) => train(await readTable(write('doubt.csv', content), options), { target: 'y' })

  test.each([
    [
      clean.replace(/^[\d.]+,/m, 'oops,'),
      /doubt\.csv, line 2, column "size": "oops" is not a number.*--missing.*--categorical/,
      { missing: 'oops' },
    ],
    ['x;y\n1,234;1\n2,500;2\n', /line 2, column "x": "1,234" has either.*--decimal/, { decimal: 'comma' }],
    [
      'd,y\n01/02/2024,1\n03/04/2024,2\n',
      /line 2, column "d": "01\/02\/2024" could have.*--date-order/,
      { dateOrder: 'mdy' },
    ],
    [`${clean}5,Total,,7\n`, /line 62, column "city": "Total" looks like a line of totals/, { categorical: 'city' }],
    [
      Buffer.concat([Buffer.from(clean), Buffer.from([0xe9]), Buffer.from(',a,,1\n')]),
      /line 62: the text is not valid utf-8.*--encoding/,
    ],
    ['x,y\n1,2\n3\n4,5\n', /line 3 has 1 fields, but the header on line 1 has 2/],
    ['x,y\n1,2\n"3,4\n5,6\n', /line 3: a quoted value is not closed/],
    ['1.5,2.5\n3.5,4.5\n', /holds data, not column names/],
    ['x,y\n$1,1\n€2,2\n', /line 3, column "x": "€2" is not in the unit of "\$1"/],
    ['{"x":1,"y":2}\n{"x":2,"y":3}\n{"x":\n', /line 3: not valid JSON/],
    [gzipSync(clean).subarray(0, 200), /gzip stream is cut short/],
    [FORMS.xlsx.subarray(0, 900), /not a readable xlsx/],
    [FORMS.Parquet.subarray(0, 900), /not a readable Parquet/],
  ])('%#', async (content, message, cure) => {
    await expect(fit(content)).rejects.toThrow(message)
    if (cure) expect((await fit(content, cure)).family).toBe('least-squares')
  })

  test('a workbook with several sheets needs one named', async () => {
    const file = write(
      'two.xlsx',
      await writeXlsx([
        { sheet: 'first', data: sheet([{ a: 1 }]) },
        { sheet: 'second', data: sheet(dated) },
      ]).toBuffer(),
    )
    await expect(readTable(file)).rejects.toThrow(/"first", "second".*--sheet/)
    expect(cells(await readTable(file, { sheet: 'second' }))).toEqual(rows)
  })

  test('a damaged Parquet file on which the decoder never finishes is given up', { tags: 'slow' }, async () => {
    await expect(readTable('test/fixtures/endless.parquet')).rejects.toThrow(/not a readable Parquet file/)
  })

  test('limits are stated', async () => {
    await expect(fit(gzipSync(`x,y\n${'1,2\n'.repeat(1e6)}`), { maxUnpacked: 1 })).rejects.toThrow(
      /more than 1 MB.*--max-unpacked/,
    )
    await expect(
      fit(`${Array.from({ length: 20_001 }, (_, k) => `c${k}`)}\n${Array(20_001).fill(1)}\n`),
    ).rejects.toThrow(/limit of 20000/)
    const many = simulate(24_000, 1, (_, i) => ({ g: `g${i >> 1}`, y: `c${i % 600}` }))
    await expect(train(many, { target: 'y' })).rejects.toThrow(/12000 levels, over the limit of 10000/)
    await expect(train(many, { target: 'y', exclude: 'g' })).rejects.toThrow(/600 classes, over the limit of 500/)
  })
})

describe('description files', () => {
  test('take quoted names and values, any missing code, any separator and records over several lines', async () => {
    write(
      'sub/my data.txt',
      'a title\n\n1.5,\t\'New York\'\n  -99 yes\n\n2D+00,"a,b",\n7,no\n-99 -99 8.0D+01 yes\n'.replace('2D', '2.0D'),
    )
    const table = await readTable(
      write('sub/d.dsc', '"my data.txt"\n"-99"\n3\n\n1 x N\n2 "home town" c\n 4 y d\n3 \'w 1\' s\n'),
    )
    expect(cells(table).map(Object.values)).toEqual([
      [1.5, 'New York', null, 'yes'],
      [2, 'a,b', 7, 'no'],
      [null, null, 80, 'yes'],
    ])
    expect([table.columns[1].name, [...table.lines]]).toEqual(['home town', [3, 6, 8]])
  })

  test.each([
    ['1 x n\n2 y p', /line 5: "y" is periodic, so its period must follow/],
    ['1 x n\n3 y d', /column 2 is not described/],
    ['1 x n\n2 y d\n0 1 2 9 1 f', /line 6: a generated variable/],
  ])('%j is refused', async (columns, message) => {
    await expect(readTable(write('bad.dsc', `data.txt\nNA\n1\n${columns}\n`))).rejects.toThrow(message)
  })
})

test('mangled tables and descriptions end in a model or a clear error', { tags: 'slow' }, async () => {
  write('data.txt', '1 a 2\n2 b 3\n3 "a b" NA\n')
  const samples = [
    clean.slice(0, 400),
    FORMS.JSON.slice(0, 300),
    FORMS['JSON Lines'].slice(0, 300),
    'data.txt\nNA\n1\n1 x n\n2 g c\n3 y d\n0 1 2 1 0 n\n',
    FORMS.xlsx,
  ].map((sample) => Buffer.from(sample))
  const insert = fc.oneof(
    fc.constantFrom('', ',', ';', '"', "'", '\n', '\r', ' ', '\0', '0', 'e999', '{', '%', '-'),
    fc.string({ unit: 'binary', maxLength: 3 }),
  )
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(4), insert), { minLength: 1, maxLength: 4 })
  const outcomes = new Set()
  const property = fc.asyncProperty(fc.constantFrom(...samples), edits, async (sample, changes) => {
    write(
      'mangled',
      changes.reduce(
        (bytes, [at, length, text]) =>
          Buffer.concat([
            bytes.subarray(0, at % bytes.length),
            Buffer.from(text),
            bytes.subarray((at % bytes.length) + length),
          ]),
        sample,
      ),
    )
    const outcome = await readTable(path('mangled'))
      .then((table) => train(table, { target: 'y' }))
      .then(
        () => 'model',
        (error) => (error.name === 'InputError' ? 'refused' : error.stack),
      )
    outcomes.add(outcome)
    expect(['model', 'refused']).toContain(outcome)
  })
  await fc.assert(property, { seed: 8, numRuns: 1500 })
  expect(outcomes.size).toBe(2)
})
