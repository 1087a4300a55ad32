/** Repeats a whole fit, with all its tuning, without each fold in turn. */
import type { Model } from '../../../shared/model.js'
import type { Row } from '../../../shared/prediction.js'
import { type Folds, splitFold } from '../../problem/design/folds.js'
import type { Watchers } from '../jobs.js'
import { fitModel } from '../learners.js'
import type { Prepared } from '../prepare/prepare.js'
import { rowsFor } from './rows.js'

export interface Refit {
  model: Model
  held: Int32Array
  /** The held-out rows, as the model's predictor takes them. */
  rows: Row[]
}

export async function* refits(
  prepared: Prepared,
  folds: Folds,
  stage: string,
  { onProgress, signal }: Watchers,
  sampleOf: (held: Int32Array) => Int32Array = (held) => held,
): AsyncGenerator<Refit> {
  const { problem, table, origins } = prepared
  for (let fold = 0; fold < folds.count; fold++) {
    const split = splitFold(problem.rows, folds, fold)
    const model = await fitModel({ ...prepared, problem: { ...problem, rows: split.kept, inner: true } }, { signal })
    const held = sampleOf(split.held)
    const positions = held.map((row) => origins?.[row] ?? row)
    yield { model, held, rows: rowsFor(model, table, positions) }
    onProgress?.({ stage, done: fold + 1, total: folds.count })
  }
}
