/** From data and options to a model, or to the variables' scores. */

import type { Model } from '../../shared/model.js'
import type { Importance, Training } from '../../shared/training.js'
import { type Data, toTable } from '../data/objects.js'
import { pause } from '../host/pause.js'
import { type ReadOptions, readingSpecs } from '../options/reading.js'
import { checkOptions } from '../options/spec.js'
import type { GivenOptions } from '../options/training.js'
import { cohortFindings } from './findings/cohort.js'
import { dataFindings } from './findings/data.js'
import { fitFindings } from './findings/fit.js'
import { leakFindings } from './findings/leaks/index.js'
import type { Progress } from './jobs.js'
import { type Prepared, prepare } from './prepare/prepare.js'
import { fitAndValidate } from './validation/outer.js'

/** What `readTable` takes for a file, `train` takes for a list of objects. */
type ObjectOptions = Pick<ReadOptions, 'missing' | 'decimal' | 'dateOrder' | 'bounds' | 'spelling' | 'totals'>

export type TrainOptions = GivenOptions &
  ObjectOptions & {
    /** A test sample to prune by. */
    test?: Data
    onProgress?(progress: Progress): void
    /** Told what was assumed or left out, and each finding. Without it, nothing is printed. */
    onWarning?(message: string): void
    /** Stops the job, which then rejects with the signal's reason. */
    signal?: AbortSignal
  }

interface Purpose {
  /** Importance scores are wanted, and no model. */
  scoresOnly?: boolean
  /** The options answer GUIDE's questions, which it asks even where they change nothing, so none draws a warning. */
  batch?: boolean
}

export async function prepareFrom(
  data: Data,
  {
    test,
    missing,
    decimal,
    dateOrder,
    bounds,
    spelling,
    totals,
    onProgress: _,
    onWarning,
    signal,
    ...options
  }: TrainOptions,
  { scoresOnly, batch }: Purpose = {},
): Promise<Prepared> {
  signal?.throwIfAborted()
  const reading = checkOptions(readingSpecs, {
    missing,
    decimal,
    dateOrder,
    bounds,
    spelling,
    totals,
    categorical: options.categorical,
  })
  const prepared = prepare(
    await toTable(data, reading, undefined, signal),
    options,
    test && (await toTable(test, reading, 'the test data', signal)),
    scoresOnly,
  )
  for (const note of [...(batch ? [] : prepared.idle), ...prepared.notes]) onWarning?.(note)
  return prepared
}

/** `minNode` and `maxDepth` apply to the scoring tree only when they are given for it. */
export async function scorePrepared(
  { problem }: Prepared,
  { minNode, maxDepth, onProgress, signal }: TrainOptions,
): Promise<Importance> {
  const scores = await (await import('./importance/scores.js')).importanceScores(
    problem,
    { minNode, maxDepth },
    { onProgress, signal },
  )
  return problem.options.dif
    ? { scores, dif: (await import('./importance/dif.js')).differentialItems(problem) }
    : { scores }
}

export async function fitPrepared(prepared: Prepared, given: TrainOptions): Promise<Model & { training: Training }> {
  const { onProgress, onWarning, signal } = given
  const { options } = prepared.problem
  const model = await fitAndValidate(prepared, { onProgress, onWarning, signal })
  if (options.importance || options.dif)
    model.training.importance = await scorePrepared(prepared, { onProgress, signal })
  await pause(signal)
  const { training } = model
  const leaks = await leakFindings(prepared, training, { onProgress, signal })
  training.checks = leaks.checks
  training.findings = [
    ...leaks.findings,
    ...dataFindings(prepared),
    ...cohortFindings(prepared.problem),
    ...(training.findings ?? []),
    ...fitFindings(prepared.problem, training),
  ]
  for (const { message } of training.findings) onWarning?.(message)
  return model
}

/**
 * Fits a model to a table or a list of plain objects. The result is plain JSON data.
 *
 * @example
 * const model = await train(await readTable('trial.csv'), { target: 'died', time: 'days' })
 */
export async function train(data: Data, options: TrainOptions = {}): Promise<Model & { training: Training }> {
  return fitPrepared(await prepareFrom(data, options), options)
}

/**
 * Scores each variable, highest first. Those above 1 are important.
 *
 * @example
 * const { scores } = await importance(rows, { target: 'species' })
 */
export async function importance(data: Data, options: TrainOptions = {}): Promise<Importance> {
  return scorePrepared(await prepareFrom(data, options, { scoresOnly: true }), options)
}
