/** Standard errors from Cox's partial likelihood, which allow for the baseline hazard having been estimated. */
import type { Problem } from '../../problem/problem.js'
import { Cholesky } from '../../stats/regression/cholesky.js'
import type { SupportParts } from '../../tree/family.js'
import type { TreeNode } from '../../tree/node.js'
import { shortened } from '../linear/coefficients.js'
import { needsSandwich, sandwich, termColumns } from '../linear/errors.js'
import { evaluateRows } from '../linear/evaluate.js'
import type { LineFit } from '../linear/family.js'
import type { RiskSets } from './baseline.js'

/** Beyond this many coefficients in all the leaves, no errors are given. */
const MOST_COEFFICIENTS = 600
/** Times the square of the coefficients. Past it, neighbouring event times share their means, and weights one design effect. */
const MOST_WORK = 3e8

/** A row in the design of all the leaves together, which is zero outside its own leaf's block. */
interface Subject {
  row: number
  first: number
  x: number[]
  risk: number
}

function subjectsOf(leaves: TreeNode<LineFit>[], { variables }: Problem): Subject[] {
  let next = 0
  return leaves.flatMap(({ rows, fit }) => {
    const linear = evaluateRows(fit.line, variables, rows)
    const columns = termColumns(fit.line, variables, rows)
    const first = next
    next += columns.length
    return Array.from(rows, (row, i) => ({
      row,
      first,
      x: columns.map((column) => column[i]),
      risk: Math.exp(linear[i]),
    }))
  })
}

/** The design's mean over those at risk at each event time, weighted by risk. Every `stride` times share one. */
function riskSetMeans(
  subjects: Subject[],
  sets: RiskSets,
  weight: Float64Array,
  size: number,
  stride: number,
): Float64Array[] {
  const changes: [Subject, number][][] = Array.from({ length: sets.times.length + 1 }, () => [])
  for (const subject of subjects) {
    changes[sets.passed[subject.row]].push([subject, 1])
    changes[sets.entered[subject.row]].push([subject, -1])
  }
  const totals = new Float64Array(size)
  const means: Float64Array[] = []
  for (let k = sets.times.length, atRisk = 0; k > 0; k--) {
    for (const [{ row, first, x, risk }, sign] of changes[k]) {
      atRisk += sign * weight[row] * risk
      for (let a = 0; a < x.length; a++) totals[first + a] += sign * weight[row] * risk * x[a]
    }
    means.push(
      (k - 1) % stride === stride - 1 || means.length === 0
        ? totals.map((total) => total / atRisk)
        : means[means.length - 1],
    )
  }
  return means.reverse()
}

/** Lin and Wei's (1989) score residuals, by coefficient and then subject. */
function scoreResiduals(
  subjects: Subject[],
  means: Float64Array[],
  sets: RiskSets,
  jumps: Float64Array,
  { response }: Problem,
): Float64Array[] {
  const exposure = sets.whileAtRisk(jumps)
  return Array.from(means[0], (_, a) => {
    const expected = sets.whileAtRisk(jumps.map((jump, k) => jump * means[k][a]))
    return Float64Array.from(subjects, ({ row, first, x, risk }) => {
      const own = x[a - first] ?? 0
      const atEvent = response.y[0][row] === 1 ? own - means[sets.passed[row] - 1][a] : 0
      return response.weight[row] * (atEvent - risk * (own * exposure[row] - expected[row]))
    })
  })
}

function covarianceOf(
  subjects: Subject[],
  means: Float64Array[],
  sets: RiskSets,
  jumps: Float64Array,
  problem: Problem,
): number[][] {
  const { weight } = problem.response
  const size = means[0].length
  const exposure = sets.whileAtRisk(jumps)
  const information = new Float64Array(size * size)
  for (const { row, first, x, risk } of subjects)
    for (let a = 0; a < x.length; a++)
      for (let b = 0; b <= a; b++)
        information[(first + a) * size + first + b] += weight[row] * risk * exposure[row] * x[a] * x[b]
  let events = 0
  means.forEach((mean, k) => {
    events += sets.events[k]
    if (means[k + 1] === mean) return
    for (let a = 0; a < size; a++) for (let b = 0; b <= a; b++) information[a * size + b] -= events * mean[a] * mean[b]
    events = 0
  })
  // The baseline absorbs one intercept, so the first is left out.
  const all = Array.from({ length: size }, (_, a) => a)
  const cholesky = new Cholesky().factor(all.slice(1), (a, b) => information[a * size + b])
  const inverse = cholesky.inverse()
  const places = all.map((a) => cholesky.kept.indexOf(a))
  const bread = places.map((a) => places.map((b) => inverse[a]?.[b] ?? 0))
  if (!needsSandwich(problem)) return bread
  const rows = Int32Array.from(subjects, ({ row }) => row)
  if (rows.length * size * size <= 10 * MOST_WORK)
    return sandwich(bread, scoreResiduals(subjects, means, sets, jumps, problem), rows, problem.groups).covariance
  const designEffect = rows.reduce((total, row) => total + weight[row] ** 2, 0) / rows.length
  return bread.map((row) => row.map((value) => value * designEffect))
}

/**
 * Tsiatis (1981): at a row x, the log cumulative hazard varies by the baseline's own noise, plus (x − m)'Σ(x − m), where
 * m averages the risk sets' means so far. That is kept at knots which thin out as events accrue.
 */
function curveVariances(
  subjects: Subject[],
  means: Float64Array[],
  covariance: number[][],
  sets: RiskSets,
  jumps: Float64Array,
  { response }: Problem,
): { knots: number[]; variances: number[]; drifts: number[][] } {
  const squares = new Float64Array(jumps.length)
  for (const { row } of subjects)
    if (response.y[0][row] === 1) squares[sets.passed[row] - 1] += response.weight[row] ** 2
  const result: ReturnType<typeof curveVariances> = { knots: [], variances: [], drifts: [] }
  const keep = (knot: number, totals: Float64Array, mass: number, noise: number): void => {
    const drift = covariance.map((row) => -row.reduce((total, value, b) => total + value * totals[b], 0) / mass)
    result.knots.push(knot)
    result.variances.push(
      noise / (mass * mass) - drift.reduce((total, value, a) => total + value * totals[a], 0) / mass,
    )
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
  const subjects = subjectsOf(leaves, problem)
  const stride = Math.ceil((jumps.length * size * Math.max(size, 50)) / MOST_WORK)
  const means = riskSetMeans(subjects, sets, problem.response.weight, size, stride)
  const all = covarianceOf(subjects, means, sets, jumps, problem)
  const { knots, variances, drifts } = curveVariances(subjects, means, all, sets, jumps, problem)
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
