import { deriveValue } from '../../shared/encode.js'
import type { Cut, Derived } from '../../shared/model.js'
import { belowThreshold, goesLeft } from '../../shared/routing.js'
import { LIMITS } from '../limits.js'
import { withScratch } from '../stats/scratch.js'
import type { Variable } from './variable.js'

export interface Split {
  variable: number
  /** What is cut in place of the variable: a linear combination, or a condition that no single cut can state. */
  derived: Derived | undefined
  cut: Cut
  missingLeft: boolean
}

function sendsLeft({ variable, derived, cut, missingLeft }: Split, row: number, variables: Variable[]): boolean {
  return goesLeft(derived ? derivedAt(derived, row, variables) : variables[variable].values[row], cut, missingLeft)
}

export const derivedAt = (derived: Derived, row: number, variables: Variable[]): number =>
  deriveValue(derived, (v) => variables[v].values[row])

// Each row is written to both sides and one side advances, which spares a branch that cannot be predicted.
const kernelsFor = withScratch((capacity) => {
  const left = new Int32Array(capacity)
  const right = new Int32Array(capacity)
  const sideOf = new Int32Array(LIMITS.levels + 1)

  function byThreshold(rows: Int32Array, values: Float64Array, cut: number, missingLeft: number): number {
    let count = 0
    for (let i = 0, n = rows.length; i < n; i++) {
      const row = rows[i]
      left[count] = right[i - count] = row
      count += belowThreshold(values[row], cut, missingLeft)
    }
    return count
  }

  /** Unseen levels share the code of missing, so those rows are routed by their value. */
  function byLevel(rows: Int32Array, { codes, size, values }: Variable, cut: number[], missingLeft: boolean): number {
    for (let code = 0; code < size; code++) sideOf[code] = +goesLeft(code, cut, missingLeft)
    let count = 0
    for (let i = 0, n = rows.length; i < n; i++) {
      const row = rows[i]
      const code = codes[row]
      left[count] = right[i - count] = row
      count += code < size ? sideOf[code] : +goesLeft(values[row], cut, missingLeft)
    }
    return count
  }

  function byRule(rows: Int32Array, split: Split, variables: Variable[]): number {
    let count = 0
    rows.forEach((row, i) => {
      left[count] = right[i - count] = row
      count += +sendsLeft(split, row, variables)
    })
    return count
  }

  function writeBack(rows: Int32Array, count: number): number {
    const n = rows.length
    if (n > 100) {
      rows.set(left.subarray(0, count))
      rows.set(right.subarray(0, n - count), count)
    } else for (let i = 0; i < n; i++) rows[i] = i < count ? left[i] : right[i - count]
    return count
  }
  return { byThreshold, byLevel, byRule, writeBack }
})

/** Moves the rows that go left to the front, keeping their order on each side, and returns their number. */
export function partition(rows: Int32Array, split: Split, variables: Variable[]): number {
  const { derived, cut, missingLeft } = split
  const variable = variables[split.variable]
  const { byThreshold, byLevel, byRule, writeBack } = kernelsFor(variable.codes.length)
  if (!derived && typeof cut === 'number') return writeBack(rows, byThreshold(rows, variable.values, cut, +missingLeft))
  return writeBack(
    rows,
    Array.isArray(cut) && variable.size < rows.length
      ? byLevel(rows, variable, cut, missingLeft)
      : byRule(rows, split, variables),
  )
}
