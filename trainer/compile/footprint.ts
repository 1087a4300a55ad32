/** Whether a model will fit a Cloudflare Worker, and how to shrink it if not. */
import { gzipSync } from 'node:zlib'
import { MOST_WORKER_MEMORY, memoryNeeded } from '../../shared/memory.js'
import { holdsTrainingValues, type Model } from '../../shared/model.js'

const MB = 2 ** 20
/** Gzipped script size by plan. */
const SCRIPT = { free: 3 * MB, paid: 10 * MB }
/** A slow machine's rate of parsing and checking, so that the estimate errs on the side of warning. */
const BYTES_PER_SECOND = 20 * MB

export const formatBytes = (bytes: number): string =>
  bytes < 1024 ? `${bytes} B` : bytes < MB ? `${(bytes / 1024).toFixed(1)} KiB` : `${(bytes / MB).toFixed(1)} MiB`

export const TRAINING_VALUES_WARNING =
  'kernel and neighbour leaves hold values from the training rows; anyone who gets this model can read them'

export function footprint(models: Model[], text: string): { size: string; warnings: string[] } {
  const raw = Buffer.byteLength(text)
  const gzipped = gzipSync(text).length
  const memory = models.reduce((total, model) => total + memoryNeeded(model, raw / models.length).peak, 0)
  const faults = [
    memory > MOST_WORKER_MEMORY &&
      `it needs about ${formatBytes(memory)} while loading, and a Worker has 128 MB in all`,
    raw > BYTES_PER_SECOND && 'loading it may take longer than the 1 s that a Worker has to start',
    gzipped > SCRIPT.paid
      ? "bundled, it exceeds even the paid plan's 10 MB script size, though it can be published to R2"
      : gzipped > SCRIPT.free && "bundled, it exceeds the free plan's 3 MB script size",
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
