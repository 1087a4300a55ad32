/** Whether a model will fit a Cloudflare Worker, and how to shrink it if not. */

import { canonicalText, MOST_MODEL_BYTES } from '../../shared/api.js'
import { nodeCount } from '../../shared/ensembles/packing.js'
import { MOST_SCRIPT_BYTES, MOST_WORKER_MEMORY, memoryNeeded } from '../../shared/memory.js'
import { holdsTrainingValues, type Model } from '../../shared/model.js'
import { predictorFor } from '../../shared/predictor.js'
import { Buffer, gzippedSize } from '../host/index.js'

const MB = 2 ** 20
/** A slow machine's rate of parsing and checking, so that the estimate errs on the side of warning. */
const BYTES_PER_SECOND = 20 * MB

export const formatBytes = (bytes: number): string =>
  bytes < 1024 ? `${bytes} B` : bytes < MB ? `${(bytes / 1024).toFixed(1)} KiB` : `${(bytes / MB).toFixed(1)} MiB`

export const TRAINING_VALUES_WARNING =
  'kernel and neighbour leaves hold values from the training rows; anyone who gets this model can read them'

export function footprint(models: Model[], text: string): { size: string; warnings: string[] } {
  const raw = Buffer.byteLength(text)
  const gzipped = gzippedSize(text)
  const memory = models.reduce((total, model) => total + memoryNeeded(model, raw / models.length).peak, 0)
  const publishable =
    gzipped > MOST_SCRIPT_BYTES.paid &&
    memory <= MOST_WORKER_MEMORY &&
    models.every((model) => Buffer.byteLength(canonicalText(model)) <= MOST_MODEL_BYTES)
  const faults = [
    memory > MOST_WORKER_MEMORY &&
      `it needs about ${formatBytes(memory)} while loading, and a Worker has 128 MB in all`,
    raw > BYTES_PER_SECOND && 'loading it may take longer than the 1 s that a Worker has to start',
    gzipped > MOST_SCRIPT_BYTES.paid
      ? `bundled, it exceeds even the paid plan's 10 MB script size, ${publishable ? 'though it can be published to R2' : 'and it is too large to publish as well'}`
      : gzipped > MOST_SCRIPT_BYTES.free && "bundled, it exceeds the free plan's 3 MB script size",
  ].filter((fault) => fault !== false)
  const cure = models.some((model) => model.ensemble)
    ? '--max-size 2 or --ensemble boosting'
    : 'fewer --leaves or a larger --min-node'
  return {
    size: `${formatBytes(raw)}, ${formatBytes(gzipped)} gzipped`,
    warnings: [
      ...(faults.length > 0
        ? [`this model may not fit a Worker: ${faults.join('; ')}. Train with ${cure} to shrink it`]
        : []),
      ...(models.some(holdsTrainingValues) ? [TRAINING_VALUES_WARNING] : []),
    ],
  }
}

/** Microseconds of CPU in workerd: for a byte of JSON in or out, and for a step down a tree that is in cache or not. */
const MICROSECONDS = { row: 3, byte: 0.02, step: 0.012, farStep: 0.03 }
const CACHED_NODES = 200_000
/** Of the free plan's 10 ms, the rest is for the request itself and for a slower machine. */
const BUDGET = 7000

export function capacityOf(model: Model): string {
  const counts = model.trees.map(nodeCount)
  const steps = counts.reduce((total, count) => total + 1 + Math.log2((count + 1) / 2), 0)
  const far = counts.reduce((a, b) => a + b) > CACHED_NODES
  const { warnings: _, ...example } = predictorFor(model).predict({})
  const bytes = JSON.stringify(example).length + model.inputs.reduce((total, { name }) => total + name.length + 12, 0)
  const rows =
    BUDGET / (MICROSECONDS.row + MICROSECONDS.byte * bytes + steps * (far ? MICROSECONDS.farStep : MICROSECONDS.step))
  return `about ${Math.min(1000, Math.floor(Number(rows.toPrecision(1))))} rows a request fit the free plan's 10 ms of CPU`
}
