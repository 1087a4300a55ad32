/** Joins encoding, routing and a family's outcome into a predictor. Generated modules embed this same code. */

import { rowEncoder } from './encode.js'
import { boostedReader } from './ensembles/boosted.js'
import { InputError } from './errors.js'
import type { Model } from './model.js'
import type { Prediction, PredictOptions, Predictor, Row } from './prediction.js'
import { createRouter, type Step } from './routing.js'
import type { LeafSupport } from './support.js'
import { describePath } from './wording.js'

/** Turns the leaves a row reached, one per tree, into its prediction. */
export type LeafReader = (
  leaves: ArrayLike<number>,
  values: Float64Array,
  options: PredictOptions,
  own?: LeafSupport,
) => Prediction

export type ReaderMaker = (model: Model) => LeafReader

/** An ensemble sends a block of rows down one tree at a time, so that the tree stays in cache. */
const BLOCK_CELLS = 1 << 20

function checkOptions({ times, quantiles, level, horizon, after }: PredictOptions): void {
  if (after !== undefined && !(Number.isFinite(after) && after >= 0)) {
    throw new InputError('after must be a time of 0 or more', 'invalid_value', 'after')
  }
  if (horizon !== undefined && !(Number.isFinite(horizon) && horizon > 0)) {
    throw new InputError('horizon must be a positive time', 'invalid_value', 'horizon')
  }
  if (times !== undefined && !(Array.isArray(times) && times.every(Number.isFinite))) {
    throw new InputError('times must be a list of finite numbers', 'invalid_value', 'times')
  }
  const isShare = (share: number): boolean => typeof share === 'number' && share > 0 && share < 1
  if (level !== undefined && !(isShare(level) && level <= 0.9999)) {
    throw new InputError('level must be a number between 0 and 0.9999, such as 0.9', 'invalid_value', 'level')
  }
  if (quantiles !== undefined && !(Array.isArray(quantiles) && quantiles.every(isShare))) {
    throw new InputError('quantiles must be a list of numbers between 0 and 1', 'invalid_value', 'quantiles')
  }
}

function atRow<T>(row: number, work: () => T): T {
  try {
    return work()
  } catch (error) {
    if (error instanceof InputError) error.row = row
    throw error
  }
}

export function createPredictor(model: Model, reader: ReaderMaker): Predictor {
  const encode = rowEncoder(model)
  const router = createRouter(model)
  const { inputs, derived, ensemble } = model
  const treeCount = router.roots.length
  const read = model.boosting ? boostedReader(model, reader, router) : reader(model)
  const width = inputs.length + derived.length
  // Holding only what a path needs lets an ensemble's parsed arrays be collected.
  const worded = ensemble ? undefined : { inputs, derived, splits: model.splits }
  const supportOf = new Map(model.support?.leaves.map((own) => [own.node, own]))
  const scratch = new Float64Array(width)

  function predictTree(row: Row, options: PredictOptions): Prediction {
    const warnings = encode(row, scratch, options.strict)
    const steps: Step[] | undefined = options.explain ? [] : undefined
    const { leaf, node } = router.trace(scratch, steps)
    const own = options.explain || options.level ? supportOf.get(node) : undefined
    const result = read([leaf], scratch, options, own)
    result.node = node
    if (warnings) result.warnings = warnings.concat(result.warnings ?? [])
    if (steps && worded) result.path = describePath(worded, steps, scratch)
    if (steps && own)
      result.support = own.events === undefined ? { rows: own.rows } : { rows: own.rows, events: own.events }
    return result
  }

  function predictBlock(rows: Row[], first: number, options: PredictOptions): Prediction[] {
    const values = new Float64Array(rows.length * width)
    const valuesOf = (r: number): Float64Array => values.subarray(r * width, (r + 1) * width)
    const warnings = rows.map((row, r) => atRow(first + r, () => encode(row, valuesOf(r), options.strict)))
    const leaves = new Int32Array(rows.length * treeCount)
    for (let tree = 0; tree < treeCount; tree++) {
      for (let r = 0; r < rows.length; r++) leaves[r * treeCount + tree] = router.leaf(tree, values, r * width)
    }
    return rows.map((_, r) => {
      const result = read(leaves.subarray(r * treeCount, (r + 1) * treeCount), valuesOf(r), options)
      if (warnings[r]) result.warnings = warnings[r].concat(result.warnings ?? [])
      if (options.explain) result.path = [`the ${ensemble === 'boosting' ? 'sum' : 'average'} of ${treeCount} trees`]
      return result
    })
  }

  return {
    predict(row, options = {}) {
      checkOptions(options)
      return ensemble ? predictBlock([row], 0, options)[0] : predictTree(row, options)
    },
    predictMany(rows, options = {}) {
      checkOptions(options)
      if (!ensemble) return rows.map((row, r) => atRow(r, () => predictTree(row, options)))
      const size = Math.ceil(BLOCK_CELLS / Math.max(treeCount, width, 256))
      const results: Prediction[] = []
      for (let first = 0; first < rows.length; first += size) {
        results.push(...predictBlock(rows.slice(first, first + size), first, options))
      }
      return results
    },
  }
}
