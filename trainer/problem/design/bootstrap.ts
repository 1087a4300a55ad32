/** Bootstrap samples. Where rows have groups, a group is drawn whole. */
import { bootstrapCounts, type Random } from '../../stats/random.js'
import type { Design } from './design.js'

/** How often each row is drawn, by its position. */
export function bootstrapCopies(rows: Int32Array, { groups }: Design, random: Random): Int32Array {
  if (!groups) return bootstrapCounts(rows.length, random)
  const places = new Map<number, number>()
  const units = rows.map((row) => places.get(groups[row]) ?? places.set(groups[row], places.size).size - 1)
  const copies = bootstrapCounts(places.size, random)
  return units.map((unit) => copies[unit])
}
