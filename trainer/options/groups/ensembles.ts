import { type Condition, type Method, option, type Scope, type ScopedSpecs, type Value } from '../scope.js'
import { assignments, choice, real, type Spec, toggle, whole } from '../spec.js'

const anyEnsemble: Condition = {
  what: '--ensemble',
  holds: ({ options }) => !!options.ensemble,
}

const plainLeaves: Condition = {
  what: 'constant leaves and no treatment',
  holds: ({ options, treated }) => options.nodeModel === 'constant' && !treated,
}

const kindOfFamily: Condition = {
  what: ({ familiesThat, learner }) =>
    `the ${familiesThat(({ ensembles }) => !!ensembles?.kinds.includes(learner))} family for ${learner}`,
  holds: ({ traits, learner }) => !!traits.ensembles?.kinds.includes(learner),
}

const ENSEMBLES: Scope = {
  families: 'all',
  needs: [anyEnsemble],
  learners: ['forest', 'bagging', 'boosting'],
  droppedForScores: true,
}

const only = (kind: Method): Scope => ({
  ...ENSEMBLES,
  needs: [{ what: `--ensemble ${kind}`, holds: ({ learner }) => learner === kind }],
  learners: [kind],
})

export const ensembleSpecs = {
  ensemble: option(
    choice(['forest', 'bagging', 'boosting'], 'average many trees, or add up small ones that each correct the rest'),
    { ...ENSEMBLES, needs: [plainLeaves, kindOfFamily] },
  ),
  trees: option(
    whole(
      1,
      1e5,
      'trees in the ensemble (default: 500 in a forest, 100 in bagging); in boosting, the most rounds (default: 2000; 1000 above 200,000 rows; 200 unpruned)',
    ),
    {
      ...ENSEMBLES,
      byDefault: ({ options: { ensemble, prune } }, { rows }): Value =>
        ensemble &&
        { forest: 500, bagging: 100, boosting: prune === 'none' ? 200 : rows > 200_000 ? 1000 : 2000 }[ensemble],
    },
  ),
  learningRate: option(
    real(
      1e-4,
      1,
      'the share of each step that boosting takes (default: 0.04, or 0.08 from 10,000 rows and 2,000 events)',
    ),
    {
      ...only('boosting'),
      byDefault: ({ options }, { plentiful }): Value =>
        options.ensemble !== 'boosting' ? undefined : plentiful ? 0.08 : 0.04,
    },
  ),
  monotone: option(
    {
      ...assignments('NAME=WAY', 'the prediction never falls (up) or never rises (down) with these inputs'),
      expected: 'a set of NAME=up or NAME=down pairs',
      accepts: (value) =>
        typeof value === 'object' && Object.values(value ?? [0]).every((way) => way === 'up' || way === 'down'),
    } as Spec<Record<string, 'up' | 'down'>>,
    only('boosting'),
  ),
  hazardPeriods: option(
    whole(1, 20, 'periods of follow-up, each with its own hazard ratios (default: up to 6, as held-out rows favour)'),
    { families: ['survival'], learners: ['forest', 'bagging', 'boosting'] },
  ),
  maxSize: option(
    { ...real(0.015, 300, 'the compiled ensemble, gzipped, must fit in this many megabytes'), argument: 'MB' },
    ENSEMBLES,
  ),
  mtry: option(whole(1, 1e6, 'variables tried at each node of a forest (default: by family and their number)'), {
    ...only('forest'),
    byDefault: (_, sizes): Value => sizes.mtry,
  }),
  randomMissing: option(toggle('a forest picks the side for missing values at random'), only('forest')),
} satisfies ScopedSpecs
