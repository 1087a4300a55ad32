import { toOneDegree } from '../kernels/one-degree.js'
import { sum } from './order.js'
import type { GroupTest } from './score.js'

/** Pearson's χ² of a row-major table, empty rows and columns dropped, on the one-degree scale. */
function tableScore(table: Float64Array, rowCount: number, width: number): number {
  const totals = new Float64Array(width)
  for (let r = 0, at = 0; r < rowCount; r++) for (let j = 0; j < width; j++) totals[j] += table[at++]
  let total = 0
  let columns = 0
  for (let j = 0; j < width; j++) {
    total += totals[j]
    columns += +(totals[j] > 0)
  }
  let rows = 0
  let ratio = 0
  for (let r = 0, at = 0; r < rowCount; r++) {
    let count = 0
    let squares = 0
    for (let j = 0; j < width; j++, at++) {
      count += table[at]
      if (table[at] > 0) squares += (table[at] * table[at]) / totals[j]
    }
    if (count === 0) continue
    rows++
    ratio += squares / count
  }
  return scoreFromRatio(ratio, total, rows, columns)
}

/**
 * Pearson's χ² for weighted rows, whose labels are given by position. Each group's weighted shares count for its
 * effective number of rows, (Σw)² / Σw², and Rao and Scott's design effect allows for weights that go with the label.
 */
export function weightedLabelTest(labels: Int32Array, labelCount: number, weight: Float64Array): GroupTest {
  const n = weight.length
  const [masses, squares] = [new Float64Array(labelCount), new Float64Array(labelCount)]
  for (let i = 0; i < n; i++) {
    masses[labels[i]] += weight[i]
    squares[labels[i]] += weight[i] * weight[i]
  }
  const [mass, square] = [sum(masses), sum(squares)]
  const designEffect = (sum(squares.map((own, j) => (own * mass) / masses[j])) / square - 1) / (labelCount - 1)
  return (groups, groupCount) => {
    const table = new Float64Array(groupCount * labelCount)
    const spread = new Float64Array(groupCount)
    for (let i = 0; i < n; i++) {
      table[groups[i] * labelCount + labels[i]] += weight[i]
      spread[groups[i]] += weight[i] * weight[i]
    }
    for (let group = 0, at = 0; group < groupCount; group++, at += labelCount) {
      let own = 0
      for (let j = 0; j < labelCount; j++) own += table[at + j]
      if (own > 0) for (let j = 0; j < labelCount; j++) table[at + j] *= own / spread[group] / designEffect
    }
    return tableScore(table, groupCount, labelCount)
  }
}

/** χ² = n (Σ O² / (row total × column total) − 1). Single precision lets equal tables tie whatever their order. */
function scoreFromRatio(ratio: number, total: number, rows: number, columns: number): number {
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
