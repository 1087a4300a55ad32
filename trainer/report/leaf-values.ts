/** What a leaf predicts, for a compiled or recalibrated tree, which has no training statistics to tell it. */
import { familyOf } from '../../shared/families/index.js'
import type { Model } from '../../shared/model.js'
import type { Prediction } from '../../shared/prediction.js'
import { formatNumber, formatShare } from '../format.js'
import { armsOf, type ViewNode } from '../tree/view/nodes.js'

function phrasesOf({ prediction, probabilities, quantiles, rate, relativeRisk, medianSurvival }: Prediction): string[] {
  if (probabilities) return [`${prediction} (${formatShare(probabilities[prediction as string])})`]
  if (quantiles) return Object.entries(quantiles).map(([tau, value]) => `${tau} quantile ${formatNumber(value)}`)
  if (rate !== undefined) return [`rate ${formatNumber(rate)}`]
  if (relativeRisk !== undefined) {
    const median = typeof medianSurvival === 'number' ? formatNumber(medianSurvival) : 'not reached'
    return [`relative risk ${formatNumber(relativeRisk, 3)}`, `median ${median}`]
  }
  if (typeof prediction === 'number') return [`predicts ${formatNumber(prediction)}`]
  return Object.entries(prediction ?? {}).map(([name, value]) => `${name} = ${formatNumber(value as number)}`)
}

/** Nothing where the prediction differs among the leaf's rows. */
export function leafValues(model: Model, { leaf, place }: ViewNode): string[] {
  const isConstant = [leaf].flat().every((part) => typeof part === 'number')
  if (place === undefined || !isConstant || armsOf(model).length > 0) return []
  const values = new Float64Array(model.inputs.length + model.derived.length)
  return phrasesOf(familyOf(model).reader(model)([place], values, { times: [] }))
}
