import { parseDecimal } from '../../shared/values.js'
import type { CategoricalColumn } from '../data/table.js'
import type { Options } from '../options/training.js'

/**
 * A table sorts levels as text. This reorders those that are numbers by their values, and leaves the others in place.
 */
export function inLevelOrder(column: CategoricalColumn, { levelOrder }: Options): CategoricalColumn {
  if (levelOrder === 'text') return column
  const values = column.levels.map(parseDecimal)
  const numbers = [...values.keys()].filter((code) => !Number.isNaN(values[code]))
  const sorted = numbers.toSorted((a, b) => values[a] - values[b])
  if (sorted.every((code, k) => code === numbers[k])) return column
  const levels = column.levels.slice()
  const moved = Int32Array.from(levels.keys())
  sorted.forEach((code, k) => {
    moved[code] = numbers[k]
    levels[numbers[k]] = column.levels[code]
  })
  return { ...column, levels, codes: column.codes.map((code) => (code < 0 ? code : moved[code])) }
}
