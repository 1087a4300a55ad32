/** How a survival ensemble divides its trees among causes and periods. */
import { hazardScoreCount } from '../../../shared/ensembles/scores.js'
import type { Model } from '../../../shared/model.js'
import { listed } from '../../../shared/wording.js'
import { formatNumber, plural } from '../../format.js'

export function onScores(model: Model): string[] {
  if (!model.ensemble || !('baseline' in model) || hazardScoreCount(model) === 1) return []
  const { causes, periods, trees } = model
  const parts = [...(causes ? ['cause'] : []), ...(periods ? ['period'] : [])].join(' in each ')
  const each = `It has ${plural(trees.length / hazardScoreCount(model), 'tree')} for each ${parts}`
  if (!periods) return [`${each}.`]
  const cuts = `${periods.length > 1 ? 'times' : 'time'} ${listed(periods.map((cut) => formatNumber(cut)))}`
  return [`${each} of follow-up, so its hazard ratios can change at ${cuts}.`]
}
