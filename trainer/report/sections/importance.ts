/** Importance scores, and the tests of differential item functioning. */
import type { Importance } from '../../../shared/training.js'
import { formatNumber, plural } from '../../format.js'
import type { Illustrated } from '../markup.js'

export const MARGINAL =
  'Importance is marginal: it shows what predicts the response, and not what causes it. A proxy can outrank the cause that it stands for.'

/** A terminal has bars of characters, in a column of the table. */
export const textBar = (value: number, most: number, mark = '█'): string =>
  mark.repeat(Math.round((30 * value) / most || 0))

export function importanceSections({ scores, dif }: Importance, onPage = false): Illustrated[] {
  const rows = scores.map(({ variable, score, important }) => [
    variable,
    score.toFixed(2),
    important ? 'yes' : 'no',
    ...(onPage ? [] : [textBar(score, Math.max(1, scores[0].score), important ? '█' : '░')]),
  ])
  const bars = scores.map(({ variable, score, important }) => ({
    name: variable,
    value: score,
    text: score.toFixed(2),
    faint: !important,
  }))
  const count = scores.filter(({ important }) => important).length
  const sections: Illustrated[] = [
    {
      title: 'Importance',
      table: [['variable', 'score', 'important', ...(onPage ? [] : [''])], ...rows],
      textColumns: [0, 2, 3],
      bars: bars.length > 0 ? [{ title: 'Importance scores', bars, threshold: 1 }] : [],
      notes: [
        `${count} of ${plural(scores.length, 'variable')} ${count === 1 ? 'scores' : 'score'} above the threshold of 1.`,
        MARGINAL,
      ],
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
