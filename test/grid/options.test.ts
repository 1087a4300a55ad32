// @module-tag slow
// In every column of the grid an option is refused, or changes the model, or draws a warning. The data are simulated.
import { InputError, train } from 'guide-trees'
import { expect, test } from 'vitest'
import { flagOf } from '../../trainer/options/spec.js'
import { roleSpecs, trainingSpecs } from '../../trainer/options/training.js'
import { simulate } from '../support/simulate.js'
import { COLUMNS, TREES } from './columns.js'

const WARNED = new Error('the option drew its warning')

/** These make another column of the grid, add scores to it, or leave a model of this size as it is. */
const PASSED_OVER = [
  ...Object.keys(roleSpecs),
  'family',
  'nodeModel',
  'ensemble',
  'threads',
  'maxSize',
  'importance',
  'dif',
]

/** Values to try, where the definition does not list them. */
const VALUES = {
  horizon: [0.2],
  variancePower: [1.2],
  monotone: [{ x: 'down' }],
  priors: ['equal', [0.9, 0.1]],
  costs: [
    [
      [0, 9],
      [1, 0],
    ],
  ],
  shrinkage: [50],
  quantiles: [[0.2]],
  subgroupAlpha: [0, 1],
  minArm: [30],
  calibrate: [20],
  iterations: [1],
  degree: [3],
  powerAlpha: [0, 1],
  fEnter: [1000],
  fDelete: [0],
  maxRegressors: [1],
  responseWeights: [[1, 1000]],
  segments: [1],
  segmentBreaks: [[0.1]],
  gridPoints: [5],
  runOff: [1],
  minNode: [25],
  minEvents: [60],
  maxDepth: [0],
  splitFraction: [0],
  splitPoints: [1],
  testFraction: [0.3],
  prune: ['none'],
  folds: [3],
  se: [1000, 0],
  leaves: [1],
  rootRank: [2, 3],
  seed: [2],
  trees: [1],
  learningRate: [1],
  hazardPeriods: [2],
  mtry: [1, 5],
  alpha: [0.5],
  permutations: [20],
}

function valuesOf(name) {
  const { argument, expected } = trainingSpecs[name]
  if (name in VALUES) return VALUES[name]
  if (!argument) return [true]
  if (!expected.startsWith('one of')) throw new Error(`add some values of ${name} to this test`)
  return argument.split('|').filter((value) => value !== trainingSpecs[name].fallback)
}

const variant = (column, name, options) => ({
  ...column,
  name: `${column.name}, ${name}`,
  options: { ...column.options, ...options },
})

const MORE_COLUMNS = TREES.flatMap((column) => [
  ...(column.definition.nodeModels.includes('kaplan-meier')
    ? [variant(column, 'kaplan-meier', { nodeModel: 'kaplan-meier' })]
    : []),
  ...(column.definition.roles.subgroups ? [variant(column, 'subgroups', { treatment: 'arm' })] : []),
])

/** Several predictors matter, alone and in a pair, and some values are missing. */
const tableOf = ({ family, options, respond }, size, seed) =>
  simulate(size, seed, (r, i) => {
    const [x, z, u] = [r.uniform(), r.exponential(), r.normal()]
    const [site, arm] = [r.pick([2, 10, 30]), r.pick(['control', 'drug'])]
    const main = 2 * +(x > 0.4) + 2 * +(z > 1.5) - 1.5 * +(site === 2) + Math.sign(u * (x - 0.7)) - 1
    const effect = options.treatment && family !== 'propensity' && arm === 'control' ? -main : main
    const row = {
      x,
      z: r.uniform() < 0.15 ? null : z,
      u,
      site,
      ...(options.treatment && { arm }),
      ...respond(r, effect),
    }
    if (family === 'survival') row[options.time] = Number(row[options.time].toPrecision(2))
    if ('y2' in row && r.uniform() < 0.15) row.y2 = null
    return { ...row, ...(options.weight && { w: r.exponential() }), ...(options.group && { ward: i >> 2 }) }
  })

