/** A variable as a model's input. */
import type { Input, Notation, Seen } from '../../../shared/model.js'
import { truthOf } from '../../../shared/notation/levels.js'
import { extent, gather, median } from '../../stats/order.js'
import { thinned } from '../../stats/random.js'
import type { Variable } from '../../tree/variable.js'

/** The typical value is taken from at most this many rows. */
const SAMPLE = 2000

function typicalOf({ kind, levels }: Variable, present: Float64Array, whole: boolean): Seen['typical'] {
  if (present.length === 0) return undefined
  if (kind !== 'categorical')
    return whole || kind === 'date' ? Math.round(median(present)) + 0 : Number(median(present).toPrecision(3)) + 0
  const counts = new Int32Array(levels.length)
  for (let i = 0; i < present.length; i++) counts[present[i]]++
  return levels[counts.indexOf(extent(counts)[1])]
}

/** Releases that tell true from 1 read them alike through these aliases. */
function withTruths(levels: string[], notation: Notation = {}): Notation {
  const truths = levels.map(truthOf)
  if (truths.includes(undefined) || new Set(truths).size < truths.length) return notation
  const known = new Set([...levels, ...(notation.aliases ?? []).map(([text]) => text)])
  const others = levels
    .map((level, k): [string, string] => [String(/^\d/.test(level) ? truths[k] === 1 : truths[k]), level])
    .filter(([text]) => !known.has(text))
  return others.length > 0 ? { ...notation, aliases: [...(notation.aliases ?? []), ...others] } : notation
}

export function inputOf(variable: Variable, rows: Int32Array): Input {
  const { name, kind, levels, values, notation, period, size } = variable
  const own = rows.length < values.length ? gather(values, rows) : values
  const complete = !own.includes(Number.NaN)
  // A numeric variable with few values has them all in `tops`, which is quicker to scan.
  const distinct = own === values && kind !== 'categorical' && variable.tops.length === size ? variable.tops : own
  const whole = kind !== 'categorical' && distinct.every((value) => Number.isSafeInteger(value) || Number.isNaN(value))
  const sample = gather(values, thinned(rows, SAMPLE))
  const typical = typicalOf(variable, complete ? sample : sample.filter((value) => !Number.isNaN(value)), whole)
  const seen: Seen = {
    ...(complete && { complete }),
    ...(whole && { whole }),
    ...(typical !== undefined && { typical }),
  }
  if (kind === 'categorical') return { name, kind, levels, ...withTruths(levels, notation), ...seen }
  const range = extent(distinct)
  return { name, kind, ...(range[0] <= range[1] && { range }), ...(period && { period }), ...notation, ...seen }
}
