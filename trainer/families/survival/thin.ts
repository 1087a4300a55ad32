/** With delayed entry, an early event among a handful at risk drags down the whole curve after it. */
import { countUpTo } from '../../../shared/leaves/sorted.js'
import type { Response } from '../../problem/problem.js'
import { gather } from '../../stats/order.js'

const FEW = 10
/** Few are at risk at the end of any follow-up. It matters only where this many times as many come later. */
const LATER = 3

/** The last event time that had few at risk although many more were to come, and how few. */
export function thinStart(
  { time, entry, y }: Pick<Response, 'time' | 'entry' | 'y'>,
  rows: Int32Array,
): Response['thin'] {
  if (!entry) return undefined
  const [entries, exits] = [entry, time].map((values) => Array.from(gather(values, rows).sort()))
  const failing = rows.filter((row) => y.some((event) => event[row] === 1))
  const times = [...new Set(gather(time, failing).sort())]
  // Those at risk entered before the time, and have not left before it.
  const before = (values: number[], now: number): number => {
    let count = countUpTo(values, now)
    while (values[count - 1] === now) count--
    return count
  }
  for (let k = times.length - 1, most = 0; k >= 0; k--) {
    const atRisk = before(entries, times[k]) - before(exits, times[k])
    if (atRisk < FEW && LATER * atRisk <= most) return { until: times[k], atRisk }
    most = Math.max(most, atRisk)
  }
  return undefined
}
