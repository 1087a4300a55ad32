/**
 * The tests that select variables assume one variance, and so do permutations. Where a variable changes only the
 * response's spread, or that of its weights, its test is too large by a factor that is estimated here.
 */
import type { Parted } from '../../families/subgroups/arms.js'
import type { Problem } from '../../problem/problem.js'
import { gather, sum } from '../../stats/order.js'
import { type Residuals, signedRoot } from '../../stats/score.js'
import type { Fitter } from '../../tree/fitter.js'
import type { TreeNode } from '../../tree/node.js'
import { GROUPINGS, type Grouped } from '../../tree/selection/groups.js'
import type { Selection } from '../../tree/selection/select.js'
import { workspaceOf } from '../../tree/workspace.js'

/** A group's own variance is used once it is this many standard errors above the common one. */
const CLEARLY_ABOVE = 1.5
/** Only the commonest classes are examined. */
const MOST_LABELS = 8

/** By position: a centred, weighted residual; how it moves with the node's parameter; and its assumed variance. */
interface Terms {
  scores: Float64Array
  masses: Float64Array
  variances: Float64Array
  /** Whether the masses are expected events. */
  counts: boolean
}

/** What a node's variables are tested against, by position. Nothing where one variance is sure, or is not assumed. */
function residualsOf({ options, rules, treatment }: Problem, fitter: Fitter, { rows, fit }: TreeNode): Residuals[] {
  const { residuals, tallied, labels, test } = fitter.contrast(rows, fit)
  const take = (values: Float64Array | undefined): Float64Array | undefined => values && gather(values, rows)
  if (test) {
    const parts =
      treatment === undefined && options.variableTest === 'score' && (fitter as Partial<Parted<typeof fit>>).parts
    return (parts ? parts(rows, fit) : []).map(({ residuals, weights }) => ({
      values: Float64Array.from(rows, (row) => signedRoot(residuals[row] / weights[row])),
    }))
  }
  if (residuals)
    return [
      {
        values: gather(residuals.values, rows),
        expected: take(residuals.expected),
        variances: take(residuals.variances),
      },
    ]
  if (tallied?.tally.scored) {
    const { tally, center } = tallied
    const y = gather(tally.response, rows)
    if (tally.kind === 'means') return [{ values: y.map((value) => signedRoot(value - center)) }]
    const expected = gather(tally.exposure, rows).map((exposure) => exposure * center)
    return [{ values: y.map((value, i) => value - expected[i]), expected }]
  }
  if (!labels || !rules.weight) return []
  const own = gather(labels, rows)
  const counts = new Map<number, number>()
  for (const label of own) counts.set(label, (counts.get(label) ?? 0) + 1)
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, MOST_LABELS)
    .map(([label]) => ({ values: own.map((value) => Number(value === label)) }))
}

function termsOf(problem: Problem, fitter: Fitter, node: TreeNode): Terms[] {
  return residualsOf(problem, fitter, node).map(({ values, expected, variances = expected }) => {
    const weight = values.map((value, i) => (Number.isNaN(value) ? 0 : (problem.rules.weight?.[node.rows[i]] ?? 1)))
    const masses = weight.map((w, i) => w * (expected?.[i] ?? 1))
    const plain = weight.map((w, i) => w && w * values[i])
    const center = sum(plain) / sum(masses)
    const scores = plain.map((score, i) => score - center * masses[i])
    const shapes = weight.map((w, i) => w * w * (variances?.[i] ?? 1))
    const dispersion = sum(scores.map((score) => score * score)) / sum(shapes)
    return { scores, masses, variances: shapes.map((shape) => shape * dispersion), counts: !!expected }
  })
}

/** Cochran's Q, from each group's total score, mass and variance. */
function cochran(totals: Float64Array, masses: Float64Array, variances: Float64Array): number {
  const over = (a: Float64Array, b: Float64Array): number =>
    sum(variances.map((variance, g) => (variance > 0 ? (a[g] * b[g]) / variance : 0)))
  return Math.max(0, over(totals, totals) - over(totals, masses) ** 2 / over(masses, masses)) || 0
}

/** The share of a test's statistic that is left when the groups that vary more than assumed take their own variances. */
function robustShare(terms: Terms[], { groups, count }: Grouped): number {
  let [plain, robust] = [0, 0]
  for (const { scores, masses, variances, counts } of terms) {
    const [sizes, totals, mass, assumed, own, noise] = Array.from({ length: 6 }, () => new Float64Array(count))
    let [excess, scale] = [0, 0]
    for (let i = 0; i < scores.length; i++) {
      const g = groups[i]
      sizes[g]++
      totals[g] += scores[i]
      mass[g] += masses[i]
      assumed[g] += variances[i]
      noise[g] += variances[i] ** 2
      excess += (scores[i] ** 2 - variances[i]) ** 2
      scale += variances[i] ** 2
    }
    // About the group's own mean, so that a large effect is not taken for a large variance.
    for (let i = 0; i < scores.length; i++)
      own[groups[i]] += (scores[i] - (masses[i] * totals[groups[i]]) / mass[groups[i]]) ** 2
    const used = assumed.map((common, g) => {
      // A group with more events than expected varies more for that reason alone.
      const rate = counts ? Math.max(1, 1 + totals[g] / mass[g]) : 1
      const variance = sizes[g] > 1 ? (own[g] * sizes[g]) / (sizes[g] - 1) / rate : 0
      return variance > common + CLEARLY_ABOVE * Math.sqrt((noise[g] * excess) / scale) ? variance : common
    })
    plain += cochran(totals, mass, assumed)
    robust += cochran(totals, mass, used)
  }
  return plain > 0 ? Math.min(1, robust / plain) : 1
}

/** That share for each variable that was tested in a node; for the two of a pair, it is the share of the pair's test. */
export function robustShares(problem: Problem, fitter: Fitter, node: TreeNode, { ranking, pair }: Selection): number[] {
  const terms = termsOf(problem, fitter, node)
  const shares: number[] = []
  if (terms.length === 0) return shares
  const { kernels, buffers } = workspaceOf(problem.variables).load(node.rows)
  const grouped = (v: number): Grouped => ({
    count: kernels.groupVariable(v),
    groups: buffers.groups.slice(0, node.rows.length),
  })
  const grouping = GROUPINGS[problem.rules.grouping]
  kernels.cutForSingles(grouping)
  for (const v of ranking) shares[v] = robustShare(terms, grouped(v))
  if (!pair) return shares
  kernels.cutForPairs(grouping, problem.rules.finePairs)
  const [first, second] = [pair.first, pair.second].map(grouped)
  shares[pair.first] = shares[pair.second] = robustShare(terms, {
    count: first.count * second.count,
    groups: first.groups.map((group, i) => group * second.count + second.groups[i]),
  })
  return shares
}
