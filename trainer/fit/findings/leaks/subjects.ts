/** Rows that share a subject are held out apart, so a model can score well by recognising the subject. */
import { quote } from '../../../../shared/errors.js'
import type { Finding, Training } from '../../../../shared/training.js'
import type { Column } from '../../../data/table.js'
import { asArgument } from '../../../format.js'
import { membersOf } from '../../../problem/design/design.js'
import type { Problem } from '../../../problem/problem.js'
import { weightedCovariance } from '../../../stats/metrics.js'
import { gather, indices } from '../../../stats/order.js'
import { thinned } from '../../../stats/random.js'
import { orderOf } from '../../../stats/ranks.js'
import { ranked } from '../../../tree/variable.js'
import type { Watchers } from '../../jobs.js'
import type { Prepared } from '../../prepare/prepare.js'
import { likeness, MOST_SCREENED, midranks, type Scores, scoresOf, screenedRows } from './likeness.js'
import { fallUnder, MOST_PROBED } from './probe.js'
import { wordsIn } from './words.js'

const SUBJECT_WORDS =
  /^([a-z]?id|u?subj(ect)?(id)?|pat(ient)?(id|no)?|ptid|mrn|person|participant|respondent|user(id)?|customer|client|account|household|family|animal|device|cluster)$/

/** As patient, Patient No and store_id do, and customer_calls does not. */
const namesSubject = (name: string): boolean =>
  SUBJECT_WORDS.test(wordsIn(name).findLast((word) => !/^(no|nr|num|number|code|name|key|)$/.test(word)) ?? '')

/** Each fit costs about as much as the user's own. */
const MOST_PROBES = 2

const valuesOf = (column: Column, positions: Int32Array): Float64Array =>
  column.kind === 'categorical'
    ? gather(column.codes, positions).map((code) => (code < 0 ? Number.NaN : code))
    : gather(column.values, positions)

/** Whether some measurement never changes within a level, as a patient's height does not. */
function hasTraits(
  { variables }: Problem,
  rows: Int32Array,
  order: Int32Array,
  ids: Float64Array,
  count: number,
): boolean {
  const isTrait = (values: Float64Array): boolean =>
    order.every(
      (i, k) => k === 0 || ids[i] !== ids[order[k - 1]] || Object.is(values[rows[i]], values[rows[order[k - 1]]]),
    )
  return variables.some(({ kind, size, values }) => kind === 'numeric' && 3 * size >= count && isTrait(values))
}

/** Whether the response rises or falls with the numbers, as it does with a measurement and not with an identifier. */
function hasTrend({ columns }: Scores, ids: Float64Array, shared: number): boolean {
  const ranks = midranks(ids)
  return columns.some((scores) => {
    const weights = scores.map((score, i) => Number(!Number.isNaN(score + ranks[i])))
    const [x, y] = [ranks, scores].map((own) => own.map((value) => value || 0))
    const covariance = (one: Float64Array, other: Float64Array): number => weightedCovariance(one, other, weights)
    return covariance(x, y) ** 2 / (covariance(x, x) * covariance(y, y)) > shared / 2
  })
}

/** The columns that may name a subject and whose rows are alike, the likeliest first. */
function suspects({ table, origins, problem, summary }: Prepared): Column[] {
  const { entry, count: counts, order: inTime, subject } = problem.options
  const possible = table.columns.flatMap((column, position) => {
    const { role, levels = 0 } = summary.columns[position]
    const named = namesSubject(column.name)
    const taken = column.kind === 'date' || [entry, counts, inTime, subject].includes(column.name)
    const wanted = role === 'x' || ('bcns'.includes(role) && (named || levels >= 20))
    return wanted && !taken && !column.unusable ? [{ column, named, excluded: role === 'x' }] : []
  })
  if (possible.length === 0) return []
  // Neighbours in the file often share a subject, and thinning would part them.
  const first = { ...problem, rows: problem.rows.subarray(0, 5 * MOST_SCREENED) }
  const rows = screenedRows(first, MOST_SCREENED)
  const positions = rows.map((row) => origins?.[row] ?? row)
  const scores = scoresOf(problem, rows)
  return possible
    .flatMap(({ column, named, excluded }) => {
      const ids = valuesOf(column, positions)
      const { size: count } = ranked(ids)
      if (count < (named ? 5 : 10) || count > 0.9 * rows.length || ids.some((id) => id % 1)) return []
      const order = orderOf(ids)
      const { share, z } = likeness(scores.columns, order, (one, other) => ids[one] === ids[other])
      const plausible =
        named ||
        (excluded
          ? column.kind === 'categorical' || !hasTrend(scores, ids, share)
          : hasTraits(problem, rows, order, ids, count))
      return plausible && z > 3 ? [{ column, rank: Number(named) + share }] : []
    })
    .sort((a, b) => b.rank - a.rank)
    .map(({ column }) => column)
}

/** The positions of some whole subjects, or of some rows of every subject where they are few. */
function sampleOf(column: Column, rowCount: number): Int32Array | undefined {
  if (rowCount <= MOST_PROBED) return undefined
  const all = indices(rowCount)
  const members = membersOf(all, ranked(valuesOf(column, all)).codes)
  const count = Math.max(100, Math.ceil((members.length * MOST_PROBED) / rowCount))
  const chosen = Array.from(thinned(indices(members.length), count), (k) => members[k])
  return thinned(Int32Array.from(chosen.flat()).sort(), 1.2 * MOST_PROBED)
}

export async function sharedSubject(
  prepared: Prepared,
  training: Training | undefined,
  watchers: Watchers,
): Promise<Finding | undefined> {
  for (const column of suspects(prepared).slice(0, MOST_PROBES)) {
    const { name } = column
    const fall = await fallUnder(
      { group: name },
      prepared,
      training,
      sampleOf(column, prepared.table.rowCount),
      watchers,
    )
    if (fall)
      return {
        code: 'shared_subject',
        message: `rows with the same ${quote(name)} are alike, and some were trained on while others were held out. When each ${quote(name)} is held out whole, ${fall}; if the model is meant for new ones, add --group ${asArgument(name)}`,
      }
  }
  return undefined
}
