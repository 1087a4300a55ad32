/**
 * Permutations for null distributions. Independent rows trade responses. Groups of unequal sizes cannot, so there the
 * response stays where it is, with all its correlation, and each group takes the predictors of another.
 */
import { gather, indices, mean, squaresAbout } from '../../stats/order.js'
import { type Random, shuffled } from '../../stats/random.js'
import type { Variable } from '../../tree/variable.js'
import type { Problem } from '../problem.js'
import { withPredictorsOf, withResponsesOf } from '../reshuffle.js'
import { membersOf } from './design.js'

/** The analysis-of-variance estimate, from the sums of squares within the groups and in all. */
function intraclass(members: number[][], squaresOf: (rows: number[]) => number): number {
  const all = members.flat()
  const [n, count, total] = [all.length, members.length, squaresOf(all)]
  if (!(total > 0)) return 0
  const inside = members.reduce((squares, own) => squares + squaresOf(own), 0)
  if (inside <= 1e-12 * total) return 1
  const [within, between] = [inside / (n - count), (total - inside) / (count - 1)]
  const size = (n - members.reduce((squares, { length }) => squares + length * length, 0) / n) / (count - 1)
  return between > within ? (between - within) / (between + (size - 1) * within) : 0
}

/** How alike a variable is within the groups, from 0 to 1: in its ranks, or in its levels or quarters, whichever is more. */
function intraclassCorrelation(variable: Variable, members: number[][]): number {
  const ofLevels = (levelOf: (row: number) => number): number =>
    intraclass(members, (rows) => {
      const counts = new Map<number, number>()
      for (const row of rows) counts.set(levelOf(row), (counts.get(levelOf(row)) ?? 0) + 1)
      return rows.length - [...counts.values()].reduce((total, count) => total + count * count, 0) / rows.length
    })
  if (variable.kind === 'categorical') return ofLevels((row) => variable.codes[row])
  const [bins, { binCount }] = [variable.bins as Uint8Array, variable]
  return Math.max(
    ofLevels((row) => Math.floor((4 * bins[row]) / binCount)),
    intraclass(members, (rows) => {
      const own = gather(bins, Int32Array.from(rows))
      return squaresAbout(own, mean(own))
    }),
  )
}

/** That correlation for each variable; 0 without groups, and for a variable that does not split. */
export function intraclassCorrelations({ rows, design, variables }: Problem): number[] {
  const members = design.groups && membersOf(rows, design.groups)
  return variables.map((variable) => (members && variable.splits ? intraclassCorrelation(variable, members) : 0))
}

/**
 * The share of a group's rows to take from a smaller donor, whose rows must then be repeated; the rest come from all
 * rows. It gives the group's mean its true variance, ρ + (1 − ρ)/size: a variable that is constant within groups is
 * repeated throughout, and one with no correlation is not repeated at all.
 */
function donorShare(correlation: number, size: number, donorSize: number): number {
  if (size <= donorSize) return 1
  const donorVariance = correlation + (1 - correlation) / donorSize
  return (1 / size + Math.sqrt(1 / size ** 2 + 4 * donorVariance * correlation * (1 - 1 / size))) / (2 * donorVariance)
}

/** Makes problems in which the response is unrelated to the predictors. With groups, those in `kept` stay as they are. */
export function permuterOf(problem: Problem, correlations: number[], kept: number[]): (random: Random) => Problem {
  const { rows, design, variables, options } = problem
  if (!design.groups) return (random) => withResponsesOf(problem, shuffled(rows, random))
  const members = membersOf(rows, design.groups)
  return (random) => {
    const below = (bound: number): number => Math.floor(random() * bound)
    // Rows keep their order, from a random start, and so their serial correlation. The copies of a counted row have none.
    const turned = (own: number[]): ArrayLike<number> => {
      if (options.count !== undefined) return shuffled(Int32Array.from(own), random)
      const start = below(own.length)
      return [...own.slice(start), ...own.slice(0, start)]
    }
    const trades = Array.from(shuffled(indices(members.length), random), (donor, g) => ({
      takers: turned(members[g]),
      donors: turned(members[donor]),
      others: members[g].map(() => rows[below(rows.length)]),
    }))
    const donorsFor = (correlation: number): Int32Array => {
      const donorOf = new Int32Array(problem.rowCount)
      for (const { takers, donors, others } of trades) {
        const count = Math.round(takers.length * donorShare(correlation, takers.length, donors.length))
        for (let i = 0; i < takers.length; i++) donorOf[takers[i]] = i < count ? donors[i % donors.length] : others[i]
      }
      return rows.map((row) => donorOf[row])
    }
    return withPredictorsOf(
      problem,
      variables.map(({ splits }, v) => (splits && !kept.includes(v) ? donorsFor(correlations[v]) : undefined)),
    )
  }
}
