/** The model file, as types. `schema.ts` checks a file against them, and docs/model-format.md specifies them. */

import type { Outcome } from './families/index.js'
import type { Profile } from './profile.js'
import type { Support } from './support.js'
import type { Training } from './training.js'

export type { Outcome }

/** The newest that this release reads. A model is written in the oldest that can hold it. */
export const FORMAT_VERSION = 3

/** Node ids double at each level, and must stay exact in a double. */
export const MAX_DEPTH = 50

/** How a column was written in training, so that its texts mean the same in every prediction. */
export interface Notation {
  /** What settles a text such as 1,250. Absent, it is the point. */
  decimal?: 'comma'
  /** Whether 5% is 5 or 0.05. */
  percent?: 'points' | 'fraction'
  /** The currency sign, or the unit after each number. */
  unit?: string
  /** The numbers are hours, written as 13:15. */
  clock?: true
  /** Whether <0.1 is 0.1 or 0.05. */
  bounds?: 'limit' | 'half'
  dateOrder?: 'dmy' | 'mdy'
  /** Closed ranges of numbers that mean missing in this column alone. */
  missing?: [number, number][]
  /** Other texts for levels: the codes behind value labels, and the spellings that were merged. */
  aliases?: [text: string, level: string][]
}

/** What training saw of a column. It serves wording and forms, and never routing. */
export interface Seen {
  /** No value was missing. */
  complete?: true
  /** Every value was a whole number. */
  whole?: true
  /** The rounded median, or the commonest level. */
  typical?: number | string
}

/** A column the model reads. Dates count days from 1970-01-01 UTC. `range` is that of the training rows. A periodic value is taken modulo its period. */
export type Input = Notation &
  Seen & { name: string } & (
    | { kind: 'numeric' | 'date'; range?: [number, number]; period?: number }
    | { kind: 'categorical'; levels: string[] }
  )

/** A variable computed from earlier ones. Variables are numbered through `inputs` and then `derived`. */
export type Derived =
  | { kind: 'product'; name: string; factors: { variable: number; power: number }[] }
  | { kind: 'sum'; terms: { variable: number; weight: number }[] }
  /** 0 for a value above `low` and up to `high`, and otherwise 1. */
  | { kind: 'between'; variable: number; low: number; high: number }
  /** 0 for a value that `cut` sends left, or that is missing with one of these levels of its flag, and otherwise 1. */
  | { kind: 'flagged'; variable: number; cut: Cut; flag: number; levels: number[] }

/** What goes left: values up to a threshold, the listed levels, or (null) every value that is present. */
export type Cut = number | number[] | null

export interface Splits {
  variable: number[]
  cut: Cut[]
  missingLeft: (0 | 1)[]
}

/** coefficient × (x − center)^power, with x first held within `range`. A missing x adds nothing. */
export interface PowerTerm {
  variable: number
  coefficient: number
  center: number
  power: number
  range?: [number, number]
}

/** The coefficient applies when the variable has this level; null stands for missing. */
export interface LevelTerm {
  variable: number
  coefficient: number
  level: number | null
}

export interface Equation {
  intercept: number
  terms: (PowerTerm | LevelTerm)[]
  limits?: [number, number]
  /** Stands in for the equation when any of `variables` is missing. */
  incomplete?: { variables: number[]; line: Line }
}

/** A linear predictor; a bare number is a constant. */
export type Line = number | Equation

/** Class probabilities without the zeros: class, probability, class, probability, ... */
export type Shares = number[]

/** Nodes in preorder: k ≥ 0 is split k, and k < 0 is leaf −k − 1. As text, the same numbers packed. */
export type Tree = number[] | string

/** Tree t adds to score t modulo their number. `steps` and `rows` have an entry for each leaf, in order of appearance. */
export interface Boosting {
  start: number[]
  steps: number[]
  rows: number[]
  /** Each score is held within this. */
  range?: [number, number]
}

export type FamilyName = Outcome['family']
export type Leaf = Outcome['leaves'][number]

export type Model = Outcome & Common

/** The part of a model that every family has. */
export interface Common {
  formatVersion: 1 | 2 | typeof FORMAT_VERSION
  /** From format 3, what a release must know in order to read it, as `features.ts` names them. */
  features?: string[]
  /** Name of what is predicted. */
  target: string
  inputs: Input[]
  derived: Derived[]
  /** Other columns of the training table: a row may carry them without a warning. */
  ignored: string[]
  /** Texts that mean a missing value. */
  missingCodes: string[]
  ensemble?: 'forest' | 'bagging' | 'boosting'
  boosting?: Boosting
  /** What each of `leaves` counts for in the average of an ensemble; without it, all count alike. */
  leafWeights?: number[]
  splits: Splits
  trees: Tree[]
  support?: Support
  profile?: Profile
  training?: Training
}

export type ModelOf<F extends FamilyName> = Model & { family: F }

/** The variables that it is computed from. */
export function sourcesOf(derived: Derived): number[] {
  if (derived.kind === 'between') return [derived.variable]
  if (derived.kind === 'flagged') return [derived.variable, derived.flag]
  return (derived.kind === 'sum' ? derived.terms : derived.factors).map(({ variable }) => variable)
}

/** The model without its training statistics, which prediction never reads. */
export function stripTraining(model: Model): Model {
  const { training: _, ...rest } = model
  return rest
}

/** Kernel and neighbour leaves keep values of training rows, which matters to whoever shares the model. */
export function holdsTrainingValues(model: Model): boolean {
  return model.leaves.some((leaf) => typeof leaf === 'object' && 'points' in leaf)
}

/** Inputs that a row may leave out without a warning. */
export function optionalInputs(model: Model): number[] {
  const { treatment, offset } = model as { treatment?: number; offset?: number }
  return [treatment, offset].filter((input) => input !== undefined)
}

export const periodOf = (input: Input): number => (input.kind !== 'categorical' && input.period) || 0
