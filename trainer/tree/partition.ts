import { deriveValue } from '../../shared/encode.js'
import type { Cut, Derived } from '../../shared/model.js'
import { goesLeft } from '../../shared/routing.js'
import type { Variable } from './variable.js'
import { workspaceOf } from './workspace.js'

export interface Split {
  variable: number
  /** What is cut in place of the variable: a linear combination, or a condition that no single cut can state. */
  derived: Derived | undefined
  cut: Cut
  missingLeft: boolean
}

export const derivedAt = (derived: Derived, row: number, variables: Variable[]): number =>
  deriveValue(derived, (v) => variables[v].values[row])

function byDerived(rows: Int32Array, derived: Derived, { cut, missingLeft }: Split, variables: Variable[]): number {
  const right = new Int32Array(rows.length)
  let count = 0
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]
    rows[count] = right[i - count] = row
    count += +goesLeft(derivedAt(derived, row, variables), cut, missingLeft)
  }
  rows.set(right.subarray(0, rows.length - count), count)
  return count
}

/** Moves the rows that go left to the front, keeping their order on each side, and returns their number. */
export function partition(rows: Int32Array, split: Split, variables: Variable[]): number {
  const { variable, derived, cut, missingLeft } = split
  const workspace = workspaceOf(variables)
  const { kernels, buffers } = workspace
  if (!derived) workspace.load(rows)
  workspace.unload()
  if (derived) return byDerived(rows, derived, split, variables)
  const [at, n] = [buffers.rows.byteOffset, rows.length]
  let count: number
  if (variables[variable].kind !== 'categorical')
    count = kernels.partitionAt(at, n, variable, (cut as number | null) ?? Number.POSITIVE_INFINITY, missingLeft)
  else {
    buffers.levels.set(cut as number[])
    count = kernels.partitionByLevels(at, n, variable, (cut as number[]).length, missingLeft)
  }
  rows.set(buffers.rows.subarray(0, n))
  return count
}
