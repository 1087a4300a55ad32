/** How a survival ensemble divides its trees among causes and periods. */
import { hazardScoreCount } from '../../../shared/ensembles/scores.js'
import type { Model } from '../../../shared/model.js'
import { listed } from '../../../shared/wording.js'
import { plural } from '../../format.js'
import { periodNames } from '../../tree/view/scores.js'

export function onScores(model: Model): string[] {
  if (!model.ensemble || !('baseline' in model) || hazardScoreCount(model) === 1) return []
  const { causes, periods, trees } = model
  const parts = [...(causes ? ['cause'] : []), ...(periods ? ['period'] : [])].join(' in each ')
  return [
    ...(periods ? [`Its hazard ratios change with time, and the periods are ${listed(periodNames(periods))}.`] : []),
    `It has ${plural(trees.length / hazardScoreCount(model), 'tree')} for each ${parts}.`,
  ]
}
