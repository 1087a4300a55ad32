/** Trains a model. The page holds it as a Blob, which it need never parse. */
import type { Signature } from '../../shared/api.js'
import { holdsTrainingValues, type Model } from '../../shared/model.js'
import type { Prediction, PredictOptions, Predictor, Row } from '../../shared/prediction.js'
import { predictorFor } from '../../shared/predictor.js'
import { signatureOf } from '../../shared/signature.js'
import { TRAINING_VALUES_WARNING } from '../../trainer/compile/footprint.js'
import type { Progress } from '../../trainer/fit/jobs.js'
import { train } from '../../trainer/fit/train.js'
import type { GivenOptions } from '../../trainer/options/training.js'
import { timeNameOf } from '../../trainer/report/calculator.js'
import { leafCount } from '../../trainer/tree/view/nodes.js'
import { report } from '../../trainer/verbs.js'
import { type Reading, tableOf } from './tables.js'

const PROGRESS_MS = 100
const MOST_READABLE_LEAVES = 16

export interface Saved {
  id: string
  json: Blob
}

export interface Trained {
  model: Saved
  report: string
  signature: Signature
  time?: string
  findings: string[]
  /** What was assumed or left out. */
  notes: string[]
}

export async function trainModel(
  reading: Reading,
  options: GivenOptions,
  onProgress: (progress: Progress) => void,
): Promise<Trained> {
  const warnings = new Set<string>()
  let told = 0
  const model = await train(await tableOf(reading), {
    ...options,
    onWarning: (message) => warnings.add(message),
    onProgress(progress) {
      if (performance.now() - told < PROGRESS_MS && progress.done < progress.total) return
      told = performance.now()
      onProgress(progress)
    },
  })
  if (holdsTrainingValues(model)) warnings.add(TRAINING_VALUES_WARNING)
  if (!model.ensemble && options.leaves === undefined && leafCount(model) > MOST_READABLE_LEAVES)
    warnings.add(
      `a tree of ${leafCount(model)} leaves is hard to read; --leaves 8 gives a smaller one, which will predict less well`,
    )
  const findings = model.training.findings?.map(({ message }) => message) ?? []
  return {
    model: { id: String(crypto.getRandomValues(new Uint32Array(2))), json: new Blob([JSON.stringify(model), '\n']) },
    report: await report(model, { format: 'html' }),
    signature: signatureOf(model, predictorFor(model).predict({})),
    time: timeNameOf(model),
    findings,
    notes: [...warnings].filter((message) => !findings.includes(message)),
  }
}

let kept: { id: string; model: Model; predictor: Predictor } | undefined

export async function opened({ id, json }: Saved): Promise<{ model: Model; predictor: Predictor }> {
  if (kept?.id !== id) {
    const model: Model = JSON.parse(await json.text())
    kept = { id, model, predictor: predictorFor(model) }
  }
  return kept
}

export const predictRow = async (saved: Saved, row: Row, options: PredictOptions): Promise<Prediction> =>
  (await opened(saved)).predictor.predict(row, options)
