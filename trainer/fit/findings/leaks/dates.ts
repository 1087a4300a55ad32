/** Where the response moves with a date, rows held out from among the others are easier than later rows. */
import { quote } from '../../../../shared/errors.js'
import type { ColumnSummary, Finding, Training } from '../../../../shared/training.js'
import type { NumericColumn } from '../../../data/table.js'
import { asArgument } from '../../../format.js'
import { placesInTime } from '../../../problem/design/forward.js'
import { gather, indices, mean, standardDeviation } from '../../../stats/order.js'
import { thinned } from '../../../stats/random.js'
import { orderOf } from '../../../stats/ranks.js'
import type { Watchers } from '../../jobs.js'
import type { Prepared } from '../../prepare/prepare.js'
import { likeness, MOST_SCREENED, type Scores, scoresOf, screenedRows } from './likeness.js'
import { fallUnder, MOST_PROBED } from './probe.js'
import { wordsIn } from './words.js'

/** These date the subject, and not the row. */
const OF_SUBJECT = /^(birth\p{L}*|born|dob|yob|built|build|remod\p{L}*|renovated|blt|founded|vintage)$/u
/** These may also be ages or parts of a cycle, so they count only where the file is in their order. */
const OF_TIME = /^(t|time|day|week|month|quarter|period|year|wave|step)$/

/** Between the first and last thirds of the rows: this many standard deviations, or for a class, this ratio of shares. */
const [LEAST_SHIFT, LEAST_RATIO] = [0.4, 2]

function isDate({ name, kind, values }: NumericColumn, { role, range = [0, 0] }: ColumnSummary): boolean {
  const words = wordsIn(name)
  if (!'nsx'.includes(role) || !(range[0] < range[1]) || words.some((word) => OF_SUBJECT.test(word))) return false
  if (kind === 'date' || words.some((word) => word === 'date' || word === 'timestamp')) return true
  if (words.some((word) => word === 'year' || word === 'yr') && range[0] > 1800 && range[1] < 2200) return true
  return words.some((word) => OF_TIME.test(word)) && values.every((value, i) => !(value < values[i - 1]))
}

function hasShifted({ columns, areClasses }: Scores, places: Float64Array): boolean {
  return columns.some((scores) => {
    const among = (holds: (place: number) => boolean): Float64Array =>
      scores.filter((score, i) => !Number.isNaN(score) && holds(places[i]))
    const [early, late] = [among((place) => place < 1 / 3), among((place) => place >= 2 / 3)]
    const [one, other] = [mean(early), mean(late)]
    const shift = Math.abs(one - other) / standardDeviation(among((place) => place >= 0))
    const large = shift >= LEAST_SHIFT || (areClasses && Math.max(one / other, other / one) >= LEAST_RATIO)
    return large && shift > 4 * Math.sqrt(1 / early.length + 1 / late.length)
  })
}

/** The date that the response follows most closely, if it follows any. */
function suspect({ table, origins, problem, summary }: Prepared): { name: string; shifted: boolean } | undefined {
  const dates = table.columns.filter(
    (column, position): column is NumericColumn =>
      column.kind !== 'categorical' &&
      column.name !== problem.options.entry &&
      isDate(column, summary.columns[position]),
  )
  if (dates.length === 0) return undefined
  const rows = screenedRows(problem, MOST_SCREENED)
  const positions = rows.map((row) => origins?.[row] ?? row)
  const scores = scoresOf(problem, rows)
  const judged = dates.flatMap(({ name, values }) => {
    const times = gather(values, positions)
    const order = orderOf(times).filter((i) => !Number.isNaN(times[i]))
    // A date that most rows lack marks something that happened to a few of them.
    if (order.length < 0.8 * rows.length) return []
    const places = new Float64Array(rows.length).fill(Number.NaN)
    placesInTime(order, times).forEach((place, k) => {
      places[order[k]] = place
    })
    return [{ name, shifted: hasShifted(scores, places), ...likeness(scores.columns, order) }]
  })
  return judged.filter(({ shifted, z }) => shifted || z > 3).sort((a, b) => b.z - a.z)[0]
}

export async function changesWithDate(
  prepared: Prepared,
  training: Training | undefined,
  watchers: Watchers,
): Promise<Finding | undefined> {
  const found = suspect(prepared)
  if (!found) return undefined
  const { name, shifted } = found
  const { rowCount } = prepared.table
  const sample = rowCount > MOST_PROBED ? thinned(indices(rowCount), MOST_PROBED) : undefined
  const fall = await fallUnder({ order: name }, prepared, training, sample, watchers)
  if (!fall && !shifted) return undefined
  const effect = fall ? `On later rows ${fall}` : 'Predictions for later rows may be too high or too low'
  return {
    code: 'changes_with_date',
    message: `the response moves with ${quote(name)}, and the held-out rows came from the same dates as those trained on. ${effect}; if the model is meant for the future, add --order ${asArgument(name)}`,
  }
}
