/** The options that say what kind of model is fitted. */
import { FAMILIES } from '../../../shared/families/index.js'
import type { FamilyName } from '../../../shared/model.js'
import { hasLinearLeaves, isPruned, isTweedie, notKaplanMeier, withLeaves, withTreatment } from '../conditions.js'
import {
  type Condition,
  EVERY_LEARNER,
  EVERYWHERE,
  MODELS,
  option,
  type ScopedSpecs,
  TREE,
  TREE_AND_SCORES,
  type Value,
} from '../scope.js'
import { choice, real, type Spec, shares, toggle, whole } from '../spec.js'

const isAmounts = (value: unknown): boolean => Array.isArray(value) && value.every((x) => Number.isFinite(x) && x >= 0)

// The command line reads these two from files before they are checked.
const priors: Spec<'estimated' | 'equal' | number[]> = {
  help: 'class priors; a file lists one per class, in sorted order (default: estimated)',
  argument: 'estimated|equal|FILE',
  expected: 'estimated, equal, or one positive number per class',
  accepts: (value) =>
    value === 'estimated' || value === 'equal' || (isAmounts(value) && !(value as number[]).includes(0)),
  fromText: (value) => value,
}
const costs: Spec<number[][]> = {
  help: 'misclassification costs: row i, column j is the cost of predicting i when the truth is j',
  argument: 'FILE',
  expected: 'a square table of numbers, none negative',
  accepts: (value) => Array.isArray(value) && value.every((row) => isAmounts(row) && row.length === value.length),
  fromText: (value) => value,
}

const untreatedKaplanMeier: Condition = {
  what: 'no treatment for kaplan-meier',
  holds: ({ options, treated }) => options.nodeModel !== 'kaplan-meier' || !treated,
}

/** The other kinds of leaf also decide the family, the use of weights or the tests of pairs. */
const leavesMatter: Condition = {
  what: 'a model to be fitted, where importance scores come from constant leaves',
  holds: ({ learner, options }) => learner !== 'importance' || !hasLinearLeaves(options),
}

const equalForArms: Condition = {
  what: 'equal in this family',
  holds: ({ traits, options }) => traits.roles.response !== 'arm' || options.priors === 'equal',
}

const withSubgroups: Condition = {
  what: ({ familiesThat }) => `--treatment and a ${familiesThat(({ roles }) => roles.subgroups)} model`,
  holds: ({ treated, traits }) => treated && traits.roles.subgroups,
}

const singleResponse: Condition = {
  what: 'a single response',
  holds: ({ traits }) => traits.nodeModels.length > 0,
}

const adjustable: Condition = {
  what: 'a single response, and none of --node-model, --leaves, --prune none and --max-depth 0',
  holds: ({ traits, given }) =>
    traits.roles.response === 'arm' ||
    (traits.nodeModels.length > 0 &&
      !given.nodeModel &&
      !given.leaves &&
      given.prune !== 'none' &&
      given.maxDepth !== 0),
}

/** Weights and groups reach the standard error that prunes, and a single tree's limits for its leaves. */
const withStandardErrors: Condition = {
  what: 'a standard error that has weights, groups or unequal variances to allow for',
  holds({ family, learner, options, treated, weighted, grouped }) {
    const sampled = !!(weighted || grouped)
    if (learner === 'importance') return treated || !!options.dif
    if (isTweedie(options)) return sampled && isPruned(options)
    if (treated || family === 'poisson' || (family === 'least-squares' && hasLinearLeaves(options))) return true
    return (
      sampled &&
      (isPruned(options) || !['least-squares', 'quantile', 'lms', 'multiresponse', 'longitudinal'].includes(family))
    )
  },
}

const treeOrBoosting: Condition = {
  what: 'a single tree or boosting, with no treatment',
  holds: ({ options, treated }) => !isTweedie(options) || (!treated && (options.ensemble ?? 'boosting') === 'boosting'),
}

const outerQuantiles: Condition = {
  what: '--quantiles other than the median',
  holds: ({ options }) => !!options.quantiles?.some((tau) => tau !== 0.5),
}

const withHeldOutRows: Condition = {
  what: 'held-out rows, which --prune none does not give',
  holds: ({ options }) => options.prune !== 'none',
}

const withPairs: Condition = {
  what: 'tests of pairs, which --splits univariate-only leaves out',
  holds: ({ options }) => options.splits !== 'univariate-only',
}

