/** Collects one column's cells as they stream past, then decides what kind of column it is. */
import { quote } from '../../shared/errors.js'
import type { Conventions } from './conventions.js'
import { ambiguousDate, detectDateOrder, parseDate } from './dates.js'
import { isCode, parseNumber, parsePlain } from './numbers.js'
import type { Cell } from './records.js'
import { type Column, categorize, sharedFloats } from './table.js'

/** Cells that are no plain number are kept as text, once each, and the row points to its text. */
export class ColumnBuilder {
  private values = new Float64Array(256)
  /** Position in `texts` plus one, or 0 where the row holds a number. Made when the first text arrives. */
  private pointers: Int32Array | undefined
  private readonly texts = new Map<string, number>()
  private length = 0
  private readonly mark: number
  private readonly missingNumbers: number[]

  constructor(
    private readonly name: string,
    private readonly conventions: Conventions,
    private readonly declared: 'categorical' | 'numeric' | undefined,
  ) {
    this.mark = conventions.mark === 'comma' ? 44 : 46
    this.missingNumbers = conventions.missingCodes.map(Number).filter(Number.isFinite)
  }

  push(cell: Cell): void {
    if (this.length === this.values.length) this.grow()
    const row = this.length++
    if (this.declared !== 'categorical') {
      const value = typeof cell === 'string' ? parsePlain(cell, this.mark) : (cell ?? Number.NaN)
      this.values[row] = value
      if (!Number.isNaN(value)) return
    }
    const text = cell === null ? '' : String(cell)
    let pointer = this.texts.get(text)
    if (pointer === undefined) {
      // Padded numbers and those with exponents would otherwise fill the dictionary.
      const loose = this.texts.size > 1000 && this.declared !== 'categorical' && !isCode(text)
      this.values[row] = loose ? parseNumber(text.trim(), this.conventions.mark) : Number.NaN
      if (!Number.isNaN(this.values[row])) return
      pointer = this.texts.size + 1
      // A slice keeps the whole chunk of the file alive, so a long text is copied.
      this.texts.set(text.length > 12 ? Buffer.from(text, 'utf16le').toString('utf16le') : text, pointer)
    }
    this.pointers ??= new Int32Array(this.values.length)
    this.pointers[row] = pointer
  }

  pushColumn(rows: Cell[][], column: number): void {
    for (let r = 0; r < rows.length; r++) this.push(rows[r][column] ?? null)
  }

  private grow(): void {
    const values = new Float64Array(Math.ceil(this.length * (this.length < 1 << 17 ? 4 : 1.5)))
    values.set(this.values)
    this.values = values
    if (!this.pointers) return
    const pointers = new Int32Array(values.length)
    pointers.set(this.pointers)
    this.pointers = pointers
  }

