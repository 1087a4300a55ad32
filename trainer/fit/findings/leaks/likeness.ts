/** How alike the responses of neighbouring rows are, in whatever order a column puts them. It needs no model. */
import { RiskSets } from '../../../families/survival/baseline.js'
import { effectiveEvents } from '../../../problem/information.js'
import type { Problem } from '../../../problem/problem.js'
import { exposureOf } from '../../../problem/response.js'
import { countOf, gather, indices, mean, squaresAbout } from '../../../stats/order.js'
import { seededRandom, shuffled, thinned } from '../../../stats/random.js'
import { orderOf } from '../../../stats/ranks.js'
import { ranked } from '../../../tree/variable.js'

/** Numbers that stand for the response of some rows. NaN is missing. */
export interface Scores {
  columns: Float64Array[]
  /** Each column is 1 for the rows of a class, and 0 for the others. */
  areClasses: boolean
}

const MOST_CLASSES = 10
export const MOST_SCREENED = 20_000

/** Enough of the training rows to hold a hundred events, in random order so that ties fall at random. */
export function screenedRows(problem: Problem, least: number): Int32Array {
  const { rows, options } = problem
  const settled = problem.response.visits || least >= Math.min(rows.length, MOST_SCREENED)
  const wanted = settled ? least : (100 * rows.length) / Math.max(1, effectiveEvents(problem))
  const most = Math.ceil(Math.min(MOST_SCREENED, Math.max(least, wanted)))
  return shuffled(thinned(rows, most), seededRandom(options.seed, 'test', 1))
}

export function midranks(values: Float64Array): Float64Array {
  const order = orderOf(values).filter((i) => !Number.isNaN(values[i]))
  const ranks = new Float64Array(values.length).fill(Number.NaN)
  for (let from = 0, to = 0; from < order.length; from = to) {
    while (to < order.length && values[order[to]] === values[order[from]]) to++
    for (let k = from; k < to; k++) ranks[order[k]] = (from + to) / 2
  }
  return ranks
}

/** Each row's event, less the hazard that it was exposed to. */
function martingaleResiduals({ response, options }: Problem, rows: Int32Array): Float64Array {
  const [time, event] = [gather(response.time, rows), gather(response.y[0], rows)]
  const own = {
    ...response,
    y: [event],
    time,
    entry: response.entry && gather(response.entry, rows),
    weight: new Float64Array(rows.length).fill(1),
    weighted: false,
  }
  const sets = new RiskSets({ response: own, options }, ranked(time), indices(rows.length))
  return sets.whileAtRisk(sets.hazard()).map((hazard, i) => event[i] - hazard)
}

/** Whether the response is an event and its time. A restricted mean's is a time alone. */
export const hasEvents = ({ response, options }: Problem): boolean =>
  response.time.length > 0 && options.horizon === undefined

export function scoresOf(problem: Problem, rows: Int32Array): Scores {
  const { labels, classes, y, visits } = problem.response
  if (labels.length > 0) {
    const own = gather(labels, rows)
    const counts = classes.map((_, j) => countOf(own, j))
    const commonest = [...classes.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, MOST_CLASSES)
    return { columns: commonest.map((j) => own.map((label) => Number(label === j))), areClasses: true }
  }
  if (hasEvents(problem)) return { columns: [martingaleResiduals(problem, rows)], areClasses: false }
  const exposure = problem.offset === undefined ? undefined : exposureOf(problem)
  const columns = visits
    ? [Float64Array.from(rows, (row) => mean(visits.values.subarray(visits.starts[row], visits.ends[row])))]
    : y.map((values) => Float64Array.from(rows, (row) => values[row] / (exposure?.[row] ?? 1)))
  return { columns: columns.map(midranks), areClasses: false }
}

export interface Likeness {
  /** The share of the scores' variance that neighbours do not differ by. */
  share: number
  /** The same in standard errors. */
  z: number
}

/** Half the squared difference between neighbours estimates the variance about any smooth function (Rice 1984). */
export function likeness(
  columns: Float64Array[],
  order: Int32Array,
  areNeighbours: (one: number, other: number) => boolean = () => true,
): Likeness {
  let [near, total, fewest] = [0, 0, order.length]
  for (const values of columns) {
    let [squares, pairs] = [0, 0]
    for (let k = 1; k < order.length; k++) {
      const step = values[order[k]] - values[order[k - 1]]
      if (Number.isNaN(step) || !areNeighbours(order[k - 1], order[k])) continue
      squares += step * step
      pairs++
    }
    const known = gather(values, order).filter((value) => !Number.isNaN(value))
    near += squares / (2 * pairs)
    total += squaresAbout(known, mean(known)) / (known.length - 1)
    fewest = Math.min(fewest, pairs)
  }
  const share = 1 - near / total
  return Number.isFinite(share) ? { share, z: share * Math.sqrt(fewest) } : { share: 0, z: 0 }
}
