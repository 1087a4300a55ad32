import { simulate } from './simulate.js'

/** A table with every kind of response, and predictors with gaps, ties and levels. */
export const mixedRows = (count, seed) =>
  simulate(count, seed, (r) => {
    const [x, z, g] = [Math.round(r.normal() * 10) / 10, r.uniform(), r.pick(['a', 'b', 'c', 'd'])]
    const arm = r.pick(['control', 'drug'])
    const signal = (x > 0 ? 1.5 : 0) + (g === 'a' ? 1 : 0) + z + (arm === 'drug' && z > 0.5 ? 1 : 0)
    const [death, end, offset] = [r.exponential() / Math.exp(signal - 1), 3 * r.uniform(), r.uniform()]
    return {
      x: r.uniform() < 0.1 ? null : x,
      whyX: offset < 0.1 ? null : x > 0 ? 'high' : 'low',
      z,
      g: r.uniform() < 0.1 ? null : g,
      whyG: g === 'a' ? 'shy' : 'lost',
      hour: Math.round(42 + 3 * signal + 4 * offset),
      day: `2024-0${r.pick([1, 2, 3])}-1${r.pick([0, 4, 8])}`,
      arm,
      offset,
      y: signal + r.normal() / 2,
      y2: r.normal() - signal,
      label: signal + r.normal() / 2 > 2 ? 'high' : x + z > 0.3 ? 'middle' : 'low',
      count: r.poisson(Math.exp(signal + offset - 1)),
      time: Math.ceil(Math.min(death, end) * 100),
      time2: 400 + Math.ceil(100 * r.uniform()),
      event: Number(death <= end),
      entry: Math.floor(Math.min(death, end) * 50 * z),
      years: Math.exp(offset),
      share: signal + offset > 2 ? 1 : 4,
    }
  })

const SPECIAL = [
  'arm',
  'offset',
  'y',
  'y2',
  'label',
  'count',
  'time',
  'time2',
  'event',
  'entry',
  'years',
  'share',
  'whyX',
  'whyG',
  'hour',
]

function kind(options) {
  const named = [
    options.target,
    options.time,
    options.treatment,
    options.offset,
    options.entry,
    options.exposure,
    options.weight,
    Object.keys({ ...options.role, ...options.period }),
  ].flat()
  return { ...options, exclude: SPECIAL.filter((name) => !named.includes(name)) }
}

const survival = { target: 'event', time: 'time' }
const competing = { target: 'label', time: 'time', event: 'middle', competing: ['high'] }
const boosted = { ensemble: 'boosting', trees: 6, learningRate: 0.3, maxDepth: 3 }
const dummies = { role: { g: 'b' } }

