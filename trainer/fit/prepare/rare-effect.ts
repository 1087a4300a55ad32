/** Looks for a few rows that one split would set apart, and that hold much of the response's variance. */
import type { Draft, Response } from '../../problem/problem.js'
import { gather, mean, squaresAbout } from '../../stats/order.js'
import type { Variable } from '../../tree/variable.js'

/** Setting the rows apart must explain this share of the variance. */
const LEAST_SHARE = 0.2
const FEWEST_ROWS = 3

/** Each numeric response, or each subject's mean over its visits, by position in `rows`. */
function amountsOf({ y, visits }: Response, rows: Int32Array): Float64Array[] {
  if (!visits) return y.map((own) => gather(own, rows))
  return [Float64Array.from(rows, (row) => mean(visits.values.subarray(visits.starts[row], visits.ends[row])))]
}

/** The rows, the sum of the deviations and the sum of their squares, in each bin. */
function sumBins(bins: Uint8Array, binCount: number, rows: Int32Array, deviations: Float64Array): Float64Array {
  const sums = new Float64Array(3 * (binCount + 1))
  for (let i = 0; i < rows.length; i++) {
    const at = 3 * bins[rows[i]]
    sums[at]++
    sums[at + 1] += deviations[i]
    sums[at + 2] += deviations[i] * deviations[i]
  }
  return sums
}

/** Orders of the bins in which every initial stretch is one side of a possible split. */
function runsOf({ kind, binCount }: Variable): number[][] {
  const present = Array.from({ length: binCount }, (_, bin) => bin)
  return [[binCount], ...(kind === 'categorical' ? present.map((bin) => [bin]) : [present, present.toReversed()])]
}

/** How many rows have the largest such effect, if they are fewer than `most`. */
export function rareEffectRows({ response, rows, variables }: Draft, most: number): number | undefined {
  let best = { share: LEAST_SHARE, count: most }
  for (const amounts of amountsOf(response, rows)) {
    const center = mean(amounts.filter((amount) => !Number.isNaN(amount)))
    const deviations = amounts.map((amount) => amount - center || 0)
    const total = squaresAbout(deviations, 0)
    for (const variable of variables) {
      if (!variable.splits || !variable.bins) continue
      const sums = sumBins(variable.bins, variable.binCount, rows, deviations)
      for (const run of runsOf(variable)) {
        let [count, sum, squares] = [0, 0, 0]
        for (let k = 0; k < run.length && count < most; k++) {
          count += sums[3 * run[k]]
          sum += sums[3 * run[k] + 1]
          squares += sums[3 * run[k] + 2]
          const explained = (sum * sum) / count
          // One or two wild values among them are no effect.
          if (count >= FEWEST_ROWS && explained > 0.7 * squares && explained > best.share * total)
            best = { share: explained / total, count }
        }
      }
    }
  }
  return best.count < most ? best.count : undefined
}
