/** Standard errors from Cox's partial likelihood, which allow for the baseline hazard having been estimated. */
import type { Problem } from '../../problem/problem.js'
import { Cholesky } from '../../stats/regression/cholesky.js'
import type { TreeNode } from '../../tree/node.js'
import { evaluateRows } from '../linear/evaluate.js'
import type { LineFit } from '../linear/family.js'
import type { RiskSets } from './baseline.js'

/** The work grows with the event times and the square of the coefficients; beyond this, no errors are given. */
const MOST_WORK = 2e9

/** Sets the inference of each leaf's fit from the information matrix of all the leaves together. */
export function addCoxInference(
  leaves: TreeNode<LineFit>[],
  { variables, response }: Problem,
  sets: RiskSets,
  exposure: Float64Array,
): void {
  const sizes = leaves.map(({ fit }) => 1 + fit.line.terms.length)
  const size = sizes.reduce((a, b) => a + b)
  const timeCount = sets.times.length
  if (
    size === leaves.length ||
    size * size * (timeCount + size) > MOST_WORK ||
    leaves.some(({ fit }) => fit.line.incomplete)
  )
    return

  const information = new Float64Array(size * size)
  const leaving: { first: number; x: number[]; risk: number }[][] = Array.from({ length: timeCount + 1 }, () => [])
  let first = 0
  for (const { rows, fit } of leaves) {
    const linear = evaluateRows(fit.line, variables, rows)
    const columns = fit.line.terms.map((term) =>
      evaluateRows({ intercept: 0, terms: [{ ...term, coefficient: 1 }] }, variables, rows),
    )
    rows.forEach((row, i) => {
      const x = [1, ...columns.map((column) => column[i])]
      const risk = response.weight[row] * Math.exp(linear[i])
      leaving[sets.passed[row]].push({ first, x, risk })
      for (let a = 0; a < x.length; a++)
        for (let b = 0; b <= a; b++) information[(first + a) * size + first + b] += risk * exposure[row] * x[a] * x[b]
    })
    first += columns.length + 1
  }
  const totals = new Float64Array(size)
  for (let k = timeCount, atRisk = 0; k > 0; k--) {
    for (const { first: from, x, risk } of leaving[k]) {
      atRisk += risk
      for (let a = 0; a < x.length; a++) totals[from + a] += risk * x[a]
    }
    const factor = sets.events[k - 1] / (atRisk * atRisk)
    for (let a = 0; a < size; a++)
      for (let b = 0; b <= a; b++) information[a * size + b] -= factor * totals[a] * totals[b]
  }

  // The baseline absorbs one intercept, so the first is left out.
  const cholesky = new Cholesky().factor(
    Array.from({ length: size - 1 }, (_, a) => a + 1),
    (a, b) => information[a * size + b],
  )
  const inverse = cholesky.inverse()
  let offset = 0
  leaves.forEach(({ fit }, l) => {
    const places = Array.from({ length: sizes[l] }, (_, a) => cholesky.kept.indexOf(offset + a))
    const covariance = places.map((a) => places.map((b) => inverse[a]?.[b] ?? 0))
    fit.inference = { covariance, df: Number.POSITIVE_INFINITY, testsIntercept: false }
    offset += sizes[l]
  })
}
