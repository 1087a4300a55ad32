import { hasLinearLeaves, inFamily, withLeaves, without } from '../conditions.js'
import { type Condition, option, type Scope, type ScopedSpecs, TREE } from '../scope.js'
import { choice, real, toggle, whole } from '../spec.js'

const linearLeaves: Condition = {
  what: 'a linear --node-model',
  holds: ({ options }) => hasLinearLeaves(options),
}

const plainMultiple: Condition = {
  what: 'multiple least-squares leaves and no treatment',
  holds: ({ options, treated }) => options.nodeModel === 'multiple' && !treated,
}

const withDeletion: Condition = {
  what: 'a search that deletes regressors, which --stepwise forward does not',
  holds: ({ options }) => options.stepwise !== 'forward',
}

const limitsOfFamily: Condition = {
  what: 'none, winsorize or fitted in this family',
  holds: ({ traits, options }) =>
    !traits.words.logOf || ['none', 'winsorize', 'fitted'].includes(options.truncate ?? 'none'),
}

const LINEAR: Scope = { families: 'all', needs: [linearLeaves], learners: TREE }
const POLYNOMIAL: Scope = { ...LINEAR, needs: [withLeaves('polynomial')] }
const STEPWISE: Scope = { ...LINEAR, needs: [withLeaves('stepwise', 'ancova')] }

export const linearSpecs = {
  degree: option(whole(1, 6, 'highest power in polynomial leaves'), { fallback: 1, ...POLYNOMIAL }),
  powerAlpha: option(real(0, 1, 'level at which top powers are dropped; 1 keeps them all'), {
    fallback: 0.05,
    ...POLYNOMIAL,
  }),
  noIntercept: option(toggle('fit multiple least-squares leaves through the origin'), {
    families: ['least-squares'],
    needs: [plainMultiple],
    learners: TREE,
  }),
  stepwise: option(choice(['forward-backward', 'forward', 'all-subsets'], 'search of stepwise leaves'), {
    fallback: 'forward-backward',
    ...STEPWISE,
  }),
  fEnter: option(real(0, 1e6, 'F for a regressor to enter'), { fallback: 4, ...STEPWISE }),
  fDelete: option(real(0, 1e6, 'F below which a regressor leaves'), {
    fallback: 3.99,
    ...STEPWISE,
    when: [withDeletion],
  }),
  maxRegressors: option(whole(1, 1e4, 'most regressors that stepwise and ancova leaves select'), STEPWISE),
  truncate: option(
    choice(
      ['none', 'node', 'node-widened', 'global', 'winsorize', 'fitted'],
      'limits on linear predictions (default: global; fitted for rates and risks)',
    ),
    { ...LINEAR, needs: [linearLeaves, limitsOfFamily] },
  ),
  extrapolate: option(toggle('lines of quantiles, rates and risks have no limits by default'), {
    ...LINEAR,
    when: [inFamily('quantile', 'poisson', 'logistic', 'survival'), without('truncate')],
  }),
  missingRegressors: option(
    choice(
      ['mean', 'separate', 'constant', 'indicator'],
      'rows missing a regressor take its mean, get their own equation or a constant, or take its mean and a term of their own',
    ),
    { fallback: 'mean', ...LINEAR },
  ),
} satisfies ScopedSpecs
