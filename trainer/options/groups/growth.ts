import { MAX_DEPTH } from '../../../shared/model.js'
import { sizeRule } from '../../../shared/pruning.js'
import { aimsAtBalance, isPruned, notBoosted, without } from '../conditions.js'
import {
  type Condition,
  EVERYWHERE,
  option,
  type Scope,
  type ScopedSpecs,
  TREE,
  TREE_AND_SCORES,
  UNBOOSTED,
  type Value,
} from '../scope.js'
import { choice, real, whole } from '../spec.js'

/** Where rows are ordered in time, each fold needs a stretch long enough to show a change. */
export const FORWARD_FOLDS = 4

const singleTree: Condition = {
  what: 'a single tree',
  holds: ({ options }) => !options.ensemble,
}

const linearForClasses: Condition = {
  what: 'classification with constant leaves for linear-first',
  holds: ({ traits, options }) =>
    options.splits !== 'linear-first' || (traits.roles.response === 'class' && options.nodeModel === 'constant'),
}

const pairsPossible: Condition = {
  what: 'a model that can split on pairs of variables',
  holds: ({ traits, options, treated }) =>
    traits.growth.pairs && !(treated && traits.roles.subgroups) && options.nodeModel !== 'kaplan-meier',
}

const balanceForArms: Condition = {
  what: 'the propensity family for balance',
  holds: ({ traits, options }) => options.prune !== 'balance' || traits.roles.response === 'arm',
}

const prunable: Condition = {
  what: 'a single tree, or cv or none in bagging and boosting',
  holds: ({ options: { ensemble, prune } }) => !ensemble || (ensemble !== 'forest' && prune !== 'test'),
}

const pruning: Condition = {
  what: 'pruning',
  holds: ({ options }) => isPruned(options),
}

const prunedConstants: Condition = {
  what: 'a pruned tree with constant leaves',
  holds: ({ options }) => options.nodeModel === 'constant' && isPruned(options),
}

const withSequence: Condition = {
  what: 'pruning, or --leaves',
  holds: ({ options }) => isPruned(options) || !!options.leaves,
}

const byTestSample: Condition = {
  what: '--prune test',
  holds: ({ options }) => options.prune === 'test',
}

const withFolds: Condition = {
  what: 'cross-validation',
  holds: ({ options }) => options.ensemble !== 'forest' && (options.prune ?? 'cv') === 'cv',
}

const crossValidation: Condition = {
  what: 'cross-validation',
  holds: ({ options }) => isPruned(options) && options.prune !== 'test',
}

const differencesOfMeans: Condition = {
  what: 'mean losses, and no bootstrap',
  holds: ({ family, given, options }) =>
    given.seOf !== 'difference' ||
    (options.cvStatistic === 'mean' && sizeRule({ family, options }).seMethod === 'naive'),
}

const meanOfFolds: Condition = {
  what: '--cv-statistic mean, as the error of a median is always bootstrapped',
  holds: ({ options }) => options.cvStatistic === 'mean',
}

const PRUNING: Scope = { families: 'all', learners: ['tree', 'bagging'], droppedForScores: true }

