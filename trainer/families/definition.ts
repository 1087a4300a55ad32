/** What a family is to the trainer. Other code asks this, and never the family's name. */

import type { FamilyName, Model, ModelOf } from '../../shared/model.js'
import type { Prediction } from '../../shared/prediction.js'
import type { Diagnostic, NodeSummary, Training } from '../../shared/training.js'
import type { GivenOptions, Options } from '../options/training.js'
import type { Frame } from '../problem/frame.js'
import type { Draft, Problem, Response } from '../problem/problem.js'
import type { Roles } from '../problem/roles.js'
import type { Learner } from '../tree/fitter.js'
import type { ViewNode } from '../tree/view/nodes.js'
import type { Loss } from './loss.js'
import type { Case } from './measures.js'
import type { Quantity } from './quantities.js'

export type LearnerMaker = (problem: Problem) => Learner

/** The picture in a leaf, as data; the report draws it. */
export type Plot =
  | { kind: 'shares'; classes: string[] }
  | { kind: 'box' | 'quantiles' | 'rate' }
  | { kind: 'means'; names: string[] }
  | { kind: 'curves'; caption: string; levels?: number[]; seriesOf(node: ViewNode): [number, number][][] }
  /** Each series is the top of a band, which rests on the series before it. */
  | { kind: 'stack'; caption: string; names: string[]; seriesOf(node: ViewNode): [number, number][][] }

/** Columns of GUIDE's file of fitted values, which has a line for each row of the table. */
export type FittedColumns = [
  name: string,
  read: (prediction: Prediction, row: number) => string | number | null | undefined,
][]

/** The response of the table's rows, with a count divided by its exposure. */
export interface Observed {
  y: Float64Array
  time: Float64Array
  estimates?: Float64Array
}

export interface Definition<F extends FamilyName = FamilyName> {
  roles: {
    /** What the response holds, which is also how `evaluate` reads it. */
    response: 'class' | 'binary' | 'number' | 'numbers' | 'count' | 'event' | 'visits' | 'arm'
    offset: boolean
    /** Whether a treatment may be given, to find subgroups in which its effect differs. */
    subgroups: boolean
    /** If not, a weight only includes or excludes a row. */
    weights: boolean
  }
  /** Whether these columns and options call for it when no family is named. */
  implied(roles: Roles, options: Options): boolean
  /** The leaves it has besides constant ones. */
  nodeModels: Options['nodeModel'][]

  growth: {
    /** Summed statistics have no reference distribution for pairs, so some families test variables singly. */
    pairs: boolean
    /** Whether a constant leaf is cheap to fit, and so may be small. */
    smallLeaves: boolean
    costly: boolean
  }
  /** Whether one wild response can dominate its loss. */
  squaresErrors?: boolean
  /** The least that a leaf holds by default, where that is not the usual `minNode`. */
  leafSizes?(draft: Draft, minNode: number, given: GivenOptions): Pick<Options, 'minNode' | 'minEvents'>
  /** Reads the response, and marks in the frame the rows that cannot be trained on. */
  readResponse(frame: Frame, roles: Roles, options: Options): Partial<Response>
  /** Imports the learner's code, so that a job loads only what it needs. */
  learner(problem: Problem): Promise<LearnerMaker>
  /** The ensembles that it has, and the loss that they are boosted or judged by. */
  ensembles?: {
    kinds: NonNullable<Options['ensemble']>[]
    loss(problem: Problem): Promise<Loss>
    /** Options for a more flexible ensemble than this one, if its training gives reason to try one. */
    richer?(problem: Problem, training: Training): Partial<Options> | undefined
  }

  /** The usual measures of accuracy for this kind of model, allowing for the cases' weights and counts. */
  measure(model: ModelOf<F>, cases: Case[]): object
  /**
   * What it predicts the mean of, for observed over expected. Absent if it predicts no mean. `event` names the class of
   * interest.
   */
  quantities?(model: ModelOf<F>, cases: Case[], event?: string): Quantity[]
  diagnose?(model: ModelOf<F>, cases: Case[], event?: string): Diagnostic[]
  /** Set where a training row does not hold what `measure` needs, so that only the loss is known on held-out rows. */
  lossOnly?: true
  words: {
    title: string
    loss: string
    /** Where leaves are on a log scale: what they are the log of, and what a treatment's effect is. */
    logOf?: { value: string; ratio: string }
    /** The family's description in the menu of `init`. */
    offer?: string
  }
  /** Where a model has another title than its family's. */
  titleOf?(model: ModelOf<F>): string | undefined
  /** What a node says, as a few short phrases, apart from treatment effects. */
  phrases(model: ModelOf<F>, node: NodeSummary): string[]
  plot(model: ModelOf<F>): Plot
  /** Absent for classes, whose columns depend on GUIDE's version. */
  fitted?(model: ModelOf<F>, observed: Observed): FittedColumns
}

export const EVERY_ENSEMBLE: NonNullable<Options['ensemble']>[] = ['forest', 'bagging', 'boosting']

export const hasClasses = ({ roles }: Definition): boolean => roles.response === 'class' || roles.response === 'arm'
export const hasTimes = ({ roles }: Definition): boolean => roles.response === 'event' || roles.response === 'visits'

export const observedAndPredicted = (_: Model, { y }: Observed): FittedColumns => [
  ['observed', (_, row) => y[row]],
  ['predicted', ({ prediction, rate }) => rate ?? (prediction as number | null)],
]
