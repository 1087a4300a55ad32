/** An input's values as a form shows them. */
import type { Input } from '../../shared/model.js'
import { short } from './dom.js'

export const written = ({ kind }: Input, value: number): string =>
  kind === 'date' ? new Date(value * 864e5).toISOString().slice(0, 10) : short(value)

export const rangeOf = (input: Input): string =>
  input.kind !== 'categorical' && input.range
    ? ` (${input.range.map((end) => written(input, end)).join(' to ')} in training)`
    : ''
