import { readFileSync } from 'node:fs'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { restrictedMean } from '../../trainer/families/restricted-mean/definition.js'

const R = JSON.parse(readFileSync('test/fixtures/restricted.json', 'utf8'))

async function oneLeaf({ weighted, treated, ...options }) {
  const rows = R.rows.map(({ time, event, w, arm }) => ({
    time,
    event,
    ...(weighted && { w }),
    ...(treated && { arm }),
  }))
  const roles = {
    target: 'event',
    time: 'time',
    ...(weighted && { weight: 'w' }),
    ...(treated && { treatment: 'arm' }),
  }
  return loadModel(await train(rows, { ...roles, ...options })).predict({})
}

test.each(R.cases)(
  "one leaf has survfit's mean up to $horizon, overall and by arm (weighted: $weighted)",
  async ({ horizon, weighted, all, control, drug }) => {
    expect((await oneLeaf({ horizon, weighted })).prediction).toBeCloseTo(all, 7)
    const { arms } = await oneLeaf({ horizon, weighted, treated: true })
    expect([arms.control.prediction, arms.drug.prediction]).toEqual([
      expect.closeTo(control, 7),
      expect.closeTo(drug, 7),
    ])
  },
)

test("the preset keeps GUIDE's weights", async () => {
  expect((await oneLeaf({ horizon: 6, preset: 'guide' })).prediction).toBeCloseTo(R.guide, 7)
})

test('the error on new rows allows for censoring and for sampling weights', () => {
  const rmseOf = (rows) =>
    restrictedMean.measure(
      { horizon: 12 },
      rows.map(({ time, event, w }) => ({ predicted: { prediction: 5 }, observed: [event], times: [time], weight: w })),
    ).rmse
  expect(rmseOf(R.rows)).toBeCloseTo(R.rmse, 7)
  expect(rmseOf(R.rows.filter(({ time, event }) => !event && time < 12))).toBeNull()
})