  finish(place: (row: number) => string, doubt: string | undefined): Column {
    const { name, conventions, length, declared } = this
    const pointers = this.pointers ?? new Int32Array(0)
    const texts = ['', ...this.texts.keys()].map((text) => text.trim().normalize())
    const counts = new Int32Array(texts.length)
    counts[0] = this.pointers ? 0 : length
    if (this.pointers) for (let row = 0; row < length; row++) counts[pointers[row]]++
    const present = texts.map((_, t) => t).filter((t) => t > 0 && !conventions.isMissing(texts[t], true))
    const cellsOf = (entries: number[]): number => entries.reduce((total, t) => total + counts[t], 0)
    const at = (t: number): string => place(pointers.indexOf(t))
    if (declared === 'categorical') return this.categorical(texts)

    const code = declared ? undefined : present.find((t) => isCode(texts[t]))
    const numbers = texts.map((text) => parseNumber(text, conventions.mark))
    const words = present.filter((t) => Number.isNaN(numbers[t]))
    if (code !== undefined && words.length === 0) {
      const note = `${quote(name)} was read as categorical because of codes such as ${quote(texts[code])}; --role ${name}=n makes it numeric`
      return { ...this.categorical(texts), note }
    }
    const numberCells = counts[0] + cellsOf(present) - cellsOf(words)
    if (words.length === 0 && (numberCells > 0 || texts.every((text) => conventions.isMissing(text, false)))) {
      return {
        ...this.numeric('numeric', numbers, texts),
        ...this.unitRemark(present, texts, at),
        ...(doubt && { fault: `${place(0)}: ${doubt}` }),
      }
    }

    const order = conventions.dateOrder ?? detectDateOrder(words.map((t) => texts[t]))
    const dates = texts.map((text) => parseDate(text, order ?? 'dmy'))
    const undated = present.filter((t) => Number.isNaN(dates[t]))
    const stray = (t: number, what: string): string =>
      `${at(t)}: ${quote(texts[t])} is not a ${what}, unlike the rest of the column; correct it, list it in --missing, or name the column in --categorical`
    const column = (remark: Pick<Column, 'fault' | 'note'>): Column => ({ ...this.categorical(texts), ...remark })
    if (cellsOf(present) > 2 * cellsOf(undated) + counts[0]) {
      if (undated.length > 0) return column({ fault: stray(undated[0], 'date') })
      if (counts[0] > 0) return column({ fault: `${at(0)}: a number among dates; write it as a date` })
      return order
        ? this.numeric('date', dates, texts)
        : column({ fault: `${at(present[0])}: ${ambiguousDate(texts[present[0]])}` })
    }
    if (words.length === 0 || (numberCells <= cellsOf(words) && !declared)) return column({})
    const categorical = this.categorical(texts)
    // A few small numbers beside a common word, as in 1, 2, 3+, are categories. Anything else is a slip.
    const isScale = categorical.levels.length - words.length <= 10 && cellsOf(words) > Math.max(1, numberCells / 50)
    if (declared || !isScale) return { ...categorical, fault: stray(words[0], 'number') }
    return {
      ...categorical,
      note: `${quote(name)} was read as categorical because it mixes numbers with ${quote(texts[words[0]])}; list that in --missing if it means missing`,
    }
  }

  /** Percent and currency signs are dropped, which is safe only while a column keeps to one of them. */
  private unitRemark(present: number[], texts: string[], at: (t: number) => string): Pick<Column, 'fault' | 'note'> {
    const unitOf = (t: number): string | undefined => /[\p{Sc}%]/u.exec(texts[t])?.[0]
    const marked = present.filter(unitOf)
    const other = marked.find((t) => unitOf(t) !== unitOf(marked[0]))
    if (other !== undefined) {
      return {
        fault: `${at(other)}: ${quote(texts[other])} is not in the unit of ${quote(texts[marked[0]])}; convert the column to one unit`,
      }
    }
    return marked.length > 0 && unitOf(marked[0]) === '%'
      ? { note: `${quote(this.name)} holds percentages, read as written: 12% is 12` }
      : {}
  }

  private numeric(kind: 'numeric' | 'date', parsed: number[], texts: string[]): Column {
    const { pointers, missingNumbers } = this
    const values = sharedFloats(this.length)
    values.set(this.values.subarray(0, this.length))
    const known = parsed.map((value, t) => (this.conventions.isMissing(texts[t], true) ? Number.NaN : value))
    if (pointers) for (let row = 0; row < values.length; row++) if (pointers[row]) values[row] = known[pointers[row]]
    if (kind === 'numeric' && missingNumbers.length > 0) {
      for (let row = 0; row < values.length; row++) if (missingNumbers.includes(values[row])) values[row] = Number.NaN
    }
    return { name: this.name, kind, values }
  }

  private categorical(texts: string[]): Column & { kind: 'categorical' } {
    // TRUE, True and true are one level, under the spelling that came first.
    const truth = (text: string): string =>
      /^(true|false)$/i.test(text)
        ? (texts.find((other) => other.toLowerCase() === text.toLowerCase()) as string)
        : text
    const levelOf = (text: string): string | null => (this.conventions.isMissing(text, false) ? null : truth(text))
    const levels = texts.map(levelOf)
    const column = categorize(this.name, this.length, (row) =>
      this.pointers?.[row] ? levels[this.pointers[row]] : levelOf(String(this.values[row])),
    )
    if (
      texts.includes('NA') &&
      !column.levels.includes('NA') &&
      column.levels.length > 1 &&
      column.levels.every((level) => /^[A-Z]{2}$/.test(level))
    ) {
      column.note = `"NA" in ${quote(this.name)} was read as missing; if it is a real code, pass --missing ''`
    }
    return column
  }
}
