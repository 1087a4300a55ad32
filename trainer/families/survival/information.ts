/** Standard errors from Cox's partial likelihood, which allow for the baseline hazard having been estimated. */

import { sandwich, totalsBy, unitsOf, widening } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { gather, joined, productsAbout, sum } from '../../stats/order.js'
import { Cholesky } from '../../stats/regression/cholesky.js'
import type { SupportParts } from '../../tree/fitter.js'
import type { TreeNode } from '../../tree/node.js'
import { modelInference, only, shortened } from '../linear/coefficients.js'
import { correlationOf, eventSpreads, needsSandwich, termColumns, widened } from '../linear/errors.js'
import { evaluateRows } from '../linear/evaluate.js'
import type { LineFit } from '../linear/fitter.js'
import { leverageSandwich, type Sandwich } from '../linear/sandwich.js'
import type { Hazard, RiskSets } from './baseline.js'
import { baselineInfluence, knotsOf } from './influence.js'
import { type Block, type Means, riskSetMeans } from './risk-set-means.js'
import { overTies } from './ties.js'

/** Beyond this many coefficients in all the leaves, no errors are given. */
const MOST_COEFFICIENTS = 600
/**
 * A limit on the event times multiplied by the squared number of coefficients. Beyond it, neighbouring event times
 * share their means, and each leaf has a sandwich of its own.
 */
const MOST_WORK = 3e8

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

const rowsOf = (blocks: Block[]): Int32Array => joined(blocks.map(({ rows }) => rows))

