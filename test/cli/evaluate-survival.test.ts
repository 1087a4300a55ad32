// @module-tag slow
import { train } from 'guide-trees'
import { describe, expect, test } from 'vitest'
import { scratch } from '../support/shell.js'
import { average, simulate, toCsv } from '../support/simulate.js'

const { write, json, ok, run } = scratch()
const scores = (times) => times.map((time) => ({ time, score: expect.any(Number) }))

describe('delayed entry', async () => {
  const rows = simulate(800, 1, (r) => {
    const [x, entry] = [r.uniform(), 50 + 10 * r.uniform()]
    const [life, end] = [r.exponential() * (x > 0.5 ? 4 : 16), 20 * r.uniform()]
    return { x, entry, exit: entry + Math.min(life, end), died: +(life < end) }
  })
  const trained = await train(rows, { target: 'died', time: 'exit', entry: 'entry' })
  const [model, data] = [write('late.json', trained), write('late.csv', toCsv(rows))]
  const renamed = write('renamed.csv', toCsv(rows.map(({ entry, ...row }) => ({ ...row, start: entry }))))

  test('held-out figures begin once enough rows have entered', () => {
    const { span, brier, auc, integratedBrier, nullIntegratedBrier } = trained.training.heldOut
    expect([Math.floor(span.from), brier, auc]).toEqual([50, scores([55, 60, 65, 70]), scores([55, 60, 65, 70])])
    expect(integratedBrier).toBeLessThan(0.9 * nullIntegratedBrier)
    expect(ok('show', model)).toMatch(/integrated Brier score from time 50\..*time +Brier score +AUC/s)
  })

  test('a compiled model, and a renamed column, give the same figures', () => {
    const result = json('evaluate', model, data, '--json')
    ok('compile', model, '--to', 'json', '--out', 'compiled.json')
    expect(json('evaluate', 'compiled.json', data, '--json')).toEqual(result)
    expect(json('evaluate', model, renamed, '--json', '--entry', 'start')).toEqual(result)
    expect(result.intervals.integratedBrier[0]).toBeLessThan(result.integratedBrier)
  })

  test('a table without the column draws one warning, and a bad value an error', () => {
    expect(run(['evaluate', model, renamed]).stderr).toMatch(/^warning: .*no column "entry".*from time 0.*--entry\n$/)
    expect(run(['evaluate', model, data, '--entry', 'start']).status).toBe(2)
    expect(
      run(['evaluate', model, write('bad.csv', toCsv(rows.with(1, { ...rows[1], entry: 'soon' })))]),
    ).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/line 3, column "entry"/),
    })
  })

  test('times before anyone entered, or after all had left, have no score', () => {
    const { stdout, stderr } = run(['evaluate', model, data, '--json', '--times', '40,60,200'])
    expect(JSON.parse(stdout).brier.map(({ score }) => score)).toEqual([null, expect.any(Number), null])
    expect(stderr).toContain('give later --times')
  })
})

test('compare shows a worse curve that concordance hides', () => {
  // One group fails early or not at all, and the other late.
  const rows = simulate(1000, 1, (r, i) => {
    const life = i % 2 ? (r.uniform() < 0.6 ? r.uniform() : 20) : 6 + 3 * r.uniform()
    return { g: i % 2 ? 'early' : 'late', x: r.uniform(), t: Math.min(life, 10), e: +(life < 10) }
  })
  const flags = ['compare', write('crossing.csv', toCsv(rows)), '--target', 'e', '--time', 't']
  const { span, models } = json(...flags, '--json')
  expect([span, models.map(({ errors }) => errors.integratedBrier > 0)]).toEqual([
    { from: 0, to: 10 },
    models.map(() => true),
  ])
  expect(ok(...flags)).toMatch(/concordance +integrated Brier score.*mean from time 0 to 10/s)
})

describe('competing risks', async () => {
  const rows = simulate(600, 1, (r, i) => {
    const [own, other] = [r.exponential() * (i % 2 ? 3 : 12), 6 * r.exponential()]
    return {
      x: i % 2,
      t: Math.min(own, other, 8),
      end: Math.min(own, other) > 8 ? 'well' : own < other ? 'relapse' : 'death',
    }
  })
  const options = { target: 'end', time: 't', event: 'relapse', competing: ['death'] }
  const [model, data] = [write('causes.json', await train(rows, options)), write('causes.csv', toCsv(rows))]

  test("the Brier score is of the first cause's incidence", () => {
    // No one is censored before time 8, so a leaf's incidence is a plain share.
    const relapsed = ({ t, end }) => t <= 5 && end === 'relapse'
    const shares = [0, 1].map((side) => average(rows.filter(({ x }) => x === side).map(relapsed)))
    const { stdout, stderr } = run(['evaluate', model, data, '--json', '--times', '5'])
    expect(JSON.parse(stdout).brier[0].score).toBeCloseTo(average(shares.map((p) => p * (1 - p))), 6)
    expect(stderr).toContain('"relapse" is the event, competing with "death"; censoring is "well"')
  })

  test('other codes can be named, but not so that another cause is measured', () => {
    const recoded = write('recoded.csv', toCsv(rows.map((row) => ({ ...row, end: row.end.length }))))
    expect(json('evaluate', model, recoded, '--json', '--event', '7', '--competing', '5')).toEqual(
      json('evaluate', model, data, '--json'),
    )
    expect(run(['evaluate', model, data, '--event', 'death'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('both the event and a competing one'),
    })
  })
})
