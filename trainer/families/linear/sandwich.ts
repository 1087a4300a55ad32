/**
 * The sandwich covariance of regression coefficients with Bell and McCaffrey's (2002) allowance for leverage: HC2 for
 * independent rows, and CR2 for groups. The work is done on columns made orthonormal, where the bread is the identity.
 */
import { EigenvalueDecomposition, Matrix } from 'ml-matrix'
import { FULL_LEVERAGE, type Units, workingVariance } from '../../problem/design/variance.js'
import { Cholesky, sumOfSquares } from '../../stats/regression/cholesky.js'
import { crossProducts } from '../../stats/regression/cross-products.js'

/** Arrays are by position. A row's score is its columns times `information` times `residual`. */
export interface Regression {
  columns: Float64Array[]
  residual: Float64Array
  /** The working weight, which includes the sampling weight. */
  information: Float64Array
  weight: Float64Array
}

/** What is known of the error of one combination of the coefficients. */
export interface Spread {
  variance: number
  /** Satterthwaite's degrees of freedom. */
  df: number
  /** The variance without the allowance for leverage. */
  plain: number
  /** The inverse information. */
  bread: number
  /** The variance if rows were independent and their dispersion were one. */
  independent: number
}

export interface Sandwich {
  /** Set if every unit is fitted exactly, so that the residuals say nothing. */
  blind: boolean
  covariance: number[][]
  spreadOf(shares: number[]): Spread
}

/** Up to this leverage a unit's adjustment is a series that soon converges. Few units can have more. */
const MODEST_LEVERAGE = 0.5
/** Below this, a unit's leverage hardly affects the degrees of freedom, and its direction is ignored. */
const SLIGHT_LEVERAGE = 0.01

const inner = (a: number[], b: number[]): number => a.reduce((total, value, k) => total + value * b[k], 0)

function addSquare(matrix: Float64Array, vector: ArrayLike<number>, factor = 1): void {
  const p = vector.length
  for (let a = 0; a < p; a++) for (let b = 0; b <= a; b++) matrix[a * p + b] += factor * vector[a] * vector[b]
}

const unpacked = (matrix: Float64Array, p: number): number[][] =>
  Array.from({ length: p }, (_, a) => Array.from({ length: p }, (_, b) => matrix[Math.max(a, b) * p + Math.min(a, b)]))

/** The orthonormal design, by rows in the order of their units. */
class Leverages {
  readonly x: Float64Array
  /** Each unit's leverage: the trace of its share H of the information matrix. */
  readonly traces: Float64Array

  constructor(
    { columns, information }: Regression,
    readonly units: Units,
    cholesky: Cholesky,
    readonly p = columns.length,
  ) {
    this.x = new Float64Array(units.order.length * p)
    this.traces = new Float64Array(units.count)
    const row = columns.map(() => 0.5)
    units.order.forEach((i, at) => {
      const root = Math.sqrt(information[i])
      for (let k = 0; k < p; k++) row[k] = root * columns[k][i]
      cholesky.forward(row)
      for (let k = 0; k < p; k++) this.x[at * p + k] = row[k]
      this.traces[units.of[i]] += sumOfSquares(row)
    })
  }

  along(at: number, vector: ArrayLike<number>): number {
    let total = 0
    for (let k = 0; k < this.p; k++) total += this.x[at * this.p + k] * vector[k]
    return total
  }

  addRow(at: number, factor: number, into: number[]): void {
    for (let k = 0; k < this.p; k++) into[k] += factor * this.x[at * this.p + k]
  }

  /** H times a vector. */
  pull(unit: number, vector: number[]): number[] {
    const { starts } = this.units
    const result = vector.map(() => 0)
    for (let at = starts[unit]; at < starts[unit + 1]; at++) this.addRow(at, this.along(at, vector), result)
    return result
  }

