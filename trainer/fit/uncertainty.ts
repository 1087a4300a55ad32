/** Bootstrap intervals for a model's measures on new rows. */
import { InputError } from '../../shared/errors.js'
import type { Case } from '../families/measures.js'
import { sortedQuantile } from '../stats/order.js'
import { seededRandom } from '../stats/random.js'
import { numbersIn } from './held-out.js'

const RESAMPLES = 300
/** Beyond this many rows, smaller resamples are drawn, and their spread is scaled down. */
const MOST_ROWS = 2000
/** Totals, and facts about the rows alone. */
export const NOT_OF_THE_MODEL = ['events', 'observations', 'deviance', 'nullErrorRate']

export function bootstrapIntervals(
  cases: Case[],
  measure: (cases: Case[]) => object,
): Record<string, [number, number]> {
  const random = seededRandom(1, 'bootstrapSe')
  const size = Math.min(cases.length, MOST_ROWS)
  const draws = Array.from({ length: RESAMPLES }, () => {
    try {
      return numbersIn(measure(Array.from({ length: size }, () => cases[Math.floor(random() * cases.length)])))
    } catch (error) {
      // A resample may be refused where the whole is not, as when most of its labels are unknown.
      if (error instanceof InputError) return {}
      throw error
    }
  })
  const entries = Object.entries(numbersIn(measure(cases))).flatMap(([key, value]) => {
    const sorted = Float64Array.from(draws.flatMap((draw) => draw[key] ?? [])).sort()
    if (NOT_OF_THE_MODEL.includes(key) || sorted.length < RESAMPLES / 2) return []
    return [
      [key, [0.025, 0.975].map((p) => value + (sortedQuantile(sorted, p) - value) * Math.sqrt(size / cases.length))],
    ]
  })
  return Object.fromEntries(entries)
}
