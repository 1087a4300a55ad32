/** Standard errors from Cox's partial likelihood, which allow for the baseline hazard having been estimated. */

import { sandwich } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { joined, productsAbout, sum } from '../../stats/order.js'
import { Cholesky } from '../../stats/regression/cholesky.js'
import type { SupportParts } from '../../tree/family.js'
import type { TreeNode } from '../../tree/node.js'
import { shortened } from '../linear/coefficients.js'
import { needsSandwich, termColumns } from '../linear/errors.js'
import { evaluateRows } from '../linear/evaluate.js'
import type { LineFit } from '../linear/family.js'
import type { RiskSets } from './baseline.js'

/** Beyond this many coefficients in all the leaves, no errors are given. */
const MOST_COEFFICIENTS = 600
/** Times the square of the coefficients. Past it, neighbouring event times share their means, and weights one design effect. */
const MOST_WORK = 3e8

/** A leaf's part of the design of all the leaves together, which is zero for its rows outside these columns. */
interface Block {
  rows: Int32Array
  first: number
  columns: Float64Array[]
  /** Each row's relative risk, times its weight. */
  risks: Float64Array
}

function blocksOf(leaves: TreeNode<LineFit>[], { variables, response }: Problem): Block[] {
  let next = 0
  return leaves.map(({ rows, fit }) => {
    const risks = evaluateRows(fit.line, variables, rows)
    for (let i = 0; i < rows.length; i++) risks[i] = response.weight[rows[i]] * Math.exp(risks[i])
    const columns = termColumns(fit.line, variables, rows)
    next += columns.length
    return { rows, first: next - columns.length, columns, risks }
  })
}

/** The design's mean over those at risk at each event time, weighted by risk. Every `stride` times share that of their last. */
function riskSetMeans(
  blocks: Block[],
  { times, passed, entered }: RiskSets,
  size: number,
  stride: number,
): Float64Array[] {
  const count = Math.ceil(times.length / stride)
  const startOf = (past: number): number => size * (past === times.length ? count : Math.floor(past / stride))
  const totals = new Float64Array((count + 2) * size)
  const addChanges = ({ rows, risks }: Block, column: Float64Array, a: number): void => {
    for (let i = 0; i < rows.length; i++) {
      totals[startOf(passed[rows[i]]) + a] += risks[i] * column[i]
      totals[startOf(entered[rows[i]]) + a] -= risks[i] * column[i]
    }
  }
  for (const block of blocks)
    for (const [a, column] of block.columns.entries()) addChanges(block, column, block.first + a)
  for (let at = (count + 1) * size - 1; at >= size; at--) totals[at] += totals[at + size]
  const means = Array.from({ length: count }, (_, k) => {
    const own = totals.subarray((k + 1) * size, (k + 2) * size)
    // A block's first column is its intercept.
    let atRisk = 0
    for (let b = 0; b < blocks.length; b++) atRisk += own[blocks[b].first]
    for (let a = 0; a < size; a++) own[a] /= atRisk
    return own
  })
  return times.map((_, k) => means[Math.floor(k / stride)])
}

const rowsOf = (blocks: Block[]): Int32Array => joined(blocks.map(({ rows }) => rows))

/** Lin and Wei's (1989) score residuals, by coefficient and then subject. */
function scoreResiduals(
  blocks: Block[],
  means: Float64Array[],
  sets: RiskSets,
  jumps: Float64Array,
  { response }: Problem,
): Float64Array[] {
  const exposure = sets.whileAtRisk(jumps)
  const count = sum(blocks.map(({ rows }) => rows.length))
  return Array.from(means[0], (_, a) => {
    const expected = sets.whileAtRisk(jumps.map((jump, k) => jump * means[k][a]))
    const residuals = new Float64Array(count)
    let at = 0
    for (const { rows, first, columns, risks } of blocks) {
      rows.forEach((row, i) => {
        const own = columns[a - first]?.[i] ?? 0
        const atEvent = response.y[0][row] === 1 ? own - means[sets.passed[row] - 1][a] : 0
        residuals[at++] = response.weight[row] * atEvent - risks[i] * (own * exposure[row] - expected[row])
      })
    }
    return residuals
  })
}

function subtractSquare(information: Float64Array, mean: Float64Array, events: number): void {
  const size = mean.length
  for (let a = 0; a < size; a++) {
    const scaled = events * mean[a]
    for (let b = 0, at = a * size; b <= a; b++) information[at + b] -= scaled * mean[b]
  }
}

