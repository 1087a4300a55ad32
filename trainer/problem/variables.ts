/** Columns as the variables that the grower reads. */
import { BINS } from '../../kernels/constants.js'
import { UNSEEN } from '../../shared/values.js'
import type { CategoricalColumn, NumericColumn } from '../data/table.js'
import { sharedBytes, sharedFloats, sharedInts } from '../stats/memory.js'
import { binned, type Variable } from '../tree/variable.js'

export function numericVariable(
  { name, kind, values, notation }: NumericColumn,
  splits: boolean,
  fits: boolean,
): Variable {
  return { name, kind, values, ...binned(values), levels: [], notation, splits, fits }
}

/** Levels that no training row has are left out, so that they count as unseen. `first` is moved to the front. */
export function categoricalVariable(
  column: CategoricalColumn,
  rows: Int32Array,
  splits: boolean,
  fits: boolean,
  first?: number,
): Variable {
  const seen = new Uint8Array(column.levels.length)
  for (let i = 0; i < rows.length; i++) if (column.codes[rows[i]] >= 0) seen[column.codes[rows[i]]] = 1
  const kept = column.levels.map((_, code) => code).filter((code) => seen[code])
  kept.sort((a, b) => Number(b === first) - Number(a === first))
  const renumbered = new Int32Array(column.levels.length).fill(UNSEEN)
  kept.forEach((code, position) => {
    renumbered[code] = position
  })
  const size = kept.length
  const codes = sharedInts(column.codes.length)
  const values = sharedFloats(codes.length)
  for (let row = 0; row < codes.length; row++) {
    const code = column.codes[row]
    values[row] = code < 0 ? Number.NaN : renumbered[code]
    codes[row] = code < 0 || renumbered[code] < 0 ? size : renumbered[code]
  }
  const levels = kept.map((code) => column.levels[code])
  const bins = size <= BINS ? sharedBytes(codes.length) : undefined
  bins?.set(codes)
  return {
    name: column.name,
    kind: 'categorical',
    values,
    codes,
    size,
    bins,
    binCount: size,
    levels,
    notation: column.notation,
    splits,
    fits,
  }
}
