/** The conditions that several options share. One that a single group needs is beside that group. */
import type { FamilyName } from '../../shared/model.js'
import { listed } from '../../shared/wording.js'
import type { Condition } from './scope.js'
import { flagOf } from './spec.js'
import type { GivenOptions, Options } from './training.js'

export const hasLinearLeaves = ({ nodeModel }: { nodeModel?: unknown }): boolean =>
  ['polynomial', 'multiple', 'stepwise', 'ancova'].includes(nodeModel as string)

export const isTweedie = ({ variancePower = 1 }: Options): boolean => variancePower > 1

export const isPruned = ({ ensemble, prune }: Options): boolean =>
  ensemble !== 'forest' && ensemble !== 'boosting' && prune !== 'none' && prune !== 'balance'

/** Propensity groups are sized for balance, unless an option speaks of cross-validation. */
export const aimsAtBalance = ({ sizes }: Options, { folds, se, seMethod, seOf, cvStatistic }: GivenOptions): boolean =>
  sizes !== 'guide' && (folds ?? se ?? seMethod ?? seOf ?? cvStatistic) === undefined

export const inFamily = (...names: FamilyName[]): Condition => ({
  what: `the ${listed(names, 'or')} family`,
  holds: ({ family }) => names.includes(family),
})

export const withLeaves = (...kinds: string[]): Condition => ({
  what: `--node-model ${listed(kinds, 'or')}`,
  holds: ({ options }) => kinds.includes(options.nodeModel),
})

/** For an option that another overrides. */
export const without = (other: string): Condition => ({
  what: `${flagOf(other)} to be left out`,
  holds: ({ given }) => (given[other as keyof GivenOptions] ?? false) === false,
})

export const withTreatment: Condition = { what: '--treatment', holds: ({ treated }) => treated }

export const noTreatment: Condition = { what: 'a model with no treatment', holds: ({ treated }) => !treated }

export const notBoosted: Condition = {
  what: 'a tree, a forest or bagging',
  holds: ({ options }) => options.ensemble !== 'boosting',
}

/** Importance scores always come from constant leaves. */
export const notKaplanMeier: Condition = {
  what: 'leaves other than kaplan-meier',
  holds: ({ learner, options }) => learner === 'importance' || options.nodeModel !== 'kaplan-meier',
}