export const modelSpecs = {
  preset: option(choice(['guide'], "take GUIDE's defaults wherever ours differ"), EVERYWHERE),
  family: option(
    choice(Object.keys(FAMILIES) as FamilyName[], 'kind of model (default: inferred from the roles)'),
    EVERYWHERE,
  ),
  nodeModel: option(
    choice(
      ['constant', 'polynomial', 'multiple', 'stepwise', 'ancova', 'neighbor', 'kernel', 'kaplan-meier'],
      'model in each leaf',
    ),
    { fallback: 'constant', ...EVERYWHERE, needs: [untreatedKaplanMeier], when: [leavesMatter] },
  ),
  horizon: option(
    real(1e-300, 1e300, 'the time up to which a restricted mean is taken (default: midway through follow-up)'),
    { families: ['restricted-mean'], learners: TREE_AND_SCORES },
  ),
  variancePower: option(
    real(
      1,
      2,
      "the response's variance grows as this power of its mean: 1 for counts (the default), 2 for gamma, and between them Tweedie",
    ),
    { families: ['poisson'], needs: [treeOrBoosting], learners: EVERY_LEARNER },
  ),
  priors: option(priors, {
    families: ['classification', 'propensity'],
    needs: [equalForArms],
    learners: EVERY_LEARNER,
  }),
  costs: option(costs, { families: ['classification'], learners: EVERY_LEARNER }),
  shrinkage: option(real(0, 1e6, "rows' worth of the parent node's class shares that a leaf's are shrunk by"), {
    fallback: 4,
    families: ['classification'],
    learners: ['tree', 'forest', 'bagging'],
  }),
  quantiles: option(shares('quantiles to fit (default: 0.5)'), {
    families: ['quantile'],
    learners: ['tree', 'boosting', 'importance'],
    byDefault: (): Value => [0.5],
  }),
  subgroup: option(choice(['gi', 'gs'], 'test for treatment subgroups (default with a treatment: gi)'), {
    families: 'all',
    needs: [withSubgroups],
    learners: TREE_AND_SCORES,
    byDefault: ({ treated, traits }): Value => (treated && traits.roles.subgroups ? 'gi' : undefined),
  }),
  subgroupAlpha: option(
    real(
      0,
      1,
      'split only where the test of interaction, allowing for the variables searched, is significant at this level (default: 0.05; 1 with gs, --leaves or --prune none)',
    ),
    {
      families: 'all',
      needs: [withSubgroups],
      learners: TREE,
      byDefault: ({ options, given }): Value =>
        options.subgroup && (given.subgroup === 'gs' || given.leaves || given.prune === 'none' ? 1 : 0.05),
    },
  ),
  adjust: option(
    choice(
      ['regression', 'none'],
      'whether treatment effects are adjusted for the predictors within leaves, when --node-model and --leaves are not given',
    ),
    { fallback: 'regression', families: 'all', needs: [withTreatment], learners: TREE, when: [adjustable] },
  ),
  standardErrors: option(
    choice(['robust', 'model'], 'whether standard errors allow for overdispersion, weights and groups'),
    { fallback: 'robust', families: 'all', learners: TREE_AND_SCORES, when: [withStandardErrors] },
  ),
  quantileCalibration: option(
    choice(['held-out', 'none'], 'whether outer quantiles are widened to their coverage of held-out rows'),
    {
      fallback: 'held-out',
      families: ['quantile'],
      learners: ['tree', 'boosting'],
      when: [outerQuantiles, withHeldOutRows],
    },
  ),
  median: option(
    choice(
      ['step', 'interpolated'],
      "a median time is where the model's curve first reaches one half, or is interpolated between event times",
    ),
    { fallback: 'step', families: ['survival'], learners: MODELS },
  ),
  ties: option(
    choice(
      ['efron', 'breslow'],
      "how events at the same time are counted; Breslow's way understates risks where there are many",
    ),
    {
      fallback: 'efron',
      families: ['survival'],
      learners: EVERY_LEARNER,
    },
  ),
  minArm: option(whole(1, 1e9, 'fewest rows of each arm in a leaf'), {
    fallback: 2,
    families: 'all',
    needs: [withTreatment],
    learners: TREE_AND_SCORES,
  }),
  calibrate: option(whole(20, 1e4, 'bootstrap samples for effect intervals that allow for the search'), {
    families: 'all',
    needs: [withSubgroups, singleResponse],
    learners: TREE,
    droppedForScores: true,
  }),
  iterations: option(
    whole(
      1,
      100,
      'most rounds of tree and baseline hazard in a survival model (default: 2 for constant leaves and no treatment, else 5)',
    ),
    {
      families: ['survival'],
      learners: TREE,
      when: [notKaplanMeier],
      byDefault: ({ options, treated }): Value =>
        options.ensemble || options.nodeModel === 'kaplan-meier'
          ? undefined
          : treated || hasLinearLeaves(options)
            ? 5
            : 2,
    },
  ),
  bivariate: option(toggle('kernel and neighbour leaves prefer a pair of variables to a single one'), {
    families: 'all',
    needs: [withLeaves('kernel', 'neighbor')],
    learners: TREE,
    when: [withPairs],
  }),
} satisfies ScopedSpecs
