/**
 * What a family is once its model is saved. Its file exports this as `definition`, and `reader` on its own, which is all
 * that a generated module embeds.
 */
import type { ZodMiniType } from 'zod/mini'
import type { Signature } from '../api.js'
import type { LeafReader } from '../engine.js'
import type { Common } from '../model.js'

/** A value in a prediction. The generated types and the OpenAPI schema follow from it. */
export type Shape =
  | { kind: 'number'; nullable?: boolean }
  | { kind: 'choice'; options: string[] }
  /** Numbers under these keys; without them, numbers or nulls under the keys that a request asks for. */
  | { kind: 'record'; keys?: string[] }
  /** An interval under each of these keys. */
  | { kind: 'intervals'; keys: string[] }
  /** Points in time, each with this number and perhaps its limits. */
  | { kind: 'curve'; value: string; limits?: boolean }
  /** A curve of probabilities under each of these keys. */
  | { kind: 'curves'; keys: string[] }

export const NUMBER: Shape = { kind: 'number' }

export const INTERVAL: Shape = { kind: 'record', keys: ['lower', 'upper'] }

export const PROBABILITY_CURVE: Shape = { kind: 'curve', value: 'probability' }

export const classFields = ({ classes }: { classes: string[] }): { prediction: Shape } & Record<string, Shape> => ({
  prediction: { kind: 'choice', options: classes },
  probabilities: { kind: 'record', keys: classes },
  'interval?': INTERVAL,
  'probabilityIntervals?': { kind: 'intervals', keys: classes },
})

export interface SavedFamily<Outcome> {
  /** The schema of each of the outcome's fields. It is built on demand, so that a bundle can leave it out. */
  schema(): Record<Exclude<keyof Outcome, 'family'>, ZodMiniType>
  /** Whether the well-shaped outcome fits together, given a number of variables. */
  fits(model: Common & Outcome, width: number): boolean
  reader(model: Common & Outcome): LeafReader
  /** The fields of a prediction under one arm, in order; a name that ends in `?` is there only when asked for. */
  fields(model: Common & Outcome): { prediction: Shape } & Record<string, Shape>
  /** What the service tells clients of those fields. */
  outputs(model: Common & Outcome): Omit<Signature['outputs'], 'fields' | 'takes' | 'arms'>
  /** The prediction options that mean something to it. */
  takes: ('times' | 'quantiles' | 'level' | 'horizon' | 'after')[]
  hasEnsembles: boolean
  /** Whether a release that knows only format 1 would misread it. */
  needsFormat2?(outcome: Outcome, ensemble: boolean): boolean
}
