import { readTable, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { KINDS, mixedRows, sized } from './support/kinds.js'
import { scratch } from './support/shell.js'
import { leafNodes, simulate, splitVariables } from './support/simulate.js'

const { write, run, ok, importText } = scratch()
const byColor = simulate(60, 1, (_, i) => ({ color: i % 3 ? 'blue' : 'red', y: i % 3 ? 'cold' : 'hot' }))
const byAge = simulate(60, 1, (_, i) => ({ age: i, y: i < 20 ? 'young' : 'old' }))

test('an unseen level goes right with a warning, and fails when strict', async () => {
  const { predict } = loadModel(await train(byColor, { target: 'y' }))
  expect(predict({ color: 'teal' })).toMatchObject({
    node: 3,
    prediction: 'cold',
    warnings: [expect.stringMatching(/"color" is "teal"/)],
  })
  expect(() => predict({ color: 'teal' }, { strict: true })).toThrow(/"color" is "teal"/)
})

test('a row gets the same answer alone and in a batch, however its columns are ordered', async () => {
  const rows = mixedRows(200, 1)
  const predictor = loadModel(await train(rows, KINDS.forest))
  const reversed = rows.map((row) => Object.fromEntries(Object.entries(row).reverse()))
  expect(reversed.map((row) => predictor.predict(row))).toEqual(predictor.predictMany(rows))
})

test('a mistyped key warns twice, a null is silent, and a bad number is an error', async () => {
  const { predict } = loadModel(await train(byAge, { target: 'y' }))
  expect(predict({ Agee: 3 }).warnings).toEqual([
    expect.stringMatching(/"Agee" is unknown/),
    expect.stringMatching(/"age" is absent/),
  ])
  expect(predict({ age: null }).warnings).toBeUndefined()
  for (const age of ['old', '0x10', true, [1]]) expect(() => predict({ age })).toThrow(/"age" is .*give a number/)
})

test('1 and "1" are one level, as are TRUE and true', async () => {
  const rows = simulate(80, 1, (_, i) => ({ code: i % 2, flag: i % 4 < 2 ? 'TRUE' : 'FALSE', y: i % 4 }))
  const { predict } = loadModel(await train(rows, { target: 'y', categorical: 'code' }))
  for (const row of [
    { code: 1, flag: true },
    { code: '1', flag: 'TRUE' },
    { code: '1.0', flag: 'true' },
  ]) {
    expect(predict(row)).toEqual({ prediction: 1, node: expect.any(Number) })
  }
})

test('hostile names work as columns, levels and classes, in generated code too', async () => {
  const names = ['__proto__', 'constructor', 'none', 'a"b', '*/', '</script>', '`$' + '{x}`', 'a\u2028b']
  const rows = simulate(400, 1, (_, i) =>
    Object.fromEntries([...names.map((name, k) => [name, i % 8 === k ? name : 'other']), ['y', names[i % 8]]]),
  )
  const model = await train(rows, { target: 'y' })
  const source = ok('compile', write('hostile.json', model), '--to', 'js')
  expect(source).not.toContain('</script>')
  for (const { predict } of [loadModel(model), await importText(source)]) {
    for (const row of rows.slice(0, 8)) {
      const { prediction, probabilities, warnings } = predict(row)
      expect([prediction, warnings]).toEqual([row.y, undefined])
      expect(Object.entries(probabilities).filter(([, p]) => p > 0.05)).toEqual([[row.y, expect.closeTo(1, 0)]])
    }
    expect(predict({}).warnings).toHaveLength(model.inputs.length)
  }
})

test('adjacent doubles are told apart', async () => {
  const rows = simulate(20, 1, (_, i) => ({ x: i % 2 ? 0.1 + 0.2 : 0.3, y: i % 2 ? 'sum' : 'literal' }))
  const { predict } = loadModel(await train(rows, { target: 'y' }))
  expect([predict({ x: 0.3 }).prediction, predict({ x: 0.1 + 0.2 }).prediction]).toEqual(['literal', 'sum'])
})

test('a missing value in a complete column goes to the larger child', async () => {
  expect(loadModel(await train(byAge, { target: 'y' })).predict({ age: null }).prediction).toBe('old')
  const mirrored = byAge.map((row) => ({ ...row, age: -row.age }))
  expect(loadModel(await train(mirrored, { target: 'y' })).predict({ age: null }).prediction).toBe('old')
})

test('500 deep trees compile to tables, load, and report their size', async () => {
  const rows = simulate(500, 1, (r) => ({ x: r.uniform(), z: r.uniform(), y: r.pick(['a', 'b']) }))
  const model = await train(rows, { target: 'y', ensemble: 'forest' })
  const { stdout, stderr } = run(['compile', write('forest.json', model), '--to', 'js'])
  expect(stderr).toMatch(/iB, .*iB gzipped/)
  expect(stdout.match(/\bif ?\(/g).length).toBeLessThan(100)
  expect((await importText(stdout)).predict(rows[0])).toEqual(loadModel(model).predict(rows[0]))
})

test('NA can be Namibia', async () => {
  const path = write('countries.csv', `country,y\n${'NA,1\nDE,2\nFR,3\n'.repeat(10)}`)
  expect(run([path, '--target', 'y']).stderr).toMatch(/"NA" in "country" was read as missing/)
  expect((await readTable(path, { missing: [] })).columns[0].levels).toEqual(['DE', 'FR', 'NA'])
  ok(path, '--target', 'y', '--missing', '', '--out', 'countries.json')
  expect(JSON.parse(ok('predict', 'countries.json', path, '--format', 'json', '--explain'))[0]).toMatchObject({
    prediction: 1,
    path: [expect.stringContaining('NA')],
  })
})

describe('event codes', () => {
  const rows = mixedRows(200, 2)
  const fit = (codes, more) =>
    train(
      rows.map((row) => ({ ...row, event: codes[row.event] })),
      { ...KINDS.survival, ...more },
    )

  test.each([[['FALSE', 'TRUE']], [['alive', 'dead']]])('%s is recoded with a notice', async (codes) => {
    const notices = []
    expect((await fit(codes, { onWarning: (notice) => notices.push(notice) })).leaves).toEqual(
      (await fit([0, 1])).leaves,
    )
    expect(notices).toContainEqual(expect.stringContaining(`"${codes[1]}" is an event`))
  })

  test('1/2 is read as in R, and other codes are refused with the option to use', async () => {
    const { leaves } = await fit([0, 1])
    expect((await fit([1, 2])).leaves).toEqual(leaves)
    await expect(fit([3, 4])).rejects.toThrow(/row \d+, column "event": "[34]" is not an event code.*--event/)
    expect((await fit([3, 4], { event: '4' })).leaves).toEqual(leaves)
  })
})

test.each([{}, { ensemble: 'forest', trees: 20 }, { ensemble: 'bagging', trees: 5 }, { priors: 'equal' }])(
  'a class with one row keeps its probability: %o',
  async (options) => {
    const model = await train([...byAge, { age: 30.5, y: 'rare' }], { target: 'y', ...options })
    const { probabilities } = loadModel(model).predict({ age: 1 })
    expect(Object.keys(probabilities)).toEqual(['old', 'rare', 'young'])
    expect(probabilities.old + probabilities.rare + probabilities.young).toBeCloseTo(1, 12)
  },
)

test('three rows, one row or a constant response give one leaf', async () => {
  expect(
    loadModel(
      await train(
        [1, 2, 6].map((y) => ({ x: y, y })),
        { target: 'y' },
      ),
    ).predict({ x: 0 }),
  ).toEqual({ prediction: 3, node: 1 })
  expect(loadModel(await train([{ x: 1, y: 'a' }], { target: 'y' })).predict({ x: 0 }).probabilities).toEqual({ a: 1 })
  for (const name of ['means', 'multiple', 'polynomial', 'lms', 'quantile', 'quantile-lines']) {
    const model = await train(
      mixedRows(80, 1).map((row) => ({ ...row, y: 0.1 })),
      KINDS[name],
    )
    expect(leafNodes(model)).toHaveLength(1)
    expect(loadModel(model).predict({ x: 1, z: 0.5 }).prediction).toBeCloseTo(0.1, 12)
  }
})

test('a 500-level factor with ten classes is searched, and an identifier is flagged', async () => {
  const rows = simulate(5000, 1, (r, i) => ({
    patient: `p${i}`,
    factor: `level${i % 500}`,
    x: r.uniform(),
    y: `class${i % 10}`,
  }))
  const notices = []
  const model = await train(rows, { target: 'y', onWarning: (notice) => notices.push(notice) })
  expect(notices).toEqual([expect.stringMatching(/"patient" was left out because it looks like an identifier/)])
  expect(splitVariables(model)).toEqual(Array(9).fill('factor'))
})

test('a record with too few fields is an error with both counts', async () => {
  write('short.dat', `${Array(21).fill(1).join(' ')}\n`.repeat(4))
  const path = write(
    'short.dsc',
    `short.dat\nNA\n1\n${Array.from({ length: 22 }, (_, k) => `${k + 1} v${k} ${k ? 'n' : 'd'}`).join('\n')}`,
  )
  await expect(readTable(path)).rejects.toThrow(/short\.dat, line 1: the record has 21 fields.*22 are described/)
})

describe.each(['means', 'multiple', 'polynomial', 'stepwise', 'quantile', 'quantile-lines', 'multiresponse'])(
  'rescaling leaves the %s tree as it was',
  (name) => {
    const rows = mixedRows(400, 3).map((row) => ({
      ...row,
      z: Math.round(row.z * 1000),
      y: Math.round(row.y * 1024) / 1024,
    }))
    const shape = async (change) =>
      (
        await train(
          rows.map((row) => ({ ...row, ...change(row) })),
          sized(KINDS[name]),
        )
      ).training.nodes.map(({ id, rows: count, variable }) => [id, count, variable])

    test.each([
      ['seconds since 1970', ({ z }) => ({ z: 1.7e9 + 60 * z })],
      ['a response near 1e9', ({ y }) => ({ y: 1e9 + y })],
      ['a response near 1e-9', ({ y }) => ({ y: 1e-9 * y })],
    ])('%s', async (_, change) => {
      expect(await shape(change)).toEqual(await shape(() => ({})))
    })
  },
)
