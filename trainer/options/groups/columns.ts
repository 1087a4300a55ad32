import { hasLinearLeaves, inFamily, noTreatment, without, withTreatment } from '../conditions.js'
import { readingSpecs } from '../reading.js'
import {
  type Condition,
  EVERY_LEARNER,
  EVERYWHERE,
  MODELS,
  option,
  type ScopedSpecs,
  TREE,
  TREE_AND_SCORES,
} from '../scope.js'
import { assignments, choice, type Spec, text, texts } from '../spec.js'

const rowPerSubject: Condition = {
  what: 'a row for each subject',
  holds: ({ longLayout }) => !longLayout,
}

const withOffsets: Condition = {
  what: ({ familiesThat }) => `the ${familiesThat(({ roles }) => roles.offset)} family`,
  holds: ({ traits }) => traits.roles.offset,
}

const withEvent: Condition = {
  what: '--event, to name the event of interest',
  holds: ({ given }) => given.event !== undefined,
}

const withoutEquations: Condition = {
  what: 'constant or kaplan-meier leaves',
  holds: ({ options }) => !hasLinearLeaves(options),
}

const holdsRowsOut: Condition = {
  what: 'cross-validation or --test-fraction',
  holds: ({ options }) =>
    options.ensemble === 'forest' || options.ensemble === 'bagging' || options.prune === 'cv' || !!options.testFraction,
}

export const roleSpecs = {
  target: option(
    texts('NAME', 'response; for survival the event indicator; several for multi-response or wide longitudinal data'),
    EVERYWHERE,
  ),
  time: option(texts('NAME', 'survival time, or the observation times of longitudinal data'), {
    ...EVERYWHERE,
    when: [inFamily('survival', 'restricted-mean', 'longitudinal')],
  }),
  entry: option(text('NAME', 'time at which each row came under observation, for delayed entry'), {
    families: ['survival'],
    learners: EVERY_LEARNER,
  }),
  subject: option(text('NAME', 'subject identifier of longitudinal data in the long layout'), {
    families: ['longitudinal'],
    learners: TREE_AND_SCORES,
  }),
  event: option(
    text('VALUE', 'the value of the event indicator, or of a logistic response, that means the event happened'),
    { families: ['restricted-mean', 'survival', 'logistic'], learners: EVERY_LEARNER },
  ),
  competing: option(
    texts('CODE', 'values of the event indicator that mean another event, which rules out the one of interest'),
    {
      families: ['survival'],
      needs: [withEvent, noTreatment, withoutEquations, without('monotone')],
      learners: EVERY_LEARNER,
    },
  ),
  treatment: option(text('NAME', 'treatment arm'), { families: 'all', learners: TREE_AND_SCORES }),
  reference: option(text('LEVEL', 'the arm that effects are measured against (default: the first in sorted order)'), {
    families: 'all',
    needs: [withTreatment],
    learners: TREE,
  }),
  weight: option(text('NAME', 'relative case weights; rows of weight 0 are left out'), EVERYWHERE),
  count: option(text('NAME', 'how many identical rows each row stands for'), { ...EVERYWHERE, needs: [rowPerSubject] }),
  group: option(
    text('NAME', 'rows that share a value stay together in folds, test samples and bootstrap samples'),
    EVERYWHERE,
  ),
  order: option(
    text('NAME', 'a date or number that orders the rows in time; held-out rows come after those trained on'),
    {
      families: 'all',
      learners: MODELS,
      when: [holdsRowsOut],
    },
  ),
  offset: option(text('NAME', 'Poisson offset: the log of the exposure'), { ...EVERYWHERE, when: [withOffsets] }),
  exposure: option(text('NAME', 'Poisson exposure as it is, in place of --offset'), {
    ...EVERYWHERE,
    when: [withOffsets],
  }),
  categorical: option(readingSpecs.categorical, EVERYWHERE),
  levelOrder: option(choice(['numeric', 'text'], 'how levels that are numbers sort: 2 before 10, or after it'), {
    fallback: 'numeric',
    ...EVERYWHERE,
  }),
  exclude: option(texts('NAME', 'columns to leave out'), EVERYWHERE),
  role: option(assignments('NAME=LETTER', 'roles by GUIDE letter: b c d e f i m n p r s t w x z'), EVERYWHERE),
  period: option(
    {
      ...assignments('NAME=P', 'periodic columns, such as hour=24 or angle=360'),
      accepts: (value) => typeof value === 'object' && Object.values(value ?? [0]).every((own) => Number(own) > 0),
    } as Spec<Record<string, string | number>>,
    EVERYWHERE,
  ),
} satisfies ScopedSpecs