function covarianceOf(
  blocks: Block[],
  means: Float64Array[],
  sets: RiskSets,
  jumps: Float64Array,
  problem: Problem,
): number[][] {
  const { weight } = problem.response
  const size = means[0].length
  const exposure = sets.whileAtRisk(jumps)
  const information = new Float64Array(size * size)
  const productOf = ({ rows, risks }: Block, one: Float64Array, other: Float64Array): number => {
    let total = 0
    for (let i = 0; i < rows.length; i++) total += risks[i] * exposure[rows[i]] * one[i] * other[i]
    return total
  }
  for (const block of blocks) {
    const { first, columns } = block
    for (let a = 0; a < columns.length; a++)
      for (let b = 0; b <= a; b++)
        information[(first + a) * size + first + b] = productOf(block, columns[a], columns[b])
  }
  let events = 0
  means.forEach((mean, k) => {
    events += sets.events[k]
    if (means[k + 1] === mean) return
    subtractSquare(information, mean, events)
    events = 0
  })
  // The baseline absorbs one intercept, so the first is left out.
  const all = Array.from({ length: size }, (_, a) => a)
  const cholesky = new Cholesky().factor(all.slice(1), (a, b) => information[a * size + b])
  const inverse = cholesky.inverse()
  const places = all.map((a) => cholesky.kept.indexOf(a))
  const bread = places.map((a) => places.map((b) => inverse[a]?.[b] ?? 0))
  if (!needsSandwich(problem)) return bread
  const rows = rowsOf(blocks)
  if (rows.length * size * size <= 10 * MOST_WORK)
    return sandwich(problem.design, rows, bread, scoreResiduals(blocks, means, sets, jumps, problem)).covariance
  const designEffect = rows.reduce((total, row) => total + weight[row] ** 2, 0) / rows.length
  return bread.map((row) => row.map((value) => value * designEffect))
}

/**
 * Tsiatis (1981): at a row x, the log cumulative hazard varies by the baseline's own noise, plus (x − m)'Σ(x − m), where
 * m averages the risk sets' means so far. That is kept at knots which thin out as events accrue.
 */
function curveVariances(
  blocks: Block[],
  means: Float64Array[],
  covariance: number[][],
  sets: RiskSets,
  jumps: Float64Array,
  { response }: Problem,
): { knots: number[]; variances: number[]; drifts: number[][] } {
  const squares = new Float64Array(jumps.length)
  rowsOf(blocks).forEach((row) => {
    if (response.y[0][row] === 1) squares[sets.passed[row] - 1] += response.weight[row] * response.weight[row]
  })
  const result: ReturnType<typeof curveVariances> = { knots: [], variances: [], drifts: [] }
  const keep = (knot: number, totals: Float64Array, mass: number, noise: number): void => {
    const drift = covariance.map((row) => -productsAbout(row, 0, totals, 0) / mass)
    result.knots.push(knot)
    result.variances.push(noise / (mass * mass) - productsAbout(drift, 0, totals, 0) / mass)
    result.drifts.push(drift)
  }
  const accumulate = (
    amounts: ArrayLike<number>,
    visit: (passed: number, totals: Float64Array, mass: number) => void,
  ): void => {
    const totals = new Float64Array(covariance.length)
    let mass = 0
    means.forEach((mean, k) => {
      for (let a = 0; a < totals.length; a++) totals[a] += amounts[k] * mean[a]
      mass += amounts[k]
      visit(k + 1, totals, mass)
    })
  }
  accumulate(sets.events, (passed, totals, mass) => passed === means.length && keep(0, totals, mass, 0))
  let [noise, due] = [0, 1]
  accumulate(jumps, (passed, totals, mass) => {
    noise += squares[passed - 1] * (jumps[passed - 1] / sets.events[passed - 1]) ** 2
    if (passed < due) return
    keep(passed, totals, mass, noise)
    due = passed + Math.max(1, Math.floor(0.4 * Math.min(passed, means.length - passed)))
  })
  return result
}

/** Sets the inference of each leaf's fit from all the leaves together, and returns what the model's limits need. */
export function coxInference(
  leaves: TreeNode<LineFit>[],
  problem: Problem,
  sets: RiskSets,
  jumps: Float64Array,
): SupportParts {
  const size = leaves.reduce((total, { fit }) => total + 1 + fit.line.terms.length, 0)
  if (size > MOST_COEFFICIENTS || leaves.some(({ fit }) => fit.line.incomplete)) return { leaves: [] }
  const blocks = blocksOf(leaves, problem)
  const stride = Math.ceil((jumps.length * size * Math.max(size, 50)) / MOST_WORK)
  const means = riskSetMeans(blocks, sets, size, stride)
  const all = covarianceOf(blocks, means, sets, jumps, problem)
  const { knots, variances, drifts } = curveVariances(blocks, means, all, sets, jumps, problem)
  let next = 0
  const parts = leaves.map(({ fit }) => {
    const block = (row: number[]): number[] => row.slice(next, next + 1 + fit.line.terms.length)
    const covariance = block([...all.keys()]).map((a) => block(all[a]))
    const drift = shortened(drifts.map(block))
    fit.inference = { covariance, df: Number.POSITIVE_INFINITY, testsIntercept: false }
    next += covariance.length
    return { covariance: shortened(covariance), drift }
  })
  const [short] = shortened([variances]) ?? []
  return short ? { leaves: parts, knots, variances: short } : { leaves: [] }
}
