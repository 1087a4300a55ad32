import { inFamily, noTreatment, notKaplanMeier } from '../conditions.js'
import { type Condition, option, type ScopedSpecs, UNBOOSTED } from '../scope.js'
import { choice, whole } from '../spec.js'

const withResiduals = inFamily(
  'least-squares',
  'poisson',
  'logistic',
  'survival',
  'restricted-mean',
  'multiresponse',
  'longitudinal',
)

/** Ensembles of rates and hazards have one test. */
const ownLearner: Condition = {
  what: 'a single tree in this family',
  holds: ({ family, learner }) => !['forest', 'bagging'].includes(learner) || !['poisson', 'survival'].includes(family),
}

const responsesSingly: Condition = {
  what: 'responses that are tested one by one, with no treatment',
  holds: ({ traits, options, treated }) =>
    traits.nodeModels.length > 0 || (!treated && options.selection === 'univariate'),
}

const byResiduals: Condition = {
  what: '--subgroup gs or --standard-errors model, since the robust test of interaction does not use signs',
  holds: ({ treated, options }) =>
    !treated || options.subgroup === 'gs' || options.standardErrors === 'model' || options.testWeights === 'ignore',
}

const withWeights: Condition = {
  what: '--weight with unequal weights, in a model that uses them, or a test for subgroups',
  holds: ({ weighted, treated, traits }) => !!weighted || (treated && traits.roles.subgroups),
}

export const selectionSpecs = {
  variableTest: option(
    choice(['score', 'sign'], "test variables against the residuals, or only against the residuals' signs"),
    {
      fallback: 'score',
      families: 'all',
      learners: UNBOOSTED,
      when: [withResiduals, notKaplanMeier, ownLearner, responsesSingly, byResiduals],
    },
  ),
  grouping: option(
    choice(
      ['ranks', 'guide', 'quartiles'],
      'group a numeric variable for its test by middle ranks, or by moments and quartiles',
    ),
    { fallback: 'ranks', families: 'all', learners: UNBOOSTED },
  ),
  testWeights: option(choice(['use', 'ignore'], 'whether the tests allow for --weight'), {
    fallback: 'use',
    families: 'all',
    learners: UNBOOSTED,
    when: [withWeights],
  }),
  runOff: option(
    whole(1, 100, 'when several variables are significant, search this many of the strongest and take the best split'),
    { fallback: 5, families: 'all', learners: ['tree', 'bagging'], when: [noTreatment] },
  ),
} satisfies ScopedSpecs
