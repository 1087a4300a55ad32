// Tables that could be read in two ways. All the data is simulated.
import { resolve } from 'node:path'
import * as sheets from '@e965/xlsx'
import { strToU8, unzipSync, zipSync } from 'fflate'
import { readTable, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { CLI, scratch } from '../support/shell.js'
import { simulate, toCsv } from '../support/simulate.js'

const { write, ok, exec, json } = scratch()
const read = (content, options) => readTable(write('table', content), options)
const namesOf = ({ columns }) => columns.map(({ name }) => name)

async function warningsOf(rows, options) {
  const warnings = []
  const model = await train(rows, { target: 'y', ...options, onWarning: (message) => warnings.push(message) })
  return { model, warnings: warnings.join('\n') }
}

describe('a column whose name says censored', () => {
  const rows = (name, codes = [0, 1]) =>
    simulate(60, 1, (r, i) => ({ x: r.uniform(), t: r.exponential(), [name]: codes[+(i < 15)] }))

  test.each([
    ['CNSR', [0, 1]],
    ['CNSR', [1, 2]],
    ['censored', [false, true]],
    ['is_censored', ['no', 'yes']],
  ])('%s of %j needs --event', async (target, codes) => {
    await expect(train(rows(target, codes), { target, time: 't' })).rejects.toThrow(
      /--event (0|false|no) .*--event (1|true|yes) /,
    )
  })

  test('--event 0 counts the other rows', async () => {
    const { training } = await train(rows('CNSR'), { target: 'CNSR', time: 't', event: '0' })
    expect(training.nodes[0].events).toBe(45)
  })

  test('a name that is used both ways draws a warning, and words need none', async () => {
    expect((await warningsOf(rows('cens'), { target: 'cens', time: 't' })).warnings).toMatch(/--event 0/)
    expect(
      (await warningsOf(rows('censored', ['dead', 'alive']), { target: 'censored', time: 't' })).warnings,
    ).not.toMatch(/--event/)
  })
})

describe('true and false are 1 and 0', () => {
  const FORMS = [
    [false, true],
    ['False', 'True'],
    ['FALSE', 'TRUE'],
    [0, 1],
    ['0', '1'],
    ['0.0', '1.0'],
  ]
  const rows = (form) => simulate(60, 1, (_, i) => ({ member: form[i % 2], y: 10 * (i % 2) }))

  test.each([
    [FORMS[1], {}],
    [FORMS[3], {}],
    [FORMS[3], { categorical: 'member' }],
  ])('trained on %j with %j', async (form, options) => {
    const model = await train(rows(form), { target: 'y', ...options })
    for (const other of FORMS) {
      const asked = other.map((member) => ({ member }))
      expect(
        loadModel(model)
          .predictMany(asked, { strict: true })
          .map(({ prediction }) => prediction),
      ).toEqual([0, 10])
    }
    const output = json(
      'predict',
      write('m.json', model),
      write('new.csv', 'member\nfalse\n1\nTRUE\n0\n'),
      '--format',
      'json',
    )
    expect(output.map(({ prediction }) => prediction)).toEqual([0, 10, 10, 0])
  })

  test('in one column', async () => {
    expect([...(await read('a,y\nTrue,1\n0,2\n1,3\nfalse,4\nTrue,5\nfalse,6\n')).columns[0].codes]).toEqual([
      0, 1, 0, 1, 0, 1,
    ])
  })

  test('as a response, in training and in evaluation', async () => {
    const mean = await train(rows(FORMS[0]), { target: 'member', family: 'least-squares' })
    expect(loadModel(mean).predict({ y: 10 }).prediction).toBe(1)
    write('m.json', await train(rows(FORMS[1]), { target: 'member' }))
    expect(ok('evaluate', 'm.json', write('new.csv', toCsv(rows(FORMS[3]))), '--json')).toMatch(/"errorRate": ?0[,\n]/)
  })

  test('but true is no age', async () => {
    const model = await train(rows([20, 60]), { target: 'y' })
    expect(() => loadModel(model).predict({ member: true })).toThrow(/give a number/)
  })
})

describe('infinite values', () => {
  const rows = simulate(200, 1, (r, i) => ({
    ratio: [Infinity, -Infinity][i % 10] ?? r.uniform(),
    y: ([10, -10][i % 10] ?? 0) + r.normal() / 10,
  }))

  test.each([{}, { ensemble: 'forest', trees: 20 }, { ensemble: 'boosting' }])(
    'lie beyond all others, with %j',
    async (options) => {
      const { model, warnings } = await warningsOf(rows, options)
      expect(warnings).toMatch(/row 1, column "ratio": infinite/)
      expect(JSON.stringify(model)).not.toMatch(/"range":\[[^\]]*null/)
      const asked = [Infinity, '-inf', 'Inf', 0.5].map((ratio) => ({ ratio }))
      expect(
        loadModel(JSON.stringify(model))
          .predictMany(asked)
          .map(({ prediction }) => Math.round(prediction) + 0),
      ).toEqual([10, -10, 10, 0])
    },
  )

  test('are refused where they would be computed with', async () => {
    await expect(train(rows, { target: 'y', nodeModel: 'multiple' })).rejects.toThrow(/Infinity.*--role ratio=s/)
    await expect(train(rows, { target: 'ratio' })).rejects.toThrow(/--missing/)
    const line = await train(
      simulate(50, 1, (r, x) => ({ x, y: x + r.normal() })),
      { target: 'y', nodeModel: 'multiple' },
    )
    expect(() => loadModel(line).predict({ x: Infinity })).toThrow(/finite number/)
  })
})

test('a year among dates is its first day, with a notice', async () => {
  const table = await read('start,y\n2013-02-25,1\n2013,2\n2014-06,3\n2012,4\n2011,5\n')
  expect([...table.columns[0].values].map((days) => new Date(days * 864e5).toISOString().slice(0, 10))).toEqual([
    '2013-02-25',
    '2013-01-01',
    '2014-06-01',
    '2012-01-01',
    '2011-01-01',
  ])
  expect(table.columns[0].note).toMatch(/partial dates/)
})

test('spellings stay apart only if another column tells them apart', async () => {
  const levelsWith = async (xOf) => {
    const rows = simulate(120, 1, (r, i) => ({ word: ['hid', 'hId', 'hed'][i % 3], x: xOf(i % 3) + r.normal() }))
    return (await read(toCsv(rows))).columns[0].levels.length
  }
  expect([await levelsWith((k) => 2 * k), await levelsWith((k) => 5 * (k === 2))]).toEqual([3, 2])
})

test('full-width letters are the same level, in training and in prediction', async () => {
  const rows = simulate(40, 1, (_, i) => ({ arm: i === 1 ? 'ｄｒｕｇ' : ['control', 'drug'][i % 2], y: i % 2 }))
  const { model, warnings } = await warningsOf(rows, {})
  expect([model.inputs[0].levels, warnings]).toEqual([['control', 'drug'], expect.stringMatching(/was taken for/)])
  expect(loadModel(model).predict({ arm: 'Ｃｏｎｔｒｏｌ' }, { strict: true }).prediction).toBe(0)
})

describe('a guess about layout refuses only on strong evidence', () => {
  test('wavelengths are names', async () => {
    const lines = simulate(30, 1, (r) => [40 + r.normal(), r.uniform(), r.uniform(), r.uniform()].join())
    const table = await read(`y,400.0,402.5,405.0\n${lines.join('\n')}`)
    expect([namesOf(table), table.notes]).toEqual([['y', '400.0', '402.5', '405.0'], []])
  })

  test('names that are also levels draw a note', async () => {
    const rows = simulate(30, 1, (r) => ({
      smoker: r.pick(['smoker', 'never']),
      married: r.pick(['married', 'single']),
    }))
    const table = await read(toCsv(rows))
    expect(table.rowCount).toBe(30)
    expect(table.notes.join()).toMatch(/--no-header/)
  })

  test('"Both" with a fixed dose is kept, and with sums of counts is refused', async () => {
    const rows = (first) =>
      simulate(10, 1, (r) => [first(r), first(r)])
        .flatMap(([n, p]) => [
          ['N', n],
          ['P', p],
          ['Both', n + p],
        ])
        .map(([kind, amount]) => ({ kind, amount }))
    expect((await read(toCsv(rows(() => 50)))).notes.join()).toMatch(/was kept; --totals drop/)
    await expect(read(toCsv(rows((r) => r.poisson(500))))).rejects.toThrow(/totals/)
  })

  test.each([
    [{ 0: { y: 1, x: 4 }, 1: { y: 2, x: 5 }, 2: { y: 3, x: 6 } }],
    [{ ann: { y: 1, x: 'a' }, bo: { y: 2, x: 'b' }, cy: { y: 3, x: 'c' } }],
    [{ y: { 0: 1, 1: 2, 2: 3 }, x: { 0: 4, 1: 5, 2: 6 } }],
  ])('%j is three rows', async (data) => {
    const table = await read(data)
    expect([namesOf(table), [...table.columns[0].values]]).toEqual([
      ['y', 'x'],
      [1, 2, 3],
    ])
  })

  test.each(['citations.csv', 'license_plates.csv'])('%s is the table beside a read-me file', async (name) => {
    expect(namesOf(await read(zipSync({ [name]: strToU8('x,y\n1,2\n'), 'README.txt': strToU8('Hello') })))).toEqual([
      'x',
      'y',
    ])
  })
})

describe('workbooks', () => {
  const book = (tabs, options) => {
    const Sheets = Object.fromEntries(
      Object.entries(tabs).map(([name, rows]) => [name, sheets.utils.aoa_to_sheet(rows)]),
    )
    return sheets.write({ SheetNames: Object.keys(tabs), Sheets }, { type: 'buffer', bookType: 'xlsx', ...options })
  }
  const shown = (z, values) => [['x', 'y'], ...values.map((v) => [{ t: 'n', v, z }, 1])]

  test.each([
    ['h:mm', [0.5, 1, 1.25], [12, 24, 30]],
    ['[h]:mm:ss', [0.5, 50], [12, 1200]],
    ['00', [5, 7, 12], [5, 7, 12]],
  ])('the format %s holds numbers', async (format, values, expected) => {
    expect([...(await read(book({ data: shown(format, values) }))).columns[0].values]).toEqual(expected)
  })

  test.each(['Read me', 'Sheet1'])('a sheet of prose called %s is passed over', async (name) => {
    const table = await read(
      book({ [name]: [['About these data'], ['They are simulated.']], data: shown('0', [1, 2]) }),
    )
    expect([namesOf(table), table.notes.length]).toEqual([['x', 'y'], 1])
  })

  test.each([
    '<t>North </t><r><rPr><b/></rPr><t>East</t></r>',
    '<r><t xml:space="preserve">North </t></r><r><t>East</t></r>',
  ])('rich text is read whole: %s', async (runs) => {
    const files = unzipSync(
      book({
        data: [
          ['x', 'y'],
          ['HERE', 1],
        ],
      }),
    )
    const name = 'xl/worksheets/sheet1.xml'
    files[name] = strToU8(
      String(Buffer.from(files[name])).replace('t="str"><v>HERE</v>', `t="inlineStr"><is>${runs}</is>`),
    )
    expect((await read(zipSync(files))).columns[0].levels).toEqual(['North East'])
  })
})

test('a binary file is read under a limit on addresses', { tags: 'slow' }, ({ skip }) => {
  if (process.platform !== 'linux') skip()
  const command = `ulimit -v 1200000; "${process.execPath}" "${CLI}" "${resolve('test/fixtures/twins/haven.sav')}" --target real`
  expect(exec('sh', ['-c', command])).toMatch(/12 training rows/)
})
