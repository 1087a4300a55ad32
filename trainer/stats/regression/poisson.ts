/** Poisson regression by Newton's method with step halving. */
import { logChiSquareTail } from '../tails.js'
import { Cholesky, sumOfSquares } from './cholesky.js'
import { crossProducts } from './cross-products.js'
import { combine, dot, type Sample, type Solution, type Solver } from './solver.js'

const MOST_STEPS = 50

/**
 * Under separation the deviance settles while a coefficient keeps running off, and Firth's (1993) penalty then gives a
 * finite fit. Tests need only the deviance, and pass `forTest` to accept it as it is.
 */
export function poissonRegression(
  { columns: design, y, weight }: Sample,
  exposure: Float64Array,
  forTest = false,
): Solver {
  const n = y.length
  const eta = new Float64Array(n)
  const expected = new Float64Array(n)
  const residual = new Float64Array(n)
  const cholesky = new Cholesky()
  // Convergence is quadratic, so a step this small leaves the deviance, though not a drifting coefficient, settled.
  const tolerance = forTest ? 1e-4 : 1e-8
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

  /** Each row gains half its leverage as events. */
  function firth(columns: number[]): number[] | undefined {
    const coefficients = columns.map((column): number => (column === 0 ? logRate : 0))
    for (let round = 0; round < 2 * MOST_STEPS; round++) {
      deviance(columns, coefficients)
      if (!information(columns)) return undefined
      const score = columns.map(() => 0)
      for (let i = 0; i < n; i++) {
        const leverage = expected[i] * sumOfSquares(cholesky.forward(columns.map((column) => design[column][i])))
        const excess = weight[i] * y[i] + leverage / 2 - expected[i]
        for (let k = 0; k < columns.length; k++) score[k] += excess * design[columns[k]][i]
      }
      const step = cholesky.backward(cholesky.forward(score))
      const longest = Math.max(...step.map(Math.abs))
      // Full steps can swing about the answer, since the penalty's own curvature is left out.
      const length = Math.min(round < 10 ? 1 : 0.6, 1 / longest)
      for (let k = 0; k < step.length; k++) coefficients[k] += length * step[k]
      if (longest < 1e-9) break
    }
    return coefficients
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
    const penalized = !forTest && !step.every((change) => Math.abs(change) < 0.02)
    if (penalized) {
      const finite = firth(columns)
      if (!finite) return undefined
      coefficients = finite
      loss = deviance(columns, coefficients)
    }
    const covariance = (): number[][] | undefined => {
      deviance(columns, coefficients)
      return information(columns) && cholesky.inverse()
    }
    return { columns, coefficients, loss: Math.max(0, loss), penalized, covariance }
  }

  return {
    solve,
    logP(smaller, larger) {
      const added = larger.columns.length - smaller.columns.length
      return added < 1 ? 0 : logChiSquareTail(smaller.loss - larger.loss, added)
    },
  }
}
