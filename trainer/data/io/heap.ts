/** Refuses a file that must be held whole and would not fit, since V8 cannot recover from a full heap. */

import { InputError } from '../../../shared/errors.js'
import { heap } from '../../host/index.js'

/** The part of V8's limit that is kept for young objects. */
const YOUNG_BYTES = 48 * 2 ** 20

export function heapRoom(): number {
  const { limit, used } = heap()
  return limit - YOUNG_BYTES - used
}

export function tooLargeForHeap(source: string): InputError {
  const megabytes = Math.round((heap().limit - YOUNG_BYTES) / 2 ** 20)
  return new InputError(
    `${source} needs more than the ${megabytes} MB of memory that Node allows; save it as CSV or JSON Lines, which are read a piece at a time, or set NODE_OPTIONS=--max-old-space-size=${4 * megabytes}`,
  )
}

/** Parsed JSON takes several times its text, and no string is longer than V8 allows. */
export function checkWholeText(length: number, source: string): void {
  if (length > 2 ** 29 - 2 ** 24)
    throw new InputError(`${source} is too long to be parsed whole; save it as CSV, JSON Lines or a JSON array of rows`)
  if (5 * length > heapRoom()) throw tooLargeForHeap(source)
}
