/**
 * Whether the means of cells follow a simpler model, allowing for unequal variances, weights and groups. The statistic
 * is a weighted sum of squared contrasts, as in Brunner, Dette and Munk (1997). It inverts no estimated covariance, so
 * it stays stable with many cells and few units.
 *
 * It is referred to two covariances, and the larger p-value counts. The sandwich holds in large samples whatever the
 * variances are, but is too small where a cell happens to lack the rare large values. The other covers that case: it
 * has one dispersion for each arm, and one correlation within groups.
 */
import { sum } from '../../stats/order.js'
import { dot } from '../../stats/regression/solver.js'
import { logWeightedSquaresTail } from '../../stats/tails.js'
import { correlationWithin, FULL_LEVERAGE, type Units, workingVariance } from './variance.js'

/** By position. A cell's mean is its total score over its total information. */
export interface RowScores {
  /** The weighted residual. */
  score: Float64Array
  /** How fast the score falls as the cell's mean rises; 0 leaves the row out. */
  information: Float64Array
  /** The standard deviation of the score, up to a factor for each arm. */
  spread: Float64Array
}

export interface Hypothesis {
  /** By position: the row's level times `armCount`, plus its arm. */
  cells: Int32Array
  armCount: number
  /** Patterns over the cells that the means may follow. */
  allowed: Float64Array[]
  /** Patterns that they should not. Each counts by its emphasis, for what it adds to those before it. */
  tested: { pattern: Float64Array; emphasis: number }[]
}

/** The parts of units that lie in one cell. Unit u has those from `starts[u]` to `starts[u + 1]`. */
interface Pieces {
  count: number
  starts: Int32Array
  cell: Int32Array
  score: Float64Array
  information: Float64Array
  /** The sum of the rows' spreads, and of their squares. */
  spread: Float64Array
  squares: Float64Array
}

/** A square matrix over the cells, by rows. */
type Square = Float64Array[]

const zeros = (size: number): Square => Array.from({ length: size }, () => new Float64Array(size))

function piecesOf({ order, starts }: Units, scores: RowScores, cells: Int32Array, cellCount: number): Pieces {
  const n = order.length
  const [score, information, spread, squares] = [0, 1, 2, 3].map(() => new Float64Array(n))
  const [cell, firsts] = [new Int32Array(n), new Int32Array(starts.length)]
  const latest = new Int32Array(cellCount).fill(-1)
  let count = 0
  for (let unit = 0; unit + 1 < starts.length; unit++) {
    for (let at = starts[unit]; at < starts[unit + 1]; at++) {
      const i = order[at]
      if (!(scores.information[i] > 0)) continue
      if (latest[cells[i]] < firsts[unit]) latest[cells[i]] = count++
      const piece = latest[cells[i]]
      cell[piece] = cells[i]
      score[piece] += scores.score[i]
      information[piece] += scores.information[i]
      spread[piece] += scores.spread[i]
      squares[piece] += scores.spread[i] * scores.spread[i]
    }
    firsts[unit + 1] = count
  }
  return { count, starts: firsts, cell, score, information, spread, squares }
}

/** A cell that rests on one unit says nothing of its variance, so it gets no information and is left out. */
function cellMeans(pieces: Pieces, cellCount: number): { means: Float64Array; information: Float64Array } {
  const [totals, information, largest] = [0, 1, 2].map(() => new Float64Array(cellCount))
  for (let piece = 0; piece < pieces.count; piece++) {
    const cell = pieces.cell[piece]
    totals[cell] += pieces.score[piece]
    information[cell] += pieces.information[piece]
    largest[cell] = Math.max(largest[cell], pieces.information[piece])
  }
  for (let cell = 0; cell < cellCount; cell++)
    if (largest[cell] > FULL_LEVERAGE * information[cell]) information[cell] = 0
  return { means: totals.map((total, cell) => (information[cell] ? total / information[cell] : 0)), information }
}

/** Adds up, over the units, the products of their pieces' amounts. */
function productsOf({ starts, cell }: Pieces, amounts: Float64Array, cellCount: number): Square {
  const products = zeros(cellCount)
  for (let unit = 0; unit + 1 < starts.length; unit++)
    for (let a = starts[unit]; a < starts[unit + 1]; a++)
      for (let b = starts[unit]; b < starts[unit + 1]; b++) products[cell[a]][cell[b]] += amounts[a] * amounts[b]
  return products
}

/** The covariance of the cells' total scores under one dispersion for each arm and one correlation within units. */
function pooledCovariance(
  units: Units,
  { score, information, spread }: RowScores,
  { cells, armCount }: Hypothesis,
  pieces: Pieces,
  fitted: ReturnType<typeof cellMeans>,
): { covariance: Square; df: number } | undefined {
  const cellCount = fitted.means.length
  const residuals = new Float64Array(cells.length)
  const spreads = new Float64Array(cells.length)
  const [observed, expected, sizes] = [0, 1, 2].map(() => new Float64Array(cellCount))
  let size = 0
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i]
    if (!(information[i] > 0 && fitted.information[cell] > 0)) continue
    residuals[i] = score[i] - information[i] * fitted.means[cell]
    spreads[i] = spread[i]
    observed[cell] += residuals[i] * residuals[i]
    expected[cell] += spread[i] * spread[i]
    sizes[cell]++
    size += score[i] * score[i]
  }
  if (!(size > 0)) return undefined
  // Rows that their cells' means fit exactly keep a trace of variance, so that the statistic is huge but finite.
  const least = Math.max(1e-6 * sum(observed), 1e-14 * size) / sum(expected)
  const scales = Array.from({ length: armCount }, (_, arm) => {
    let [squares, due] = [0, 0]
    for (let cell = arm; cell < cellCount; cell += armCount) {
      squares += observed[cell]
      due += sizes[cell] && expected[cell] * (1 - 1 / sizes[cell])
    }
    return Math.sqrt(Math.max(least, due && squares / due))
  })
  let [correlation, covariance] = [0, zeros(cellCount)]
  if (units.count < cells.length) {
    for (let i = 0; i < cells.length; i++) spreads[i] *= scales[cells[i] % armCount]
    correlation = Math.min(0.99, correlationWithin(units, residuals, spreads))
    covariance = productsOf(pieces, pieces.spread, cellCount)
  }
  covariance.forEach((row, a) => {
    for (let b = 0; b < cellCount; b++)
      row[b] =
        scales[a % armCount] *
        scales[b % armCount] *
        (correlation * row[b] + +(a === b) * (1 - correlation) * expected[a])
  })
  return { covariance, df: sum(sizes.map((own) => Math.max(0, own - 1))) }
}

