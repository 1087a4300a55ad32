/** Survival models small enough to work out by hand. Each splits on x at 0. */

const common = {
  family: 'survival',
  target: 'status',
  inputs: [{ name: 'x', kind: 'numeric' }],
  derived: [],
  ignored: [],
  missingCodes: [],
  splits: { variable: [0], cut: [0], missingLeft: [1] },
  baseline: { times: [1, 2, 3, 4], cumulativeHazard: [0.1, 0.3, 0.6, 1], lastFollowUp: 5 },
  times: [1, 2, 3, 4],
  stepped: true,
}

const { log } = Math
const STUMP = [0, -1, -2]

/** Relative risks of 1 and 2. */
export const proportional = {
  ...common,
  formatVersion: 1,
  trees: [STUMP],
  leaves: [0, log(2)],
  support: {
    leaves: [2, 3].map((node) => ({ node, rows: 10, covariance: [[0.1]], drift: [[0], [0], [0]] })),
    knots: [0, 1, 4],
    variances: [0, 0.5, 0.1],
  },
}

const survival = [0.8, 0.7, (0.7 * 4) / 6]
const greenwood = [2 / 80, 2 / 80 + 1 / 56, 2 / 80 + 1 / 56 + 2 / 24]

/**
 * Left, ten subjects: two have the first cause at 1, one the second at 2, one is censored at 2.5, one has each cause at
 * 3, and four are censored at 5. Right, two subjects: one has the first cause at 1, and the other the second at 2.
 */
export const competingTree = (causes = ['2', '1']) => ({
  ...common,
  formatVersion: 3,
  features: ['causes'],
  causes,
  trees: [STUMP],
  leaves: [0, log(2)],
  curves: [
    {
      times: [1, 2, 3],
      cumulativeHazard: survival.map((share) => -log(share)),
      variances: survival.map((share, k) => greenwood[k] / log(share) ** 2),
      lastFollowUp: 5,
      incidence: [
        [0.2, 0.2, 0.2 + 0.7 / 6],
        [0, 0.1, 0.1 + 0.7 / 6],
      ],
    },
    {
      times: [1, 2],
      cumulativeHazard: [log(2), 750],
      variances: [0.5 / log(2) ** 2, 0.5 / 750 ** 2],
      lastFollowUp: 2,
      incidence: [
        [0.5, 0.5],
        [0, 0.5],
      ],
    },
  ],
  support: {
    leaves: [2, 3].map((node) => ({ node, rows: 10, covariance: [[0.1]], drift: [[0]] })),
    knots: [0],
    variances: [0],
  },
})

/** On the right, the risk is 3 up to time 2 and then 0.5. The first is a mean of log 9 and 0, with equal weights. */
export const forestWithPeriods = {
  ...common,
  formatVersion: 3,
  features: ['periods', 'leafWeights'],
  ensemble: 'forest',
  periods: [2],
  trees: [STUMP, [0, -1, -3], [-1], [0, -1, -4]],
  leaves: [0, log(9), log(1 / 16), 0],
  leafWeights: [2, 2, 1, 3],
}

/** On the right, the first cause's risk is 3 up to time 2 and then 0.5, and the second's is 1 and then 2. */
export const competingBoosting = (causes = ['2', '1']) => ({
  ...common,
  formatVersion: 3,
  features: ['causes', 'periods'],
  ensemble: 'boosting',
  causes,
  periods: [2],
  competing: [{ times: [2, 2.5], cumulativeHazard: [0.4, 0.4004], lastFollowUp: 5 }],
  trees: Array(4).fill([0, -1, -1]),
  leaves: [[0, 0, 0, 0]],
  boosting: { start: [0, 0, 0, 0], steps: [0, log(3), 0, log(0.5), 0, 0, 0, log(2)], rows: Array(8).fill(5) },
})

export const thin = { ...proportional, baseline: { ...common.baseline, thinUntil: 2 } }
