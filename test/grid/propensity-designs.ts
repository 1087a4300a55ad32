/** Simulated observational studies. In each, the population's average effect of the last arm is `truth`, by default 1. */
import { generator } from '../support/simulate.js'

const logistic = (score) => 1 / (1 + Math.exp(-score))
const predictors = (r) => ({ a: r.normal(), b: r.normal(), c: r.normal(), d: r.uniform(), kind: r.pick('pqr') })

/** `keep` is a row's chance of being sampled, whose inverse is its weight. */
function study({ count = 600, odds, outcome, keep, truth = 1 }) {
  return {
    truth,
    options: keep ? { weight: 'w' } : {},
    table(seed) {
      const [r, rows] = [generator(seed * 7919), []]
      while (rows.length < count) {
        const x = predictors(r)
        const treated = +(r.uniform() < logistic(odds(x)))
        const row = { ...x, arm: treated ? 'drug' : 'control', y: outcome(x, treated, r) }
        if (!keep) rows.push(row)
        else if (r.uniform() < keep(row)) rows.push({ ...row, w: 1 / keep(row) })
      }
      return rows
    },
  }
}

/** `s` and `t` belong to the group. Whole groups are treated, or else rows are, with an effect that varies by group. */
function clustered({ sizes, whole = true, ownPredictors = false, weighted = false }) {
  return {
    truth: 1,
    options: { group: 'g', ...(weighted && { weight: 'w' }) },
    table(seed) {
      const r = generator(seed * 7919)
      return sizes.flatMap((size, g) => {
        const [shared, slope, s, t, w] = [r.normal(), r.normal(), r.normal(), r.normal(), 1 + 4 * r.uniform()]
        const arm = g < 4 ? g % 2 : +(r.uniform() < logistic(ownPredictors ? 0.5 * s : 0))
        return Array.from({ length: size }, () => {
          const x = predictors(r)
          const treated = whole ? arm : +(r.uniform() < logistic(0.6 * x.a))
          const y = treated * (whole ? 1 : 1 + 0.7 * slope) + x.a + (ownPredictors ? s : 0) + 0.7 * shared + r.normal()
          return {
            g: `g${g}`,
            ...x,
            ...(ownPredictors && { s, t }),
            ...(weighted && { w }),
            arm: treated ? 'drug' : 'control',
            y,
          }
        })
      })
    },
  }
}

const sizesOf = (count, step) => Array.from({ length: count }, (_, g) => 4 + step * g)
const smooth = ({ a, b }) => 0.5 * (a + b)
const linear = ({ a, b }, treated, r) => treated + a + b + r.normal()

export const STUDIES = {
  'smooth confounding': study({
    odds: smooth,
    outcome: ({ a, b }, t, r) => t + Math.exp(a / 2) + 2 * Math.sin(b) + r.normal(),
  }),
  'confounding by a product': study({ odds: ({ a, b }) => a * b, outcome: ({ a, b }, t, r) => t + a * b + r.normal() }),
  'slight confounding by a product': study({
    odds: ({ a, b }) => 0.2 * a * b,
    outcome: ({ a, b }, t, r) => t + 2 * a * b + r.normal(),
  }),
  'confounding by a square': study({
    odds: ({ a }) => 0.6 * (a * a - 1),
    outcome: ({ a }, t, r) => t + 2 * Math.abs(a) + r.normal(),
  }),
  'confounding by a chessboard': study({
    odds: ({ a, b }) => 0.7 * Math.sign(a * b),
    outcome: ({ a, b }, t, r) => t + Math.sign(a * b) + r.normal(),
  }),
  'confounding by a step': study({
    odds: ({ a }) => (a > 0.5 ? 1 : -0.5),
    outcome: ({ a }, t, r) => t + 2 * (a > 0.5) + r.normal(),
  }),
  'a small arm with a large variance': study({
    odds: (x) => smooth(x) - 2.2,
    outcome: ({ a }, t, r) => t + a + (1 + 3 * t) * r.normal(),
  }),
  'an effect that varies': study({
    odds: (x) => smooth(x) - 1,
    outcome: ({ a, b }, t, r) => t * (1 + 2 * a) + b + r.normal(),
  }),
  'a binary outcome': study({ odds: smooth, outcome: ({ a }, _, r) => +(r.uniform() < logistic(a - 1)), truth: 0 }),
  'a rare outcome in a small arm': study({
    odds: (x) => smooth(x) - 2,
    outcome: ({ a }, _, r) => +(r.uniform() < logistic(0.5 * a - 3.2)),
    truth: 0,
  }),
  'weights that go with the effect': study({
    odds: smooth,
    outcome: ({ a, d }, t, r) => t * 2 * (d > 0.5) + a + r.normal(),
    keep: ({ d }) => (d > 0.5 ? 1 : 0.2),
  }),
  'weights that go with the response': study({
    odds: smooth,
    outcome: linear,
    keep: ({ y, arm }) => (y > 1 && arm === 'drug' ? 1 : 0.25),
  }),
  'forty treated groups': clustered({ sizes: Array(40).fill(15) }),
  'ten unequal treated groups': clustered({ sizes: sizesOf(10, 10) }),
  'sixteen treated groups with predictors of their own': clustered({ sizes: sizesOf(16, 4), ownPredictors: true }),
  'twenty weighted groups': clustered({ sizes: sizesOf(20, 2), weighted: true }),
  'twelve groups that hold both arms': clustered({ sizes: sizesOf(12, 8), whole: false }),
  'three arms': {
    truth: 1,
    options: {},
    table(seed) {
      const r = generator(seed * 7919)
      return Array.from({ length: 600 }, () => {
        const x = predictors(r)
        const k = r.uniform() < logistic(0.6 * x.a - 1.2) ? 2 : +(r.uniform() < logistic(0.6 * x.b))
        return { ...x, arm: ['control', 'dose1', 'dose2'][k], y: k / 2 + x.a + x.b + (1 + k) * r.normal() }
      })
    },
  },
}
