/** Refuses a file that must be held whole and would not fit, since V8 cannot recover from a full heap. */
import { constants } from 'node:buffer'
import { getHeapStatistics } from 'node:v8'
import { InputError } from '../../../shared/errors.js'

/** The part of V8's limit that is kept for young objects. */
const YOUNG_BYTES = 48 * 2 ** 20

export function heapRoom(): number {
  const { heap_size_limit: limit, used_heap_size: used } = getHeapStatistics()
  return limit - YOUNG_BYTES - used
}

export function tooLargeForHeap(source: string): InputError {
  const megabytes = Math.round((getHeapStatistics().heap_size_limit - YOUNG_BYTES) / 2 ** 20)
  return new InputError(
    `${source} needs more than the ${megabytes} MB of memory that Node allows; save it as CSV or JSON Lines, which are read a piece at a time, or set NODE_OPTIONS=--max-old-space-size=${4 * megabytes}`,
  )
}

/** Parsed JSON takes several times its text, and no string is longer than V8 allows. */
export function checkWholeText(length: number, source: string): void {
  if (length > constants.MAX_STRING_LENGTH - 2 ** 24)
    throw new InputError(`${source} is too long to be parsed whole; save it as CSV, JSON Lines or a JSON array of rows`)
  if (5 * length > heapRoom()) throw tooLargeForHeap(source)
}
