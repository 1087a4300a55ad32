/** The quick way through a regular piece of CSV: one pass, and no string for a number or for a text that repeats. */
import { commit, list, release } from '../arena'
import { List } from '../list'
import { decimalValue, MOST_PLACES } from './decimal'

/** The trainer reads the first fields, in this order. Cells lie column after column. */
@unmanaged
class Block {
  bytes!: List<u8>
  values!: List<f64>
  /** Each number's decimal places, or 0 if it has too many digits to be written back by them. */
  places!: List<u8>
  /** 0 for a number, or else the cell's text, numbered from 1 in order of appearance in its column. */
  texts!: List<i32>
  /** For each text: its start, its end, its column and its number. */
  spans!: List<i32>
  /** For each column: its cells of text, the numbers whose point can only be a decimal one, those such as 1.250, and its texts. */
  counts!: List<i32>

  slots!: List<i32>
  slotMask!: i32
  textCount!: i32
}
const block = changetype<Block>(memory.data(offsetof<Block>()))

const NEWLINE = 10
const SPACE = 32
const QUOTE = 34
const MINUS = 45
const POINT = 46
const ZERO = 48
/** As many as a double holds exactly. */
const SHORT_DIGITS = 15
const MOST_PROBES = 50

/** Returns the addresses of the block's lists, or 0 if there is no room. */
export function reserveBlock(length: i32, width: i32, rowCount: i32): usize {
  const cells = width * rowCount
  release()
  block.slotMask = (2 << (32 - clz(cells))) - 1
  block.bytes = list<u8>(length + 1)
  block.values = list<f64>(cells)
  block.places = list<u8>(cells)
  block.texts = list<i32>(cells)
  block.spans = list<i32>(4 * (cells + 1))
  block.counts = list<i32>(4 * width)
  block.slots = list<i32>(block.slotMask + 1)
  return commit() ? changetype<usize>(block) : 0
}

function isSame(text: i32, start: i32, end: i32, column: i32): bool {
  const bytes = block.bytes
  const span = block.spans.from(4 * text)
  if (span[2] !== column || span[1] - span[0] !== end - start) return false
  for (let at = start, other = span[0]; at < end; at++) if (bytes[at] !== bytes[other++]) return false
  return true
}

/** A text whose slots are all taken gets a new number, which costs only time. */
function numberText(start: i32, end: i32, column: i32): i32 {
  const bytes = block.bytes
  const slots = block.slots
  if (block.textCount === 0) slots.clear(block.slotMask + 1)
  let hash = column * 0x2c1b3c6d
  for (let at = start; at < end; at++) hash = (hash ^ bytes[at]) * 0x01000193
  let slot = (hash ^ (hash >>> 15)) & block.slotMask
  for (let probes = 0; slots[slot] !== 0 && probes < MOST_PROBES; probes++) {
    if (isSame(slots[slot], start, end, column)) return block.spans[4 * slots[slot] + 3]
    slot = (slot + 1) & block.slotMask
  }
  const span = block.spans.from(4 * ++block.textCount)
  span[0] = start
  span[1] = end
  span[2] = column
  block.counts.add(4 * column + 3, 1)
  span[3] = block.counts[4 * column + 3]
  slots[slot] = block.textCount
  return span[3]
}

/** Returns where the cell ends, or −1 if it has a quote that does not simply enclose it on one line. */
function takeText(from: i32, separator: i32, column: i32, cell: i32): i32 {
  const bytes = block.bytes
  const quoted = i32(bytes[from] === QUOTE)
  const stop = quoted ? QUOTE : separator
  let end = from + quoted
  while (i32(bytes[end]) !== stop && bytes[end] !== NEWLINE && bytes[end] !== QUOTE) end++
  if (quoted && bytes[end] !== QUOTE) return -1
  block.texts[cell] = numberText(from + quoted, end, column)
  block.counts.add(4 * column, 1)
  return end + quoted
}

/** Whether a cell of text is surely not blank. */
function isSolid(from: i32): bool {
  const first: i32 = block.bytes[from + i32(block.bytes[from] === QUOTE)]
  // Beyond ASCII, only these bytes begin a space.
  return first > SPACE && first !== QUOTE && first !== 0xc2 && (first < 0xe1 || first > 0xe3) && first !== 0xef
}

/** Returns the number of texts, or −1 unless every line has `width` cells, of which some are not blank. */
export function parseBlock(separator: i32, width: i32, rowCount: i32): i32 {
  const bytes = block.bytes
  const values = block.values
  const places = block.places
  const texts = block.texts
  const counts = block.counts
  counts.clear(4 * width)
  block.textCount = 0
  for (let row = 0, at = 0; row < rowCount; row++) {
    let solid = false
    for (let column = 0, cell = row; column < width; column++, cell += rowCount) {
      const end = column === width - 1 ? NEWLINE : separator
      const from = at
      const negative = bytes[at] === MINUS
      at += i32(negative)
      const start = at
      let digits: i64 = 0
      let digit = i32(bytes[at]) - ZERO
      for (; u32(digit) <= 9; digit = i32(bytes[++at]) - ZERO) digits = digits * 10 + digit
      const whole = at - start
      let decimals = 0
      let zeros = 0
      let plain = whole === 1 || (whole > 1 && bytes[start] !== ZERO)
      if (digit === POINT - ZERO) {
        for (digit = i32(bytes[++at]) - ZERO; u32(digit) <= 9; digit = i32(bytes[++at]) - ZERO)
          digits = digits * 10 + digit
        decimals = at - start - whole - 1
        plain = plain && decimals > 0
      }
      const short = whole + decimals <= SHORT_DIGITS
      if (!short) {
        while (bytes[start + zeros] === ZERO || bytes[start + zeros] === POINT) zeros++
        plain = plain && decimals > 0 && decimals <= MOST_PLACES && whole + decimals - max(0, zeros - 1) <= 18
      }
      const value = plain && digit + ZERO === end ? decimalValue(digits, decimals) : NaN
      if (isNaN(value)) {
        at = takeText(from, separator, column, cell)
        if (at < 0 || i32(bytes[at]) !== end) return -1
        solid = solid || (at > from && isSolid(from))
        values[cell] = 0
        places[cell] = 0
      } else {
        solid = true
        values[cell] = negative ? 0 - value : value
        places[cell] = short ? (decimals as u8) : 0
        texts[cell] = 0
        if (decimals > 0) counts.add(4 * column + 1 + i32(decimals === 3 && whole <= 3 && digits >= 1000), 1)
      }
      at++
    }
    if (!solid) return -1
  }
  return block.textCount
}