/** A small fit shows most effects. The rest are looked for in larger tables and deeper trees. */
function trialsOf(column) {
  const { ensemble } = column.options
  const own = { ...column.options, categorical: 'site', ...(ensemble && { trees: 2 }) }
  const folds = ensemble !== 'forest' && column.family !== 'propensity' ? { folds: 2 } : {}
  const deep = ensemble === 'forest' ? { trees: 10 } : { prune: 'none', maxDepth: column.learner === 'linear' ? 2 : 5 }
  return [
    { rows: tableOf(column, 70, 1), options: { ...own, ...folds, maxDepth: column.learner === 'linear' ? 1 : 2 } },
    { rows: tableOf(column, 30, 8), options: { ...own, ...folds } },
    ...[2, 3, 4, 5, 6, 7].flatMap((seed) => [
      { rows: tableOf(column, 400, seed), options: { ...own, ...deep } },
      { rows: tableOf(column, 150, seed), options: { ...own, ...folds, maxDepth: 3 } },
    ]),
  ]
}

/** All that a fit says. Of its recorded options only the depth counts, which is all that `sizes` sets in a small tree. */
const contentOf = ({ training: { options, ...training }, ...model }, name) =>
  JSON.stringify([model, training, name === 'sizes' && options.maxDepth])

const baselineOf = (trial) => (trial.model ??= train(trial.rows, trial.options))

/** The warning about an option comes before the fit, which it stops here to save time. */
async function outcomeOf(trial, name, value) {
  const onWarning = (message) => {
    if (message.startsWith(`${flagOf(name)} does nothing`)) throw WARNED
  }
  try {
    const folds = name === 'prune' ? undefined : trial.options.folds
    const model = await train(trial.rows, { ...trial.options, folds, [name]: value, onWarning })
    const baseline = await baselineOf(trial)
    if (contentOf(model, name) !== contentOf(baseline, name)) return 'changed'
    return value === baseline.training.options[name] ? 'default' : 'same'
  } catch (error) {
    if (error === WARNED) return 'warned'
    if (error instanceof InputError) return 'refused'
    throw error
  }
}

async function faultsOf(column, names) {
  const [first, ...others] = trialsOf(column)
  const [faults, idle] = [[], {}]
  for (const name of names) {
    const outcomes = []
    for (const trial of [first, ...others]) {
      for (const value of valuesOf(name))
        if (!outcomes.includes('changed')) outcomes.push(await outcomeOf(trial, name, value))
      if (trial === first && outcomes.includes('warned')) idle[name] = valuesOf(name)[outcomes.indexOf('warned')]
      if (name in idle || outcomes.includes('changed') || !outcomes.includes('same')) break
    }
    if (outcomes.includes('same') && !outcomes.includes('changed'))
      faults.push(`${name} has no effect, and draws no warning`)
  }
  if (contentOf(await train(first.rows, { ...first.options, ...idle })) !== contentOf(await baselineOf(first)))
    faults.push(`one of ${Object.keys(idle)} has an effect, and is said to have none`)
  return faults
}

/** Honoured, with an effect that these tables cannot show. With two classes, signs and residuals give one test. */
const UNSEEN = {
  'logistic, constant': ['variableTest'],
  'classification, constant': ['runOff'],
  'least-squares, linear': ['runOff'],
  'lms, constant': ['runOff', 'cvStatistic'],
  'lms, linear': ['cvStatistic'],
  'poisson, constant, power 2': ['runOff'],
  'poisson, linear, power 1.5': ['runOff'],
  'propensity, constant': ['seed', 'priors'],
}

const NAMES = Object.keys(trainingSpecs).filter((name) => !PASSED_OVER.includes(name))

test.each([...COLUMNS, ...MORE_COLUMNS])('$name: an option has an effect or draws a warning', async (column) => {
  expect(
    (
      await faultsOf(
        column,
        NAMES.filter((name) => !UNSEEN[column.name]?.includes(name)),
      )
    ).join('; '),
  ).toBe('')
})

const SAMPLED = COLUMNS.flatMap((column) => [
  variant(column, 'weighted', { weight: 'w' }),
  variant(column, 'grouped', { group: 'ward' }),
])

test.each(SAMPLED)('$name: an option of the sampling design has an effect or draws a warning', async (column) => {
  expect((await faultsOf(column, ['standardErrors', 'testWeights'])).join('; ')).toBe('')
})
