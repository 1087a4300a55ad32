/** Poisson, Tweedie and logistic regression, by Newton's method with step halving. */
import { tweedieDeviance } from '../losses.js'
import { logChiSquareTail } from '../tails.js'
import { Cholesky, sumOfSquares } from './cholesky.js'
import { crossProducts } from './cross-products.js'
import { combine, dot, type Sample, type Solution, type Solver } from './solver.js'

const MOST_STEPS = 50

/** A family and its link, on one sample. */
interface Likelihood {
  /** The best constant predictor, and the scale of the deviance's terms. */
  constant: number
  scale: number
  /** The deviance at a linear predictor. Also writes each row's working weight and working residual. */
  evaluate(eta: Float64Array, weights: Float64Array, residuals: Float64Array): number
  /** What Firth's penalty adds to a row's score, for each unit of leverage. */
  bias(i: number, eta: number): number
  /** Whether the penalty also adds to a row's weight, as many trials as its leverage. */
  addsTrials?: true
}

export function poissonRegression(sample: Sample, exposure: Float64Array, forTest = false): Solver {
  const { columns, y, weight } = sample
  const scale = dot(y, columns[0], weight)
  let saturated = 0
  for (let i = 0; i < y.length; i++)
    if (y[i] > 0)
      saturated += weight[i] * y[i] * ((y[i] === 1 ? -Math.log(exposure[i]) : Math.log(y[i] / exposure[i])) - 1)
  function evaluate(eta: Float64Array, expected: Float64Array, residuals: Float64Array): number {
    let total = saturated
    for (let i = 0; i < y.length; i++) {
      expected[i] = weight[i] * exposure[i] * Math.exp(eta[i])
      residuals[i] = (weight[i] * y[i]) / (expected[i] || 1) - 1
      total += expected[i] - weight[i] * y[i] * eta[i]
    }
    return 2 * total
  }
  const constant = Math.log(scale / dot(exposure, columns[0], weight))
  return newton(sample, { constant, scale, evaluate, bias: () => 0.5 }, forTest, Math.abs(saturated))
}

/** With a log link. The working weights are the observed information, so the steps are Newton's. */
export function tweedieRegression(sample: Sample, exposure: Float64Array, power: number): Solver {
  if (power === 1) return poissonRegression(sample, exposure)
  const { y, weight } = sample
  const scaled = exposure.map((own, i) => weight[i] * own ** (1 - power))
  const rate = dot(y, sample.columns[0], scaled) / dot(exposure, sample.columns[0], scaled)
  const scale = dot(exposure, sample.columns[0], scaled) * rate ** (2 - power)
  function evaluate(eta: Float64Array, weights: Float64Array, residuals: Float64Array): number {
    let total = 0
    for (let i = 0; i < y.length; i++) {
      const mu = exposure[i] * Math.exp(eta[i])
      const curvature = ((power - 1) * y[i]) / mu + (2 - power)
      weights[i] = weight[i] * mu ** (2 - power) * curvature
      residuals[i] = (y[i] / mu - 1) / curvature
      total += weight[i] * tweedieDeviance(y[i], mu, power)
    }
    return total
  }
  // Under separation, Firth's penalty counts in units of one average response that is not zero.
  const unit = scale / y.reduce((count, amount) => count + Number(amount > 0), 0)
  return newton(sample, { constant: Math.log(rate), scale, evaluate, bias: () => unit / 2 }, false, 0)
}