/** Lin and Wei's (1989) score residuals, by coefficient and then subject. */
function scoreResiduals(
  blocks: Block[],
  means: Means,
  sets: RiskSets,
  hazard: Hazard,
  { response }: Problem,
): Float64Array[] {
  const exposure = sets.whileAtRisk(hazard)
  const count = sum(blocks.map(({ rows }) => rows.length))
  return Array.from(means.ofEvents[0], (_, a) => {
    const expected = sets.whileAtRisk(
      hazard,
      (k) => means.ofJump[k][a],
      (k) => means.ofEscaped[k][a],
    )
    const residuals = new Float64Array(count)
    let at = 0
    for (const { rows, first, columns, risks } of blocks) {
      rows.forEach((row, i) => {
        const own = columns[a - first]?.[i] ?? 0
        const atEvent = response.y[0][row] === 1 ? own - means.ofEvents[sets.passed[row] - 1][a] : 0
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

function inverseInformation(blocks: Block[], means: Means, sets: RiskSets, hazard: Hazard): number[][] {
  const size = means.ofEvents[0].length
  const exposure = sets.whileAtRisk(hazard)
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
  for (const { direction, amount } of means.spreads) subtractSquare(information, direction, amount)
  means.ofEvents.forEach((mean, k) => {
    events += sets.events[k]
    if (means.ofEvents[k + 1] === mean) return
    subtractSquare(information, mean, events)
    events = 0
  })
  // The baseline absorbs one intercept, so the first is left out.
  const all = Array.from({ length: size }, (_, a) => a)
  const cholesky = new Cholesky().factor(all.slice(1), (a, b) => information[a * size + b])
  const inverse = cholesky.inverse()
  const places = all.map((a) => cholesky.kept.indexOf(a))
  return places.map((a) => places.map((b) => inverse[a]?.[b] ?? 0))
}

interface Curves {
  knots: number[]
  variances: number[]
  /** By knot and then coefficient. */
  drifts: number[][]
}

/** At a knot: the variance of the log baseline if the coefficients were known, and its covariance with each of them. */
type BaselineNoise = (passed: number) => { variance: number; covariances?: number[] }

function modelNoise(blocks: Block[], sets: RiskSets, hazard: Hazard, { response }: Problem): BaselineNoise {
  const { jumps, failing } = hazard
  const squares = new Float64Array(jumps.length)
  rowsOf(blocks).forEach((row) => {
    if (response.y[0][row] === 1) squares[sets.passed[row] - 1] += response.weight[row] * response.weight[row]
  })
  const noises = squares.map((square, k) => {
    const over = (power: number): number => overTies(sets.counts[k] || 1, failing[k] ?? 0, (u) => u ** power)
    return square * over(2) * (jumps[k] / sets.events[k] / over(1)) ** 2
  })
  return (passed) => ({ variance: sum(noises.subarray(0, passed)) / sum(jumps.subarray(0, passed)) ** 2 })
}

/** The coefficients' sandwich (Lin and Wei 1989), and the baseline's from the same units. */
function robustParts(
  blocks: Block[],
  means: Means,
  bread: number[][],
  sets: RiskSets,
  hazard: Hazard,
  problem: Problem,
): { covariance: number[][]; noise: BaselineNoise } {
  const rows = rowsOf(blocks)
  const risks = new Float64Array(rows.length)
  blocks.reduce((at, block) => {
    risks.set(block.risks, at)
    return at + block.rows.length
  }, 0)
  const scores = scoreResiduals(blocks, means, sets, hazard, problem)
  const { of, count } = unitsOf(problem.design, rows)
  const byUnit = scores.map((own) => totalsBy(of, count, own))
  const plain = modelNoise(blocks, sets, hazard, problem)
  return {
    covariance: sandwich(problem.design, rows, bread, scores).covariance,
    noise(passed) {
      const own = totalsBy(of, count, baselineInfluence(sets, hazard, passed, rows, risks, problem.response))
      const products = byUnit.map((score) => productsAbout(score, 0, own, 0))
      return {
        variance: Math.max(productsAbout(own, 0, own, 0), plain(passed).variance),
        covariances: bread.map((row) => productsAbout(row, 0, products, 0)),
      }
    },
  }
}

/**
 * Tsiatis (1981): at a row x, the error of the log cumulative hazard is the baseline's own, plus (x − m)' times that of
 * the coefficients, where m averages the risk sets' means so far. That is kept at knots.
 */
function curveVariances(
  means: Means,
  covariance: number[][],
  sets: RiskSets,
  hazard: Hazard,
  noise: BaselineNoise,
): Curves {
  const result: Curves = { knots: [], variances: [], drifts: [] }
  function keepAt(knots: number[], amounts: ArrayLike<number>, own: Float64Array[], noiseAt?: BaselineNoise): void {
    const totals = new Float64Array(covariance.length)
    let [mass, k] = [0, 0]
    for (const passed of knots) {
      for (; k < passed; k++) {
        for (let a = 0; a < totals.length; a++) totals[a] += amounts[k] * own[k][a]
        mass += amounts[k]
      }
      const { variance = 0, covariances = covariance.map(() => 0) } = noiseAt?.(passed) ?? {}
      const along = (values: number[]): number => productsAbout(values, 0, totals, 0) / mass
      const drift = covariance.map((row, a) => covariances[a] - along(row))
      result.knots.push(noiseAt ? passed : 0)
      result.variances.push(variance - along(drift) - along(covariances))
      result.drifts.push(drift)
    }
  }
  keepAt([sets.times.length], sets.events, means.ofEvents)
  keepAt(knotsOf(sets.times.length), hazard.jumps, means.ofJump, noise)
  return result
}

/** Each leaf as a Poisson regression that takes the baseline as known. It shows the units' leverage, and their number. */
function leafSpreads(
  blocks: Block[],
  sets: RiskSets,
  hazard: Hazard,
  problem: Problem,
): (Sandwich['spreadOf'] | undefined)[] {
  const { response, design } = problem
  const exposure = sets.whileAtRisk(hazard)
  const regressions = blocks.map(({ rows, columns, risks }) => {
    const weight = gather(response.weight, rows)
    const information = risks.map((risk, i) => risk * exposure[rows[i]])
    const residual = information.map((own, i) => own && (weight[i] * response.y[0][rows[i]]) / own - 1)
    return { columns, residual, information, weight }
  })
  const correlation = (): number => {
    const [residual, information, weight] = (['residual', 'information', 'weight'] as const).map((part) =>
      Float64Array.from(regressions.flatMap((own) => [...own[part]])),
    )
    return correlationOf(problem, rowsOf(blocks), { residual, information, weight })
  }
  let known: number | undefined
  const once = (): number => {
    known ??= correlation()
    return known
  }
  return blocks.map(({ rows }, leaf) => {
    const own = leverageSandwich(regressions[leaf], unitsOf(design, rows))
    return own && eventSpreads(problem, rows, own, false, once)
  })
}

/** Sets the inference of each leaf's fit from all the leaves together, and returns what the model's limits need. */
export function coxInference(
  leaves: TreeNode<LineFit>[],
  problem: Problem,
  sets: RiskSets,
  hazard: Hazard,
): SupportParts {
  const size = leaves.reduce((total, { fit }) => total + 1 + fit.line.terms.length, 0)
  if (size > MOST_COEFFICIENTS || leaves.some(({ fit }) => fit.line.incomplete)) return { leaves: [] }
  const blocks = blocksOf(leaves, problem)
  const stride = Math.ceil((sets.times.length * size * Math.max(size, 50)) / MOST_WORK)
  const means = riskSetMeans(blocks, sets, hazard, size, stride)
  const bread = inverseInformation(blocks, means, sets, hazard)
  const robust = needsSandwich(problem)
  const jointly = robust && rowsOf(blocks).length * size * size <= 10 * MOST_WORK
  const { covariance: all, noise } = jointly
    ? robustParts(blocks, means, bread, sets, hazard, problem)
    : { covariance: bread, noise: modelNoise(blocks, sets, hazard, problem) }
  const { knots, variances, drifts } = curveVariances(means, all, sets, hazard, noise)
  const spreads = robust ? leafSpreads(blocks, sets, hazard, problem) : []
  const parts = blocks.map(({ first, columns, rows }, leaf) => {
    const block = <T>(row: T[]): T[] => row.slice(first, first + columns.length)
    const plain = modelInference(block(all).map(block), Number.POSITIVE_INFINITY, false)
    /** What the leaf's own sandwich adds to the variance from all the leaves together. */
    const correctionOf = (shares: number[]): { added: number; df: number } => {
      const spread = spreads[leaf]?.(shares)
      if (!spread) return { added: 0, df: Number.POSITIVE_INFINITY }
      return { added: Math.max(0, spread.variance - (jointly ? spread.plain : spread.bread)), df: spread.df }
    }
    const corrections = columns.map((_, k) => correctionOf(only(k, columns.length)))
    const factors = corrections.map(({ df }) => widening(df))
    const covariance = widened(
      plain.covariance().map((row, a) => row.map((value, b) => value + (a === b ? corrections[a].added : 0))),
      factors,
    )
    leaves[leaf].fit.inference = {
      ...plain,
      errorOf(shares) {
        const { added, df } = correctionOf(shares)
        return { se: Math.sqrt(plain.errorOf(shares).se ** 2 + added), df }
      },
    }
    // The baseline's variance is shared by all leaves, so this leaf's widening of it goes into its intercept's drift.
    // A relative risk compares the leaf with all the rows, its own among them, and so has less of the correction.
    const excess = corrections[0].added * (1 - (1 - rows.length / problem.rows.length) ** 2)
    const drift = drifts.map((own, knot) => {
      const [intercept, ...terms] = block(own).map((value) => factors[0] * value)
      return [intercept + ((factors[0] - 1) * variances[knot] - (knot === 0 ? factors[0] * excess : 0)) / 2, ...terms]
    })
    return { covariance: shortened(covariance), drift: shortened(drift) }
  })
  const [short] = shortened([variances]) ?? []
  return short ? { leaves: parts, knots, variances: short } : { leaves: [] }
}
