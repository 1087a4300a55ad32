/** What `--max-size` measures, and what it reports. */

import { InputError } from '../../../shared/errors.js'
import { type Model, stripTraining } from '../../../shared/model.js'
import type { Finding, Training } from '../../../shared/training.js'
import { formatNumber, plural } from '../../format.js'
import { gzippedSize } from '../../host/index.js'

/** Room for the predictor that a generated module embeds, gzipped. */
const RUNTIME_BYTES = 12_000

const megabytes = (model: Model): number =>
  (gzippedSize(JSON.stringify(stripTraining(model))) * 1.005 + RUNTIME_BYTES) / 1e6

/** The compiled size, as a share of the limit. */
export const sizeShare = (model: Model, limit: number): number => megabytes(model) / limit

export const tooSmall = (smallest: Model, limit: number): InputError =>
  new InputError(
    `the smallest ensemble compiles to ${formatNumber(megabytes(smallest), 2)} MB, over --max-size ${limit}; raise that, or lower --max-depth`,
    'invalid_option',
    'maxSize',
  )

export function sizeFinding({ trees, training }: Model, wholeCount: number, wholeLoss?: number, change = ''): Finding {
  const loss = training?.learning?.loss ?? training?.oobLoss
  const cost =
    loss && wholeLoss
      ? `; the held-out loss is ${formatNumber(loss)}, against ${formatNumber(wholeLoss)} without the limit`
      : ''
  return {
    code: 'size_limited',
    message: `to fit --max-size the ensemble has ${plural(trees.length, 'tree')}${change}, in place of ${wholeCount}${cost}`,
  }
}

export function withFinding(model: Model, finding: Finding): Model {
  const training = model.training as Training
  return { ...model, training: { ...training, findings: [...(training.findings ?? []), finding] } }
}
