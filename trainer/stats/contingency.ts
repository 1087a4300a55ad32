import { toOneDegree } from './tails.js'

let columnTotals = new Float64Array(64)

/**
 * Pearson's χ² of a row-major table, empty rows and columns dropped, on the one-degree scale. Only the `width` columns
 * from `first` are read, out of `stride`.
 */
export function tableScore(table: Int32Array, rowCount: number, width: number, stride = width, first = 0): number {
  if (columnTotals.length < width) columnTotals = new Float64Array(width)
  const inverse = columnTotals
  let total = 0
  let columns = 0
  for (let j = 0; j < width; j++) {
    let count = 0
    for (let r = 0, at = first + j; r < rowCount; r++, at += stride) count += table[at]
    inverse[j] = count > 0 ? 1 / count : 0
    if (count > 0) columns++
    total += count
  }
  let rows = 0
  let ratio = 0
  for (let r = 0, at = first; r < rowCount; r++, at += stride) {
    let count = 0
    let squares = 0
    for (let j = 0; j < width; j++) {
      const cell = table[at + j]
      count += cell
      squares += cell * cell * inverse[j]
    }
    if (count === 0) continue
    rows++
    ratio += squares / count
  }
  return scoreFromRatio(ratio, total, rows, columns)
}

/** χ² = n (Σ O² / (row total × column total) − 1). Single precision lets equal tables tie whatever their order. */
export function scoreFromRatio(ratio: number, total: number, rows: number, columns: number): number {
  if (rows < 2 || columns < 2) return 0
  return Math.fround(toOneDegree(ratio - 1 < 1e-13 ? 0 : total * (ratio - 1), (rows - 1) * (columns - 1)))
}

/**
 * Row scores on the first axis of a correspondence analysis, by reciprocal averaging. This is the first discriminant
 * coordinate of the rows' dummies; with two columns it orders the rows by their share of one.
 */
export function firstAxis(table: Int32Array, rowCount: number, width: number): Float64Array {
  const rowTotals = new Float64Array(rowCount)
  const totals = new Float64Array(width)
  for (let cell = 0; cell < rowCount * width; cell++) {
    rowTotals[Math.floor(cell / width)] += table[cell]
    totals[cell % width] += table[cell]
  }
  const n = totals.reduce((a, b) => a + b, 0)
  const scores = new Float64Array(rowCount)
  const weights = totals.map((_, j) => Math.sin(j * j + 1))
  for (let round = 0; round < (width > 2 ? 40 : 1); round++) {
    const center = weights.reduce((total, weight, j) => total + weight * totals[j], 0) / n
    const spread = Math.sqrt(weights.reduce((total, weight, j) => total + (weight - center) ** 2 * totals[j], 0) / n)
    if (!(spread > 1e-12)) break
    for (let r = 0; r < rowCount; r++) {
      let total = 0
      for (let j = 0; j < width; j++) total += table[r * width + j] * (weights[j] - center)
      scores[r] = total / spread / (rowTotals[r] || 1)
    }
    weights.fill(0)
    for (let r = 0; r < rowCount; r++) {
      for (let j = 0; j < width; j++) weights[j] += (table[r * width + j] * scores[r]) / (totals[j] || 1)
    }
  }
  return scores
}
