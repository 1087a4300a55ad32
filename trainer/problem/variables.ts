/** Columns as the variables that the grower reads. */

import { UNSEEN } from '../../shared/values.js'
import type { CategoricalColumn, NumericColumn } from '../data/table.js'
import { BINS } from '../kernels/constants.js'
import { sharedBytes, sharedFloats, sharedInts } from '../stats/memory.js'
import { bin } from '../stats/ranks.js'
import type { Category, Quantity } from '../tree/variable.js'

export function numericVariable(
  { name, kind, values, notation }: NumericColumn,
  splits: boolean,
  fits: boolean,
): Quantity {
  const { size, bins, tops } = bin(values)
  const ranks = sharedInts(values.length + 1)
  return {
    name,
    kind,
    values,
    size,
    ranks,
    bins,
    binCount: tops.length,
    tops,
    levels: [],
    notation,
    splits,
    fits,
  }
}

/** Marks the levels that some row has. The search ends once all are found. */
function levelsIn({ codes, levels }: CategoricalColumn, rows: Int32Array): Uint8Array {
  const seen = new Uint8Array(levels.length)
  for (let i = 0, count = 0; i < rows.length && count < levels.length; i++) {
    const code = codes[rows[i]]
    if (code >= 0 && seen[code] === 0) count += seen[code] = 1
  }
  return seen
}

/** Each row's place among the kept levels, as a code and as a value. */
function keepLevels({ codes: own, levels }: CategoricalColumn, kept: number[]): Pick<Category, 'codes' | 'values'> {
  const values = sharedFloats(own.length)
  if (kept.length === levels.length && kept.every((code, k) => code === k) && !own.includes(-1)) {
    values.set(own)
    return { codes: own, values }
  }
  const places = new Int32Array(levels.length).fill(UNSEEN)
  kept.forEach((code, position) => {
    places[code] = position
  })
  const codes = sharedInts(own.length)
  for (let row = 0; row < own.length; row++) {
    values[row] = own[row] < 0 ? Number.NaN : places[own[row]]
    codes[row] = values[row] >= 0 ? values[row] : kept.length
  }
  return { codes, values }
}

/** Levels that no training row has are left out, so that they count as unseen. `first` is moved to the front. */
export function categoricalVariable(
  column: CategoricalColumn,
  rows: Int32Array,
  splits: boolean,
  fits: boolean,
  first?: number,
): Category {
  const seen = levelsIn(column, rows)
  const kept = column.levels.map((_, code) => code).filter((code) => seen[code])
  kept.sort((a, b) => Number(b === first) - Number(a === first))
  const { codes, values } = keepLevels(column, kept)
  const size = kept.length
  const bins = size <= BINS ? sharedBytes(codes.length) : undefined
  bins?.set(codes)
  const { name, notation } = column
  const levels = kept.map((code) => column.levels[code])
  return {
    name,
    kind: 'categorical',
    values,
    codes,
    size,
    bins,
    binCount: size,
    levels,
    notation,
    splits,
    fits,
  }
}
