/** Where a training option applies. Its definition must say so, and anywhere else it is refused or draws a warning. */
import type { FamilyName } from '../../shared/model.js'
import type { Spec } from './spec.js'
import type { GivenOptions, Options } from './training.js'

/** What can be made from a table. A fit with `--importance` makes two of them. */
export type Method = 'tree' | 'forest' | 'bagging' | 'boosting' | 'importance'

/** The part of a family's definition that options depend on. */
export interface Traits {
  roles: { response: string; offset: boolean; subgroups: boolean }
  nodeModels: string[]
  growth: { pairs: boolean }
  ensembles?: { kinds: string[] }
  words: { logOf?: object }
}

/** What has been asked for. */
export interface Setting {
  family: FamilyName
  traits: Traits
  /** Names the families that have some trait, for a message. */
  familiesThat(holds: (traits: Traits) => boolean): string
  learner: Method
  given: GivenOptions
  /** Defaults that depend on the data are filled in for `when`, but not yet for `needs`. */
  options: Options
  treated: boolean
  /** Whether a subject has several rows. */
  longLayout: boolean
  /** Whether the fit weighs its rows. Known only for `when`. */
  weighted?: boolean
  /** Whether rows come in groups. Known only for `when`. */
  grouped?: boolean
}

export interface Condition {
  /** Finishes "it needs ...". */
  what: string | ((setting: Setting) => string)
  holds(setting: Setting): boolean
  /** What the option still does where this fails, if anything. */
  otherwise?: string
}

export interface Scope {
  /** It is refused in any other family, */
  families: readonly FamilyName[] | 'all'
  /** and where one of these fails. */
  needs?: Condition[]
  /** It draws a warning in any other learner, */
  learners: readonly Method[]
  /** and where one of these fails. */
  when?: Condition[]
  /** Set if `importance` drops it before anything is checked, so that it is never refused there. */
  droppedForScores?: true
}

/** The defaults that depend on the data. `fit/prepare/sizes.ts` works them out. */
export interface Sizes {
  minNode: number
  minEvents?: number
  maxDepth: number
  mtry?: number
  rows: number
  /** Whether boosting has enough rows and events to hold out one sample, in place of cross-validation. */
  plentiful: boolean
}

/** A default that depends on the model. In `options`, those that are defined earlier have theirs already. */
type Default = (setting: Setting, sizes: Sizes) => Value

/** A default names this as its return type, since inferring one from the options would be circular. */
export type Value = string | number | number[] | undefined

export type Scoped<T> = Spec<T> & { scope: Scope; byDefault?: Default }
export type ScopedSpecs = Record<string, Scoped<unknown>>

/** A training option: what its values are, where it applies, and its default: a constant `fallback`, or `byDefault`. */
export function option<T>(spec: Spec<T>, own: Scope & { fallback: NoInfer<T> }): Scoped<T> & { fallback: T }
export function option<T>(spec: Spec<T>, own: Scope & { byDefault?: Default }): Scoped<T>
export function option<T>(
  spec: Spec<T>,
  { fallback, byDefault, ...scope }: Scope & { fallback?: T; byDefault?: Default },
): Scoped<T> {
  return { ...spec, byDefault, ...(fallback !== undefined && { fallback }), scope }
}

export const isOfFamily = ({ scope: { families } }: Scoped<unknown>, family: FamilyName): boolean =>
  families === 'all' || families.includes(family)

export const TREE: readonly Method[] = ['tree']
export const TREE_AND_SCORES: readonly Method[] = ['tree', 'importance']
export const MODELS: readonly Method[] = ['tree', 'forest', 'bagging', 'boosting']
export const UNBOOSTED: readonly Method[] = ['tree', 'forest', 'bagging', 'importance']
export const EVERY_LEARNER: readonly Method[] = [...MODELS, 'importance']

export const EVERYWHERE: Scope = { families: 'all', learners: EVERY_LEARNER }