/** `y` may be a share of `weight` trials. `offset` is a known part of the predictor. */
export function logisticRegression(sample: Sample, offset?: Float64Array, forTest = false): Solver {
  const { columns, y, weight } = sample
  const [events, scale] = [dot(y, columns[0], weight), dot(columns[0], columns[0], weight)]
  function evaluate(eta: Float64Array, weights: Float64Array, residuals: Float64Array): number {
    let total = 0
    for (let i = 0; i < y.length; i++) {
      const logit = offset ? eta[i] + offset[i] : eta[i]
      const odds = Math.exp(-Math.abs(logit))
      const variance = Math.max(1e-200, odds / ((1 + odds) * (1 + odds)))
      weights[i] = weight[i] * variance
      residuals[i] = (logit > 0 ? y[i] - 1 + odds / (1 + odds) : y[i] - odds / (1 + odds)) / variance
      total += weight[i] * (Math.log1p(odds) + Math.max(0, logit) - y[i] * logit)
    }
    return 2 * total
  }
  const bias = (i: number, eta: number): number => 0.5 - 1 / (1 + Math.exp(-eta - (offset?.[i] ?? 0)))
  return newton(
    sample,
    { constant: Math.log(events / (scale - events)), scale, evaluate, bias, addsTrials: true },
    forTest,
    0,
  )
}

/**
 * Under separation the deviance settles while a coefficient keeps running off, and Firth's (1993) penalty then gives a
 * finite fit. Tests need only the deviance, and pass `forTest` to accept it as it is. `bulk` is any large term that
 * cancels in the deviance, and so sets its rounding.
 */
function newton(
  { columns: design, y, weight }: Sample,
  likelihood: Likelihood,
  forTest: boolean,
  bulk: number,
): Solver {
  const { constant, scale, evaluate, bias, addsTrials } = likelihood
  const n = y.length
  const eta = new Float64Array(n)
  const expected = new Float64Array(n)
  const residual = new Float64Array(n)
  const cholesky = new Cholesky()
  // Convergence is quadratic, so a step this small leaves the deviance, though not a drifting coefficient, settled.
  const tolerance = forTest ? 1e-4 : 1e-8
  const unweighted = crossProducts(design, weight)
  let nullLoss: number | undefined

  const deviance = (columns: number[], coefficients: number[]): number =>
    evaluate(combine(design, columns, coefficients, eta), expected, residual)

  /** Factors the information at the last deviance; the column after the others is the working residual. */
  function information(columns: number[]): ReturnType<typeof crossProducts> | undefined {
    const product = crossProducts([...columns.map((column) => design[column]), residual], expected)
    return cholesky.factor([...columns.keys()], product).kept.length === columns.length ? product : undefined
  }

  function firth(columns: number[]): number[] | undefined {
    const coefficients = columns.map((column): number => (column === 0 ? constant : 0))
    for (let round = 0; round < 2 * MOST_STEPS; round++) {
      deviance(columns, coefficients)
      if (!information(columns)) return undefined
      const score = columns.map(() => 0)
      for (let i = 0; i < n; i++) {
        const leverage = expected[i] * sumOfSquares(cholesky.forward(columns.map((column) => design[column][i])))
        const excess = expected[i] * residual[i] + leverage * bias(i, eta[i])
        for (let k = 0; k < columns.length; k++) score[k] += excess * design[columns[k]][i]
        if (addsTrials && leverage > 0) expected[i] *= 1 + leverage / weight[i]
      }
      // Without those trials, the step overshoots wherever a row of small weight has a large leverage.
      if (addsTrials && !information(columns)) return undefined
      const step = cholesky.backward(cholesky.forward(score))
      const longest = Math.max(...step.map(Math.abs))
      // Full steps can swing about the answer, since the leverages move with it.
      const length = Math.min(round < 10 ? 1 : 0.6, 1 / longest)
      for (let k = 0; k < step.length; k++) coefficients[k] += length * step[k]
      if (longest < 1e-9) break
    }
    return coefficients
  }

  function solve(asked: number[], start?: number[]): Solution | undefined {
    if (!Number.isFinite(constant)) return undefined
    const columns = cholesky.factor(asked, unweighted).kept
    let coefficients = columns.map((column) => start?.[column] ?? 0)
    nullLoss ??= deviance([0], [constant])
    let loss = start ? deviance(columns, coefficients) : Number.NaN
    // A guess is worth keeping only if it beats the constant.
    if (!(loss < nullLoss)) {
      coefficients = columns.map((column) => (column === 0 ? constant : 0))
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
        if (!(trialLoss <= loss + 1e-11 * (scale + bulk))) continue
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
