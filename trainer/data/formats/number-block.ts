/** The quick way through a piece of CSV that is all plain numbers: one pass, and no string for any cell. */

import { POWERS_OF_TEN } from '../../stats/decimal.js'
import { countLines } from '../io/text.js'
import type { NumberBlock } from '../records.js'

const [NEWLINE, MINUS, POINT, ZERO] = [10, 45, 46, 48]
/** As many as a double holds exactly. */
const MOST_DIGITS = 15

function fill(
  bytes: Uint8Array,
  separator: number,
  rowCount: number,
  { width, values, places, marks }: NumberBlock,
): boolean {
  let at = 0
  for (let row = 0; row < rowCount; row++) {
    for (let column = 0; column < width; column++) {
      const negative = bytes[at] === MINUS
      if (negative) at++
      const start = at
      let digits = 0
      let digit = bytes[at] - ZERO
      for (; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) digits = digits * 10 + digit
      const whole = at - start
      let decimals = 0
      if (digit === POINT - ZERO) {
        for (digit = bytes[++at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO)
          digits = digits * 10 + digit
        decimals = at - start - whole - 1
        if (decimals === 0) return false
        marks[2 * column + +(decimals === 3 && whole <= 3 && digits >= 1000)]++
      }
      if (bytes[at++] !== (column === width - 1 ? NEWLINE : separator)) return false
      if (whole === 0 || whole + decimals > MOST_DIGITS || (whole > 1 && bytes[start] === ZERO)) return false
      const value = digits / POWERS_OF_TEN[decimals]
      values[column * rowCount + row] = negative ? 0 - value : value
      places[column * rowCount + row] = decimals
    }
  }
  return true
}

/** Undefined unless every line has as many plain numbers as the first. The text ends at a line end. */
export function numberBlock(text: string, delimiter: string): NumberBlock | undefined {
  const first = text.slice(0, text.indexOf('\n')).split(delimiter)
  if (!/^[,;|\t]$/.test(delimiter) || !first.every((cell) => /^-?\d+(\.\d+)?$/.test(cell))) return undefined
  const [width, rowCount] = [first.length, countLines(text)]
  if (2 * width * rowCount > text.length) return undefined
  const block = {
    width,
    values: new Float64Array(width * rowCount),
    places: new Uint8Array(width * rowCount),
    marks: new Int32Array(2 * width),
  }
  return fill(Buffer.from(text), delimiter.charCodeAt(0), rowCount, block) ? block : undefined
}
