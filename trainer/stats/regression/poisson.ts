/** Poisson regression by Newton's method with step halving. */
import { logChiSquareTail } from '../tails.js'
import { Cholesky } from './cholesky.js'
import { crossProducts } from './cross-products.js'
import { combine, dot, type Sample, type Solution, type Solver } from './solver.js'

const MOST_STEPS = 50

/**
 * Under separation the deviance settles while a coefficient keeps running off. That column is then dropped and the fit
 * repeated; if only the first `required` columns are left to blame, there is no fit. Tests, which need only the
 * deviance, pass `required = Infinity` to accept such a fit.
 */
export function poissonRegression(
  { columns: design, y, weight }: Sample,
  exposure: Float64Array,
  required: number,
): Solver {
  const n = y.length
  const eta = new Float64Array(n)
  const expected = new Float64Array(n)
  const residual = new Float64Array(n)
  const cholesky = new Cholesky()
  // Convergence is quadratic, so a step this small leaves the deviance, though not a drifting coefficient, settled.
  const tolerance = Number.isFinite(required) ? 1e-8 : 1e-4
  const unweighted = crossProducts(design, weight)
  const scale = dot(y, design[0], weight)
  const logRate = Math.log(scale / dot(exposure, design[0], weight))
  let saturated = 0
  for (let i = 0; i < n; i++)
    if (y[i] > 0)
      saturated += weight[i] * y[i] * ((y[i] === 1 ? -Math.log(exposure[i]) : Math.log(y[i] / exposure[i])) - 1)

  function deviance(columns: number[], coefficients: number[]): number {
    combine(design, columns, coefficients, eta)
    let total = saturated
    for (let i = 0; i < n; i++) {
      expected[i] = weight[i] * exposure[i] * Math.exp(eta[i])
      residual[i] = (weight[i] * y[i]) / (expected[i] || 1) - 1
      total += expected[i] - weight[i] * y[i] * eta[i]
    }
    return 2 * total
  }

  /** Factors the information at the last deviance; the column after the others is the working residual. */
  function information(columns: number[]): ReturnType<typeof crossProducts> | undefined {
    const product = crossProducts([...columns.map((column) => design[column]), residual], expected)
    return cholesky.factor([...columns.keys()], product).kept.length === columns.length ? product : undefined
  }

  function solve(asked: number[], start?: number[]): Solution | undefined {
    if (!Number.isFinite(logRate)) return undefined
    const columns = cholesky.factor(asked, unweighted).kept
    let coefficients = columns.map((column) => start?.[column] ?? 0)
    let loss = start ? deviance(columns, coefficients) : Number.NaN
    // A guess is worth keeping only if it beats the constant rate.
    if (!(loss < 2 * (saturated + scale * (1 - logRate)))) {
      coefficients = columns.map((column) => (column === 0 ? logRate : 0))
      loss = deviance(columns, coefficients)
    }
    let step = coefficients.map(() => 0)
    for (let round = 0, settled = false; round < MOST_STEPS && !settled; round++) {
      const product = information(columns)
      if (!product) break
      step = cholesky.backward(cholesky.forward(columns.map((_, k) => product(k, columns.length))))
      for (let length = 1; length > 1e-8; length /= 2) {
        const trial = coefficients.map((value, k) => value + length * step[k])
        const trialLoss = deviance(columns, trial)
        if (!(trialLoss <= loss + 1e-11 * (scale + Math.abs(saturated)))) continue
        settled = loss - trialLoss < tolerance * Math.min(scale, loss + 1e-3 * scale)
        coefficients = trial
        loss = trialLoss
        break
      }
    }
    const drift = step.map(Math.abs)
    if (Number.isFinite(required) && !(Math.max(...drift) < 0.02)) {
      const optional = columns.map((_, k) => k).filter((k) => columns[k] >= required)
      if (optional.length === 0) return undefined
      const culprit = optional.reduce((worst, k) => (drift[k] > drift[worst] ? k : worst))
      return solve(columns.filter((_, k) => k !== culprit))
    }
    const covariance = (): number[][] | undefined => {
      deviance(columns, coefficients)
      return information(columns) && cholesky.inverse()
    }
    return { columns, coefficients, loss: Math.max(0, loss), covariance }
  }

  return {
    solve,
    logP(smaller, larger) {
      const added = larger.columns.length - smaller.columns.length
      return added < 1 ? 0 : logChiSquareTail(smaller.loss - larger.loss, added)
    },
  }
}
