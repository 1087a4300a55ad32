// The solvers where they are hardest pressed. Each expected value has a closed form.
import { expect, test } from 'vitest'
import { logisticRegression, tweedieRegression } from '../../trainer/stats/regression/glm.js'
import { twoSidedP } from '../../trainer/stats/tails.js'

const sampleOf = (x, y, weight = y.map(() => 1)) => ({
  columns: [Float64Array.from(x, () => 1), Float64Array.from(x)],
  y: Float64Array.from(y),
  weight: Float64Array.from(weight),
  intercept: true,
})

test.each([1, 0.1, 0.001])("Firth's fit adds half an event and half a non-event to a group of weight %d", (small) => {
  const fit = logisticRegression(sampleOf([0, 0, 0, 1], [0, 0, 1, 1], [1, 1, 1, small])).solve([0, 1])
  const [first, difference] = fit.coefficients
  expect(fit.penalized).toBe(true)
  expect(first).toBeCloseTo(Math.log(1.5 / 2.5), 7)
  expect(first + difference).toBeCloseTo(Math.log((small + 0.5) / 0.5), 7)
})

test("a gamma fit gives each group's mean, though one amount is next to nothing", () => {
  const sample = sampleOf([0, 0, 0, 1, 1], [1e-18, 2, 4, 5, 15])
  const [first, difference] = tweedieRegression(sample, sample.columns[0], 2).solve([0, 1]).coefficients
  expect(Math.exp(first)).toBeCloseTo(2, 7)
  expect(Math.exp(first + difference)).toBeCloseTo(10, 7)
})

test.each([5, Number.POSITIVE_INFINITY])('an infinite statistic on %d degrees of freedom has a p-value of 0', (df) => {
  expect(twoSidedP(Number.POSITIVE_INFINITY, df)).toBe(0)
})
