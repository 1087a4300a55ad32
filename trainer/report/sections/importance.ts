/** Importance scores, and the tests of differential item functioning. */
import type { Importance } from '../../../shared/training.js'
import { formatNumber, plural, type Section } from '../../format.js'

export function importanceSections({ scores, dif }: Importance): Section[] {
  const bar = (score: number): string => '█'.repeat(Math.round((40 * score) / Math.max(1, scores[0].score)))
  const rows = scores.map(({ variable, score, important }) => [
    variable,
    score.toFixed(2),
    important ? 'yes' : 'no',
    important ? bar(score) : bar(score).replaceAll('█', '░'),
  ])
  const count = scores.filter(({ important }) => important).length
  const sections: Section[] = [
    {
      title: 'Importance',
      table: [['variable', 'score', 'important', ''], ...rows],
      textColumns: [0, 2, 3],
      notes: [`${count} of ${plural(scores.length, 'variable')} score above the threshold of 1.`],
    },
  ]
  if (!dif) return sections
  const predictors = Object.keys(dif[0].pValues)
  const table = [
    ['item', ...predictors, 'flagged'],
    ...dif.map(({ item, flagged, pValues }) => [
      item,
      ...predictors.map((name) => formatNumber(pValues[name], 2)),
      flagged ? 'yes' : 'no',
    ]),
  ]
  return [
    ...sections,
    {
      title: 'Differential item functioning',
      table,
      notes: ['Cells are p-values. An item is flagged when one is below 0.01 divided by their number.'],
    },
  ]
}
