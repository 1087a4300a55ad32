/** The table of predicted against observed classes, by rows and by weight. */
import type { Training } from '../../../shared/training.js'
import { sum } from '../../stats/order.js'

/** `predicted` is by position in `rows`; `labels` and `weight` are by row. */
export function confusionOf(
  classCount: number,
  parts: { rows: Int32Array; predicted: Int32Array }[],
  labels: Int32Array,
  weight?: Float64Array,
): Pick<Training, 'confusion' | 'weightedConfusion' | 'weightedErrorRate'> {
  const [confusion, masses] = [0, 1].map(() =>
    Array.from({ length: classCount }, () => new Array<number>(classCount).fill(0)),
  )
  for (const { rows, predicted } of parts) {
    for (let i = 0; i < rows.length; i++) {
      confusion[predicted[i]][labels[rows[i]]]++
      if (weight) masses[predicted[i]][labels[rows[i]]] += weight[rows[i]]
    }
  }
  if (!weight) return { confusion }
  const wrong = sum(masses.flatMap((row, j) => row.filter((_, k) => k !== j)))
  return { confusion, weightedConfusion: masses, weightedErrorRate: wrong / sum(masses.flat()) }
}
