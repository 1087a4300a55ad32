// One leaf against R's glm with statmod's tweedie, whose results test/fixtures/tweedie.R wrote.
import { readFileSync } from 'node:fs'
import { evaluate, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'

const { rows, fits } = JSON.parse(readFileSync('test/fixtures/tweedie.json', 'utf8'))
const optionsOf = (target, variancePower) => ({
  target,
  variancePower,
  exposure: 'years',
  weight: 'w',
  exclude: target === 'cost' ? 'claims' : 'cost',
})

test.each(fits)(
  '$target at a power of $power has the fit and the deviance of glm',
  async ({ target, power, coefficients, errors, deviance }) => {
    const [intercept, slope = 0] = coefficients
    const nodeModel = slope ? 'multiple' : 'constant'
    const model = await train(rows, { ...optionsOf(target, power), nodeModel, maxDepth: 0, prune: 'none' })
    for (const x of [0, 1])
      expect(Math.log(loadModel(model).predict({ x, years: 2 }).prediction / 2)).toBeCloseTo(intercept + slope * x, 6)
    expect((await evaluate(model, rows)).deviance / deviance).toBeCloseTo(1, 8)
    if (slope) expect(model.training.nodes[0].coefficients[1].se / errors[1]).toBeCloseTo(1, 1)
  },
)

test.each([
  { prune: 'none', leaves: 3 },
  { ensemble: 'boosting', trees: 20 },
])("the amounts' units change nothing, with %j", async (options) => {
  const ratesOf = async (scale) => {
    const scaled = rows.map((row) => ({ ...row, claims: scale * row.claims }))
    const model = await train(scaled, { ...optionsOf('claims', 1.5), ...options })
    return loadModel(model)
      .predictMany(rows)
      .map(({ rate }) => rate / scale)
  }
  expect(await ratesOf(1e-6)).toEqual((await ratesOf(1)).map((rate) => expect.closeTo(rate, 2)))
})

test.each([
  [optionsOf('claims', 2), /row \d+, column "claims": 0 is not allowed.*1\.5/],
  [{ ...optionsOf('claims', 1.5), ensemble: 'forest' }, /a single tree or boosting/],
  [{ ...optionsOf('claims', 1.5), family: 'least-squares', exposure: undefined }, /poisson/],
])('%j is refused', (options, message) => expect(train(rows, options)).rejects.toThrow(message))