/**
 * Gram-Schmidt in the metric of the cells' precisions. Each contrast multiplies the cells' total scores, and would have
 * its emphasis as its variance if the cells were independent.
 */
function contrastsOf({ allowed, tested }: Hypothesis, information: Float64Array, covariance: Square): Float64Array[] {
  const precision = information.map((own, cell) => own && (own * own) / covariance[cell][cell])
  const basis: Float64Array[] = []
  const contrasts: Float64Array[] = []
  for (const { pattern, emphasis } of [...allowed.map((pattern) => ({ pattern, emphasis: 0 })), ...tested]) {
    const rest = pattern.slice()
    for (const earlier of basis) {
      const shared = dot(rest, earlier, precision)
      for (let cell = 0; cell < rest.length; cell++) rest[cell] -= shared * earlier[cell]
    }
    const length = Math.sqrt(dot(rest, rest, precision))
    if (!(length > 1e-8 * Math.sqrt(dot(pattern, pattern, precision)))) continue
    basis.push(rest.map((value) => value / length))
    const factor = Math.sqrt(emphasis) / length
    if (emphasis > 0)
      contrasts.push(
        rest.map((value, cell) => information[cell] && (factor * value * precision[cell]) / information[cell]),
      )
  }
  return contrasts
}

/** The sandwich covariance of the cells' total scores, inflated for leverage, and Satterthwaite's degrees of freedom. */
function sandwichCovariance(
  pieces: Pieces,
  { means, information }: ReturnType<typeof cellMeans>,
  pooled: Square,
  contrasts: Float64Array[],
): { covariance: Square; df: number } {
  const { count, starts, cell: cellOf } = pieces
  const cellCount = means.length
  const [variances, residuals, inflated] = [0, 1, 2].map(() => new Float64Array(count))
  const totals = new Float64Array(cellCount)
  for (let piece = 0; piece < count; piece++)
    totals[cellOf[piece]] += variances[piece] = workingVariance(pieces.spread[piece], pieces.squares[piece])
  for (let piece = 0; piece < count; piece++) {
    const cell = cellOf[piece]
    if (!(information[cell] > 0 && variances[piece] > 0)) continue
    const leverage = pieces.information[piece] / information[cell]
    const kept = (1 - leverage) ** 2 + leverage ** 2 * Math.max(0, totals[cell] / variances[piece] - 1)
    residuals[piece] = (pieces.score[piece] - pieces.information[piece] * means[cell]) / Math.sqrt(kept)
    inflated[piece] = (pooled[cell][cell] * variances[piece]) / totals[cell] / Math.sqrt(1 - leverage)
  }
  const form = zeros(cellCount)
  for (const contrast of contrasts)
    for (let a = 0; a < cellCount; a++) for (let b = 0; b < cellCount; b++) form[a][b] += contrast[a] * contrast[b]
  let noise = 0
  for (let unit = 0; unit + 1 < starts.length; unit++)
    for (let a = starts[unit]; a < starts[unit + 1]; a++)
      for (let b = starts[unit]; b < starts[unit + 1]; b++)
        noise += inflated[a] * inflated[b] * form[cellOf[a]][cellOf[b]] ** 2
  const expected = sum(form.map((row, cell) => row[cell] * pooled[cell][cell]))
  return { covariance: productsOf(pieces, residuals, cellCount), df: Math.max(1, (expected * expected) / noise) }
}

/** The log p-value. */
export function cellTest(units: Units, scores: RowScores, hypothesis: Hypothesis): number {
  const cellCount = hypothesis.allowed[0].length
  const pieces = piecesOf(units, scores, hypothesis.cells, cellCount)
  const fitted = cellMeans(pieces, cellCount)
  const pooled = pooledCovariance(units, scores, hypothesis, pieces, fitted)
  const contrasts = pooled ? contrastsOf(hypothesis, fitted.information, pooled.covariance) : []
  if (!pooled || contrasts.length === 0) return 0
  const statistic = sum(contrasts.map((contrast) => dot(contrast, fitted.means, fitted.information) ** 2))
  const ones = new Float64Array(cellCount).fill(1)
  const logPs = [pooled, sandwichCovariance(pieces, fitted, pooled.covariance, contrasts)].map(({ covariance, df }) => {
    const halves = contrasts.map((contrast) => Float64Array.from(covariance, (row) => dot(row, contrast, ones)))
    const ofContrasts = halves.map((half) => contrasts.map((contrast) => dot(half, contrast, ones)))
    return logWeightedSquaresTail(statistic, ofContrasts, df)
  })
  return Math.max(...logPs)
}
