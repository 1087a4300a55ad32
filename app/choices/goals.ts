/** What can be asked of a table in plain words, and the options that each answer amounts to. */
import type { FamilyName } from '../../shared/model.js'
import { isOfFamily } from '../../trainer/options/scope.js'
import { trainingSpecs } from '../../trainer/options/training.js'
import type { Profile } from '../engine/tables.js'
import { listIn, type Settings } from './settings.js'

export interface Goal {
  title: string
  example: string
  family?: FamilyName
}

export const GOALS: Goal[] = [
  { title: 'A class', example: 'Yes or no, or one of several diagnoses', family: 'classification' },
  { title: 'An amount', example: 'The average blood pressure or cost', family: 'least-squares' },
  { title: 'A range', example: 'A median, and limits that hold 80% of cases', family: 'quantile' },
  { title: 'A count', example: 'Admissions, falls or claims', family: 'poisson' },
  { title: 'The time to an event', example: 'Survival, where some have not had the event yet', family: 'survival' },
  { title: 'Who gains from a treatment', example: 'Subgroups of a randomised trial' },
]

/** The outcomes that a treatment's effect can be measured on. */
export const OUTCOMES: [FamilyName, string][] = [
  ['survival', 'The time to an event'],
  ['logistic', 'Yes or no'],
  ['least-squares', 'An amount'],
  ['poisson', 'A count'],
]

export const goalOf = ({ family, treatment }: Settings): Goal | undefined =>
  GOALS.find((goal) => (treatment === undefined ? family && goal.family === family : !goal.family))

/** Also drops the options that the family would refuse. */
export function toFamily(family: FamilyName, settings: Settings): Settings {
  const refused = Object.entries(trainingSpecs).flatMap(([name, spec]) => (isOfFamily(spec, family) ? [] : [name]))
  const roles = [...(family === 'survival' ? [] : ['time']), ...(family === 'poisson' ? [] : ['exposure', 'offset'])]
  return {
    quantiles: settings.quantiles ?? [0.5, 0.1, 0.9],
    ...Object.fromEntries([...refused, ...roles].map((name) => [name, undefined])),
    // The time followed would give the outcome away.
    ...(family !== 'survival' && {
      exclude: [...new Set([...listIn(settings, 'exclude'), ...listIn(settings, 'time')])],
    }),
    family,
  }
}

export function toGoal({ family }: Goal, settings: Settings): Settings {
  if (family) return { ...toFamily(family, settings), treatment: undefined, reference: undefined }
  const now =
    settings.family === 'classification'
      ? 'logistic'
      : settings.family === 'quantile'
        ? 'least-squares'
        : settings.family
  const [outcome] = OUTCOMES.find(([own]) => own === now) ?? OUTCOMES[0]
  return { ...toLearner('tree'), ...toFamily(outcome, settings), treatment: '', competing: undefined }
}

/** Also drops the options that mean nothing to that learner. */
export function toLearner(learner: 'tree' | 'boosting'): Settings {
  const idle = Object.entries(trainingSpecs).filter(([, { scope }]) => !scope.learners.includes(learner))
  return {
    ...Object.fromEntries(idle.map(([name]) => [name, undefined])),
    ensemble: learner === 'tree' ? undefined : learner,
  }
}

/** The options that give a column a part other than predictor, with that part's name. */
export const PARTS: Record<string, string> = {
  target: 'outcome',
  time: 'time',
  treatment: 'treatment',
  exposure: 'exposure',
  offset: 'offset',
  entry: 'time of entry',
  weight: 'weight',
  count: 'count of rows',
  subject: 'subject',
  group: 'group',
}

export const partOf = (settings: Settings, column: string): string | undefined =>
  Object.keys(PARTS).find((name) => listIn(settings, name).includes(column))

export const hasEvent = ({ family }: Settings): boolean => family === 'survival' || family === 'logistic'

/** The first question that is still open, as a request. */
export function unanswered(settings: Settings, columns: Profile[]): string | undefined {
  const { family, time, treatment, event } = settings
  const target = columns.find(({ name }) => name === listIn(settings, 'target')[0])
  if (!family) return 'Choose what you want to predict.'
  if (treatment === '') return 'Choose the column that holds the treatment.'
  if (family === 'survival' && !time) return 'Choose the column that holds the time followed.'
  if (!target) return 'Choose the column that holds the outcome.'
  return hasEvent(settings) && event === undefined && !target.isZeroOne
    ? 'Choose the value that means the event.'
    : undefined
}
