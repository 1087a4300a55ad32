/** A fault in what the user supplied, as opposed to a fault in this package. The message says how to cure it. */
export class InputError extends Error {
  override readonly name = 'InputError'
  /** Stable, machine-readable cause, such as `invalid_value` or `unseen_level`. */
  readonly code: string
  /** The input or option at fault. */
  readonly field?: string
  /** Zero-based position of the row at fault in a batch. */
  row?: number

  constructor(message: string, code = 'invalid_input', field?: string) {
    super(message)
    this.code = code
    this.field = field
  }
}

/** Quotes a user's value for a message, cut short so that a huge value cannot flood it. */
export function quote(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object'
  if (typeof value !== 'string') return String(value)
  return JSON.stringify(value.length > 80 ? `${value.slice(0, 77)}...` : value)
}