  /** (I − H)^(−1/2) times a unit's score. Directions that the unit alone determines are added to `unseen`. */
  adjust(unit: number, score: number[], unseen: number[][]): number[] {
    const { p, x } = this
    const { starts } = this.units
    const trace = this.traces[unit]
    if (starts[unit + 1] - starts[unit] === 1 && trace <= FULL_LEVERAGE)
      return score.map((value) => value / Math.sqrt(1 - trace))
    if (trace <= MODEST_LEVERAGE) {
      const total = score.slice()
      for (let k = 1, term = score, factor = 1; trace ** k > 1e-9; k++) {
        term = this.pull(unit, term)
        factor *= 1 - 0.5 / k
        for (let a = 0; a < p; a++) total[a] += factor * term[a]
      }
      return total
    }
    const own = new Float64Array(p * p)
    for (let at = starts[unit]; at < starts[unit + 1]; at++) addSquare(own, x.subarray(at * p, (at + 1) * p))
    const eigen = new EigenvalueDecomposition(new Matrix(unpacked(own, p)), { assumeSymmetric: true })
    const total = score.map(() => 0)
    eigen.realEigenvalues.forEach((leverage, k) => {
      const direction = eigen.eigenvectorMatrix.getColumn(k)
      if (leverage > FULL_LEVERAGE) unseen.push(direction)
      const amount = leverage > FULL_LEVERAGE ? 0 : inner(direction, score) / Math.sqrt(1 - leverage)
      for (let a = 0; a < p; a++) total[a] += amount * direction[a]
    })
    return total
  }
}

function degreesOfFreedom(
  design: Leverages,
  weight: Float64Array,
  direction: number[],
): Pick<Spread, 'df' | 'independent'> {
  const { count, order, starts } = design.units
  let [expected, noise, independent] = [0, 0, 0]
  for (let unit = 0; unit < count; unit++) {
    let [total, squares, share] = [0, 0, 0]
    for (let at = starts[unit]; at < starts[unit + 1]; at++) {
      const along = design.along(at, direction)
      total += along * Math.sqrt(weight[order[at]])
      squares += along * along * weight[order[at]]
      share += along * along
    }
    independent += squares
    const trace = design.traces[unit]
    const leverage = trace < SLIGHT_LEVERAGE ? trace : sumOfSquares(design.pull(unit, direction)) / share
    if (!(leverage <= FULL_LEVERAGE)) continue
    const variance = workingVariance(total, squares)
    expected += variance
    noise += (variance * variance) / (1 - leverage)
  }
  return { df: Math.max(1, (expected * expected) / noise || 1), independent }
}

/** Undefined if the columns are collinear. */
export function leverageSandwich(regression: Regression, units: Units): Sandwich | undefined {
  const { columns, residual, information, weight } = regression
  const p = columns.length
  const cholesky = new Cholesky().factor([...columns.keys()], crossProducts(columns, information))
  if (cholesky.kept.length < p) return undefined
  const design = new Leverages(regression, units, cholesky)
  const [adjusted, raw] = [new Float64Array(p * p), new Float64Array(p * p)]
  const unseen: number[][] = []
  const score = columns.map(() => 0.5)
  for (let unit = 0; unit < units.count; unit++) {
    score.fill(0)
    for (let at = units.starts[unit]; at < units.starts[unit + 1]; at++)
      design.addRow(at, Math.sqrt(information[units.order[at]]) * residual[units.order[at]], score)
    addSquare(raw, score)
    addSquare(adjusted, design.adjust(unit, score, unseen))
  }
  // A direction that one unit alone determines has no residual, so it is given the variance of the other directions.
  const largest = Math.max(...columns.map((_, k) => adjusted[k * p + k]))
  for (const direction of unseen) addSquare(adjusted, direction, largest)

  const [meat, plainMeat] = [unpacked(adjusted, p), unpacked(raw, p)]
  const between = (matrix: number[][], a: number[], b: number[]): number =>
    inner(
      matrix.map((row) => inner(row, a)),
      b,
    )
  const directions = columns.map((_, a) => cholesky.forward(columns.map((_, b) => +(a === b))))
  return {
    blind: unseen.length >= p,
    covariance: directions.map((a) => {
      const half = meat.map((row) => inner(row, a))
      return directions.map((b) => inner(half, b))
    }),
    spreadOf(shares) {
      const direction = cholesky.forward(shares.slice())
      return {
        variance: between(meat, direction, direction),
        bread: sumOfSquares(direction),
        plain: between(plainMeat, direction, direction),
        ...degreesOfFreedom(design, weight, direction),
      }
    },
  }
}
