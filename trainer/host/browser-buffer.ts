/**
 * The `buffer` package, of which the build bundles a private copy. It converts text a character at a time, which took
 * most of the time of reading a CSV file, so the two conversions of whole pieces are handed to the browser.
 */
import { Buffer } from 'buffer'

/** Below this, a call to the browser costs more than it saves. */
const LEAST_BYTES = 256

export function isAscii(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at++) if (bytes[at] > 0x7f) return false
  return true
}

const [encoder, decoder] = [new TextEncoder(), new TextDecoder()]
const { write, toString: toText } = Buffer.prototype

Object.assign(Buffer.prototype, {
  write(this: Buffer, text: string, ...rest: unknown[]): number {
    return rest.length === 0 ? encoder.encodeInto(text, this).written : write.call(this, text, ...rest)
  },
  toString(this: Buffer, ...given: unknown[]): string {
    // A browser's latin1 is Windows-1252, so only ASCII is sure to come out the same.
    const isPlain = given.length === 1 && given[0] === 'latin1' && this.length >= LEAST_BYTES && isAscii(this)
    return isPlain ? decoder.decode(this) : toText.apply(this, given)
  },
})

export { Buffer }