export const growthSpecs = {
  splits: option(
    choice(
      ['univariate-first', 'linear-first', 'no-linear', 'univariate-only'],
      'kinds of split, by priority (default: univariate-first)',
    ),
    {
      families: 'all',
      needs: [notBoosted, linearForClasses],
      learners: UNBOOSTED,
      when: [pairsPossible],
      byDefault: ({ options: { ensemble } }): Value =>
        ensemble === 'forest' ? 'univariate-only' : ensemble ? 'no-linear' : 'univariate-first',
    },
  ),
  sizes: option(
    choice(['adaptive', 'guide'], 'rules for the defaults of --min-node, --min-events, --max-depth and --mtry'),
    { fallback: 'adaptive', families: 'all', learners: ['tree', 'forest', 'bagging'] },
  ),
  minNode: option(
    whole(1, 1e9, 'fewest rows in a leaf (default: by family, sample size and the rarest class or event)'),
    { ...EVERYWHERE, byDefault: (_, sizes): Value => sizes.minNode },
  ),
  minEvents: option(
    real(0, 1e9, 'fewest events, observed or expected, in a survival leaf (default: 10, or a fifth of all)'),
    {
      families: ['survival'],
      needs: [notBoosted],
      learners: ['tree', 'forest', 'bagging'],
      byDefault: (_, sizes): Value => sizes.minEvents,
    },
  ),
  maxDepth: option(whole(0, MAX_DEPTH, 'most levels of splits (default: 30; 50 in a forest)'), {
    ...EVERYWHERE,
    byDefault: ({ options }, sizes): Value => (options.ensemble === 'boosting' ? undefined : sizes.maxDepth),
  }),
  splitFraction: option(
    real(0, 1, 'try thresholds at this fraction of the rows, evenly spaced; 0 tries the median alone'),
    { families: 'all', needs: [notBoosted], learners: UNBOOSTED, when: [without('splitPoints')] },
  ),
  splitPoints: option(whole(1, 1e6, 'try at most this many thresholds, at quantiles'), {
    families: 'all',
    needs: [notBoosted],
    learners: UNBOOSTED,
  }),
  prune: option(
    choice(['cv', 'test', 'none', 'balance'], 'how the size is chosen (default: cv; balance for propensity groups)'),
    {
      ...PRUNING,
      needs: [balanceForArms, prunable],
      learners: ['tree', 'bagging', 'boosting'],
      byDefault: ({ options, family, given }): Value =>
        options.ensemble === 'forest'
          ? undefined
          : family === 'propensity' && aimsAtBalance(options, given)
            ? 'balance'
            : 'cv',
    },
  ),
  pruneLoss: option(
    choice(
      ['brier', 'cost'],
      'prune a classification tree by its probabilities or its errors (default: brier; cost with --costs)',
    ),
    {
      ...PRUNING,
      families: ['classification'],
      needs: [prunedConstants],
      byDefault: ({ options }): Value => (options.costs ? 'cost' : 'brier'),
    },
  ),
  pruneGain: option(
    choice(['tested', 'apparent'], "whether pruning discounts a split's gain when its variable's test was weak"),
    { fallback: 'tested', ...PRUNING, needs: [withSequence], when: [withSequence] },
  ),
  testFraction: option(real(0.01, 0.99, 'share of the rows held out as the test sample'), {
    families: 'all',
    needs: [singleTree, pruning, byTestSample],
    learners: TREE_AND_SCORES,
  }),
  folds: option(whole(2, 1e5, 'cross-validation folds (default: 10; 5 in bagging and boosting; 4 with --order)'), {
    ...PRUNING,
    needs: [withFolds],
    learners: ['tree', 'bagging', 'boosting'],
    byDefault: ({ options: { prune, ensemble, order } }, { plentiful }): Value => {
      if (prune !== 'cv' || (ensemble === 'boosting' && plentiful)) return undefined
      return order !== undefined ? FORWARD_FOLDS : ensemble ? 5 : 10
    },
  }),
  se: option(real(0, 1000, 'take the smallest tree within this many standard errors of the best'), {
    fallback: 0.5,
    ...PRUNING,
    needs: [pruning],
    when: [without('leaves')],
  }),
  seOf: option(
    choice(
      ['difference', 'loss'],
      "the standard error is that of a tree's difference from the best, fold by fold, or of the best tree's loss (default: difference; loss with --se, --se-method or --cv-statistic)",
    ),
    {
      ...PRUNING,
      needs: [crossValidation, differencesOfMeans],
      when: [without('leaves')],
      byDefault: ({ family, given }): Value =>
        family === 'lms' || (given.se ?? given.seMethod ?? given.cvStatistic) !== undefined ? 'loss' : 'difference',
    },
  ),
  cvStatistic: option(choice(['mean', 'median'], 'how the folds are summarised'), {
    fallback: 'mean',
    ...PRUNING,
    needs: [crossValidation],
  }),
  seMethod: option(
    choice(['naive', 'bootstrap'], 'standard error (default: naive; bootstrap for the median and for lms)'),
    { ...PRUNING, needs: [crossValidation], when: [meanOfFolds] },
  ),
  leaves: option(whole(1, 1e9, 'take the largest subtree of the pruning sequence with at most this many leaves'), {
    ...PRUNING,
    needs: [singleTree],
    learners: TREE,
  }),
  rootRank: option(whole(1, 1e6, 'split the root on the variable of this rank (default: 1)'), {
    families: 'all',
    needs: [singleTree],
    learners: TREE,
  }),
  seed: option(whole(0, 2 ** 32 - 1, 'seed of every random choice'), { fallback: 1, ...EVERYWHERE }),
  threads: option(
    whole(1, 256, 'threads to use; the model does not depend on it (default: all cores, for large jobs)'),
    EVERYWHERE,
  ),
} satisfies ScopedSpecs
