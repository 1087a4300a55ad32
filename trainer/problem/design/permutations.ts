/** Permutations of the response, for null distributions. */
import { type Random, shuffled } from '../../stats/random.js'
import type { Problem } from '../problem.js'
import { membersOf } from './design.js'

/** A donor for each training row. Groups move as blocks, which keeps their rows' responses alike. */
export function permutedRows({ rows, design: { groups }, rowCount }: Problem, random: Random): Int32Array {
  if (!groups) return shuffled(rows, random)
  const [takers, donors] = [0, 1].map(() =>
    membersOf(rows, groups, random)
      .sort((a, b) => a.length - b.length)
      .flat(),
  )
  const donorOf = new Int32Array(rowCount)
  takers.forEach((row, i) => {
    donorOf[row] = donors[i]
  })
  return rows.map((row) => donorOf[row])
}
