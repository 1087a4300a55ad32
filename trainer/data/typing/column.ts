/** Collects one column's cells as they stream past. What they mean is decided once they have all been seen. */

import { parseDecimal } from '../../../shared/values.js'
import { Buffer } from '../../host/index.js'
import { POWERS_OF_TEN } from '../../stats/decimal.js'
import { sharedFloats } from '../../stats/memory.js'
import type { BlockColumn, Cell } from '../records.js'
import { COMMA } from '../table.js'

/** Cells that are no plain number are kept as text, once each, and the row points to its text. */
export interface Cells {
  length: number
  values: Float64Array
  shapes: Uint8Array
  /** Positions in `texts`, or 0 where the row holds a plain number. Absent if all do. */
  pointers: Int32Array | undefined
  /** Trimmed; the first is a placeholder. */
  texts: string[]
  /** Plain numbers whose mark can only be a decimal one, and those such as 1,250 where it may group. */
  marks: { point: number; comma: number; either: number }
}

export const shapedText = (value: number, shape: number): string =>
  shape === 0 ? String(value) : value.toFixed(shape & ~COMMA).replace('.', shape & COMMA ? ',' : '.')

export class ColumnBuilder {
  private values: Float64Array = new Float64Array(256)
  private shapes = new Uint8Array(256)
  private pointers: Int32Array | undefined
  private readonly texts = new Map<string, number>()
  private readonly marks = { point: 0, comma: 0, either: 0 }
  private length = 0

  constructor(readonly onlyText: boolean) {}

  /** The quick path for nearly every cell: digits, a sign and a mark. False for anything else, such as 007. */
  private takePlain(text: string, row: number): boolean {
    const start = text.charCodeAt(0) === 45 ? 1 : 0
    let digits = 0
    let point = -1
    for (let at = start; at < text.length; at++) {
      const digit = text.charCodeAt(at) - 48
      if (digit >= 0 && digit <= 9) digits = digits * 10 + digit
      else if ((digit === -2 || digit === -4) && point < 0 && at > start && at + 1 < text.length) point = at
      else return false
    }
    const whole = (point < 0 ? text.length : point) - start
    if (whole === 0 || (whole > 1 && text.charCodeAt(start) === 48)) return false
    const places = point < 0 ? 0 : text.length - point - 1
    const comma = places > 0 && text.charCodeAt(point) === 44
    if (whole + places > 15) {
      if (places === 0 || comma || whole > 300) return false
      this.values[row] = Number(text) + 0
    } else {
      this.values[row] = start ? 0 - digits / POWERS_OF_TEN[places] : digits / POWERS_OF_TEN[places]
      this.shapes[row] = comma ? places + COMMA : places
    }
    if (places === 3 && whole <= 3 && digits >= 1000) this.marks.either++
    else if (comma) this.marks.comma++
    else if (places > 0) this.marks.point++
    return true
  }

  /** Returns the position of the cell's text, or 0 if it is a number. */
  private put(cell: Cell, row: number): number {
    if (!this.onlyText && cell !== null) {
      if (typeof cell === 'number') this.values[row] = cell
      if (typeof cell === 'number' || this.takePlain(cell, row)) return 0
    }
    const text = cell === null ? '' : String(cell)
    let pointer = this.texts.get(text)
    if (pointer === undefined) {
      if (!this.onlyText && this.takeLoose(text, row)) return 0
      pointer = this.texts.size + 1
      // A slice keeps the whole chunk of the file alive, so a long text is copied.
      this.texts.set(text.length > 12 ? Buffer.from(text, 'utf16le').toString('utf16le') : text, pointer)
    }
    this.pointers ??= new Int32Array(this.values.length)
    this.pointers[row] = pointer
    return pointer
  }

  push(cell: Cell): void {
    if (this.length === this.values.length) this.grow(this.length)
    this.put(cell, this.length++)
  }

  /** Padded numbers, and many with exponents, would otherwise fill the dictionary. */
  private takeLoose(text: string, row: number): boolean {
    const trimmed = text.trim()
    if (trimmed !== text && this.takePlain(trimmed, row)) return true
    this.values[row] = this.texts.size > 1000 && /\.\d*e/i.test(text) ? parseDecimal(trimmed) : Number.NaN
    return !Number.isNaN(this.values[row])
  }

  pushColumn(rows: Cell[][], column: number): void {
    for (let r = 0; r < rows.length; r++) this.push(rows[r][column] ?? null)
  }

  pushBlock({ values, places, pointers, texts, textCells, point, either }: BlockColumn, expectedRows = 0): void {
    const start = this.length
    this.length += values.length
    if (this.length > this.values.length) this.grow(this.length, expectedRows)
    if (textCells < values.length) this.values.set(values, start)
    if (point + either > 0) this.shapes.set(places, start)
    this.marks.point += point
    this.marks.either += either
    if (textCells > 0) this.putTexts(pointers, texts, start)
  }

  private putTexts(cells: Int32Array, texts: string[], start: number): void {
    const known = new Int32Array(texts.length + 1)
    for (let r = 0; r < cells.length; r++) {
      const text = cells[r]
      if (known[text] > 0) (this.pointers as Int32Array)[start + r] = known[text]
      else if (text > 0) known[text] = this.put(texts[text - 1], start + r)
    }
  }

  /** With room for all the rows expected, the values are never moved again. Pages left untouched cost nothing. */
  private grow(needed: number, expectedRows = 0): void {
    const final = expectedRows > needed / 1.5
    const size = Math.ceil(final ? 1.5 * Math.max(needed, expectedRows) : needed * (needed < 1 << 17 ? 4 : 1.5))
    const grown = <T extends Float64Array | Int32Array | Uint8Array>(old: T, larger: T): T => {
      larger.set(old)
      return larger
    }
    this.values = grown(this.values, final ? sharedFloats(size) : new Float64Array(size))
    this.shapes = grown(this.shapes, new Uint8Array(size))
    this.pointers &&= grown(this.pointers, new Int32Array(size))
  }

  cells(): Cells {
    const { length, values, shapes, pointers, marks } = this
    return {
      length,
      values,
      shapes,
      pointers,
      marks,
      texts: ['', ...this.texts.keys()].map((text) => text.trim().normalize()),
    }
  }
}