/** Every kind of model, as options for `mixedRows`. */
export const KINDS = {
  classification: kind({ target: 'label' }),
  costs: kind({
    target: 'label',
    priors: 'equal',
    costs: [
      [0, 1, 2],
      [3, 0, 1],
      [1, 1, 0],
    ],
  }),
  'linear-splits': kind({ target: 'label', splits: 'linear-first' }),
  kernel: kind({ target: 'label', nodeModel: 'kernel' }),
  'kernel-pair': kind({ target: 'label', nodeModel: 'kernel', bivariate: true }),
  neighbor: kind({ target: 'label', nodeModel: 'neighbor', bivariate: true }),
  means: kind({ target: 'y' }),
  polynomial: kind({ target: 'y', nodeModel: 'polynomial', degree: 3, powerAlpha: 1, truncate: 'winsorize' }),
  multiple: kind({ target: 'y', nodeModel: 'multiple', missingRegressors: 'separate', truncate: 'node', ...dummies }),
  stepwise: kind({ target: 'y', nodeModel: 'stepwise', missingRegressors: 'constant' }),
  ancova: kind({ target: 'y', nodeModel: 'ancova' }),
  lms: kind({ target: 'y', family: 'lms', nodeModel: 'polynomial' }),
  quantile: kind({ target: 'y', quantiles: [0.5, 0.1, 0.9] }),
  'quantile-lines': kind({ target: 'y', quantiles: [0.4, 0.5], nodeModel: 'multiple' }),
  poisson: kind({ target: 'count', offset: 'offset', nodeModel: 'multiple' }),
  rates: kind({ target: 'count', family: 'poisson' }),
  exposure: kind({ target: 'count', exposure: 'years' }),
  tweedie: kind({ target: 'count', exposure: 'years', variancePower: 1.5, nodeModel: 'multiple' }),
  survival: kind(survival),
  'own-curves': kind({ ...survival, nodeModel: 'kaplan-meier', entry: 'entry' }),
  'competing-tree': kind({ ...competing, entry: 'entry' }),
  'survival-lines': kind({ ...survival, nodeModel: 'polynomial' }),
  'subgroup-means': kind({ target: 'y', treatment: 'arm', subgroupAlpha: 1 }),
  'subgroup-poisson': kind({ target: 'count', offset: 'offset', treatment: 'arm', subgroup: 'gs' }),
  'subgroup-survival': kind({ ...survival, treatment: 'arm', nodeModel: 'polynomial' }),
  propensity: kind({ target: 'y', treatment: 'arm', family: 'propensity' }),
  multiresponse: kind({ target: ['y', 'y2'] }),
  longitudinal: kind({ target: ['y', 'y2'], time: ['time', 'time2'] }),
  logistic: kind({ target: 'event', family: 'logistic' }),
  'logistic-lines': kind({
    target: 'event',
    family: 'logistic',
    nodeModel: 'multiple',
    missingRegressors: 'indicator',
    role: { g: 'i' },
  }),
  'subgroup-logistic': kind({ target: 'event', family: 'logistic', treatment: 'arm' }),
  'restricted-mean': kind({ ...survival, family: 'restricted-mean', horizon: 80 }),
  'subgroup-restricted': kind({ ...survival, horizon: 80, treatment: 'arm' }),
  'subgroup-responses': kind({ target: ['y', 'y2'], treatment: 'arm' }),
  'subgroup-curves': kind({ target: ['y', 'y2'], time: ['time', 'time2'], treatment: 'arm', subgroup: 'gs' }),
  periodic: kind({ target: 'y', period: { hour: 12 } }),
  flagged: kind({ target: 'y', role: { whyX: 'm', whyG: 'm' } }),
  forest: kind({ target: 'label', ensemble: 'forest', trees: 4, minNode: 5, randomMissing: true }),
  'regression-forest': kind({ target: 'y', ensemble: 'forest', trees: 4, minNode: 8 }),
  bagging: kind({ target: 'label', ensemble: 'bagging', trees: 4, splits: 'linear-first' }),
  'packed-forest': kind({ target: 'label', ensemble: 'forest', trees: 4, minNode: 5, maxSize: 1 }),
  'survival-forest': kind({ ...survival, ensemble: 'forest', trees: 4 }),
  'bagged-rates': kind({ target: 'count', offset: 'offset', ensemble: 'bagging', trees: 4 }),
  'weighted-forest': kind({ target: 'label', weight: 'share', ensemble: 'forest', trees: 4, minNode: 5 }),
  'weighted-means': kind({ target: 'y', weight: 'share', ensemble: 'forest', trees: 4, minNode: 8, maxSize: 1 }),
  'weighted-rates': kind({ target: 'count', offset: 'offset', weight: 'share', ensemble: 'bagging', trees: 4 }),
  'boosted-range': kind({ target: 'event', family: 'least-squares', ...boosted, learningRate: 1, prune: 'none' }),
  'boosted-classes': kind({ target: 'label', ...boosted }),
  'boosted-pair': kind({ target: 'event', family: 'classification', priors: 'equal', ...boosted }),
  'boosted-means': kind({ target: 'y', ...boosted }),
  'boosted-quantiles': kind({ target: 'y', quantiles: [0.5, 0.1, 0.9], ...boosted }),
  'boosted-rates': kind({ target: 'count', exposure: 'years', ...boosted }),
  'boosted-gamma': kind({ target: 'time', variancePower: 2, monotone: { z: 'down' }, ...boosted }),
  'boosted-survival': kind({ ...survival, ...boosted }),
  'competing-boosting': kind({ ...competing, ...boosted, hazardPeriods: 2 }),
  'boosted-periods': kind({ ...survival, ...boosted, hazardPeriods: 3 }),
  'forest-periods': kind({ ...survival, ensemble: 'forest', trees: 4, hazardPeriods: 2 }),
}

/** Single trees are kept at a few leaves, whatever cross-validation would choose. */
export const sized = (options) => (options.ensemble ? options : { ...options, prune: 'none', leaves: 6 })

export const WITH_INTERVALS = [
  ...['classification', 'costs', 'means', 'multiple', 'quantile', 'poisson', 'exposure', 'survival', 'own-curves'],
  ...['survival-lines', 'subgroup-survival', 'regression-forest', 'boosted-means', 'boosted-quantiles'],
  ...['logistic', 'subgroup-logistic', 'tweedie', 'competing-tree'],
]
