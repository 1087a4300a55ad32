/** Reads a file's fields in order, and never past its end. */
import type { Buffer } from '../../host/index.js'
import { Damaged } from './decoding.js'

export function unsignedIn(bytes: Buffer, littleEndian: boolean): number {
  const ordered = littleEndian ? [...bytes].reverse() : [...bytes]
  return ordered.reduce((value, byte) => 256 * value + byte, 0)
}

export const doubleIn = (bytes: Buffer, littleEndian: boolean, at = 0): number =>
  littleEndian ? bytes.readDoubleLE(at) : bytes.readDoubleBE(at)

export class Cursor {
  constructor(
    readonly bytes: Buffer,
    public littleEndian = true,
    public at = 0,
  ) {}

  take(length: number): Buffer {
    if (length < 0 || this.at + length > this.bytes.length) throw new Damaged('it is cut short')
    this.at += length
    return this.bytes.subarray(this.at - length, this.at)
  }

  unsigned(length: number): number {
    return unsignedIn(this.take(length), this.littleEndian)
  }

  /** Four bytes, signed. */
  int(): number {
    return this.unsigned(4) | 0
  }

  double(): number {
    return doubleIn(this.take(8), this.littleEndian)
  }

  list(count: number, length: number): Buffer[] {
    const all = this.take(count * length)
    return Array.from({ length: count }, (_, k) => all.subarray(k * length, (k + 1) * length))
  }

  /** Moves past the text if it comes next. */
  passes(text: string): boolean {
    const found = this.bytes.toString('latin1', this.at, this.at + text.length) === text
    if (found) this.at += text.length
    return found
  }

  expect(text: string): this {
    if (this.passes(text)) return this
    throw new Damaged(
      this.at + text.length > this.bytes.length ? 'it is cut short' : `it is damaged at byte ${this.at}`,
    )
  }
}
