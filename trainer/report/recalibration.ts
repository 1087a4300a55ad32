/** What `recalibrate` did to a model. */
import { scoreNames } from '../../shared/ensembles/boosted.js'
import type { Model } from '../../shared/model.js'
import { definitionOf } from '../families/index.js'
import { formatNumber, plural, printable } from '../format.js'

function namesOfScores(model: Model): string[] {
  if ('classes' in model) {
    const of = model.classes.length === 2 ? 'log odds of' : 'log probability of'
    return (scoreNames(model) ?? []).map((name) => `${of} ${name}`)
  }
  if ('quantiles' in model) return model.quantiles.map((tau) => `${tau} quantile`)
  if ('responses' in model) return model.responses
  const { logOf } = definitionOf(model).words
  return [logOf ? `log ${logOf.value}` : 'prediction']
}

export function recalibrationReport(model: Model, rows: number, moves: { shift?: number; slope: number }[]): string {
  const names = namesOfScores(model)
  const lines = moves.map(({ shift, slope }, k) => {
    const level =
      shift === undefined
        ? ', with a new baseline hazard'
        : ` ${shift < 0 ? '-' : '+'} ${formatNumber(Math.abs(shift), 3)}`
    return `  new ${printable(names[k])} = ${formatNumber(slope, 3)} × old${level}`
  })
  return `Recalibrated on ${plural(rows, 'row')}. The trees are unchanged.
${lines.join('\n')}
These rows now fit by design, so judge the model on others, with evaluate.
`
}
