/** Decides what kind of column some cells make, and records the notation that they were read by. */

import { quote } from '../../../shared/errors.js'
import type { Notation } from '../../../shared/model.js'
import { ambiguousDate, isPeriod, isYear, orderOf, parseDate } from '../../../shared/notation/dates.js'
import { type MissingRule, missingRule } from '../../../shared/notation/missing.js'
import {
  ambiguousNumber,
  BOUND,
  currencyOf,
  type DecimalMark,
  markOf,
  numberIn,
  parseClock,
  shifted,
} from '../../../shared/notation/numbers.js'
import { formatDate } from '../../../shared/values.js'
import type { ReadOptions } from '../../options/reading.js'
import { inSharedMemory } from '../../stats/memory.js'
import { indices } from '../../stats/order.js'
import type { Hint } from '../records.js'
import {
  type CategoricalColumn,
  COMMA,
  type Column,
  categorize,
  categorizeTexts,
  type NumericColumn,
} from '../table.js'
import { type Cells, shapedText } from './column.js'
import type { MarkChoice } from './marks.js'

export interface ColumnContext {
  name: string
  declared: 'categorical' | 'numeric' | undefined
  hint: Hint
  choice: MarkChoice
  missingCodes: string[]
  options: Pick<ReadOptions, 'dateOrder' | 'bounds'>
  /** The notation of the column's namesake in training, for a test table. */
  like: Notation | undefined
  place(row: number): string
}

/** More distinct numbers than this are measurements, and not a scale such as 1, 2, 3+. */
const SCALE = 10

/** Digit strings that a number would damage: a leading zero, or more digits than a double keeps. */
const isCode = (text: string): boolean =>
  /^(0\d+|\d{16,})$/.test(text) && (String(Number(text)) !== text || !Number.isSafeInteger(Number(text)))

/** A plain number with the other mark is grouped or a slip, and either way needs reading as text. */
function withOneMark(cells: Cells, mark: DecimalMark): Cells {
  const { length, values, shapes, marks } = cells
  if (marks.either + marks[mark === 'point' ? 'comma' : 'point'] === 0) return cells
  const added = new Map<string, number>()
  let { pointers } = cells
  for (let row = 0; row < length; row++) {
    if (shapes[row] === 0 || (shapes[row] & COMMA) === (mark === 'comma' ? COMMA : 0)) continue
    const text = shapedText(values[row], shapes[row])
    if (!added.has(text)) added.set(text, cells.texts.length + added.size)
    pointers ??= new Int32Array(length)
    pointers[row] = added.get(text) as number
  }
  return { ...cells, pointers, texts: [...cells.texts, ...added.keys()] }
}

class Typing {
  private readonly cells: Cells
  private readonly mark: DecimalMark
  private readonly missing: MissingRule
  /** The rows of each text, and at 0 of the plain numbers. */
  private readonly counts: Int32Array
  /** Positions of the texts that would not be missing among numbers. */
  private readonly present: number[]

  constructor(
    cells: Cells,
    private readonly context: ColumnContext,
  ) {
    this.mark = context.choice.mark === 'comma' ? 'comma' : 'point'
    this.cells = withOneMark(cells, this.mark)
    this.missing = missingRule(context.missingCodes, context.hint)
    const { pointers, texts, length } = this.cells
    this.counts = new Int32Array(texts.length)
    if (pointers) for (let row = 0; row < length; row++) this.counts[pointers[row]]++
    else this.counts[0] = length
    this.present = [...texts.keys()].filter((t) => t > 0 && !this.missing.amongNumbers(texts[t]))
  }

  private at(t: number): string {
    return this.context.place(this.cells.pointers?.indexOf(t) ?? 0)
  }

  private rowsOf(entries: number[]): number {
    return entries.reduce((total, t) => total + this.counts[t], 0)
  }

  private stray(t: number, what: string): string {
    return `${this.at(t)}: ${quote(this.cells.texts[t])} is not a ${what}, unlike the rest of the column; correct it, list it in --missing, or name the column in --categorical`
  }

  column(): Column {
    const { name, declared, hint, choice } = this.context
    const { texts } = this.cells
    const labelled = hint.labels && declared !== 'numeric' ? this.labelled(hint.labels) : undefined
    if (labelled || declared === 'categorical') return labelled ?? this.categorical()
    const asLevels = (cause: string): Column =>
      this.categorical({ note: `${quote(name)} was read as categorical because ${cause}` })
    if (choice.mark === 'list' && !declared)
      return asLevels('its commas seem to separate ticked options; --decimal comma reads them as numbers')

    if (this.holdsTruths()) return this.categorical()

    const notation = this.notation()
    const numbers = texts.map((text) => numberIn(text, this.mark, notation))
    const words = this.present.filter((t) => Number.isNaN(numbers[t]))
    const code = declared ? undefined : this.present.find((t) => isCode(texts[t]))
    if (code !== undefined && words.length === 0)
      return asLevels(`of codes such as ${quote(texts[code])}; --role ${name}=n makes it numeric`)
    const anyNumber = this.counts[0] + this.present.length > 0
    if (words.length === 0 && (anyNumber || texts.every(this.missing.amongLevels)))
      return this.numeric(numbers, notation)
    return this.dates() ?? (words.length === 0 ? this.categorical() : this.mixed(words, notation))
  }

  /** True and false, perhaps written as 1 and 0 in some rows. */
  private holdsTruths(): boolean {
    const { texts, values, pointers, length } = this.cells
    if (this.present.length === 0 || this.present.some((t) => !/^(true|false)$/i.test(texts[t]))) return false
    return values.subarray(0, length).every((value, row) => pointers?.[row] || value === 0 || value === 1)
  }

  /** What the texts show of units, percent signs and clocks. */
  private notation(): Notation {
    const { hint, options, like } = this.context
    const texts = this.present.map((t) => this.cells.texts[t])
    const suffixOf = (text: string): string | undefined => /^[-<>\d.,]*\d ?([\p{L}°][\p{L}/²³]{0,11})$/u.exec(text)?.[1]
    const suffix = texts.length > SCALE || like?.unit ? suffixOf(texts[0] ?? '') : undefined
    const unit =
      suffix && texts.every((text) => suffixOf(text) === suffix) ? suffix : currencyOf(texts.find(currencyOf) ?? '')
    // In 59:30 beside 1:02:10 the first field is minutes, but beside 13:15:30 it would be hours.
    const isClock =
      texts.some((text) => text.includes(':')) &&
      this.counts[0] === 0 &&
      texts.every((text) => !Number.isNaN(parseClock(text))) &&
      !(texts.some((text) => /:.*:/.test(text)) && texts.some((text) => /^(2[5-9]|[3-5]\d):\d\d$/.test(text)))
    return {
      ...(this.mark === 'comma' && { decimal: 'comma' }),
      ...((hint.percent || texts.some((text) => text.includes('%'))) && {
        percent: hint.percent ? 'fraction' : (like?.percent ?? 'points'),
      }),
      ...(unit && { unit }),
      ...(isClock && { clock: true }),
      ...(options.bounds && texts.some((text) => BOUND.test(text)) && { bounds: options.bounds }),
      ...(hint.missing && { missing: hint.missing }),
    }
  }

  private ordered(kind: 'numeric' | 'date', parsed: number[], notation: Notation, keepsTexts: boolean): NumericColumn {
    const { length, pointers, texts, shapes, marks } = this.cells
    const { missing } = this
    const values = inSharedMemory(this.cells.values.subarray(0, length))
    const known = parsed.map((value, t) => (missing.amongNumbers(texts[t]) ? Number.NaN : value))
    if (pointers) for (let row = 0; row < length; row++) if (pointers[row]) values[row] = known[pointers[row]]
    if (kind === 'numeric' && missing.ranges.length > 0)
      for (let row = 0; row < length; row++) if (missing.isNumber(values[row])) values[row] = Number.NaN
    const places = marks.point + marks.comma + marks.either > 0 ? shapes.subarray(0, length) : undefined
    return {
      name: this.context.name,
      kind,
      values,
      ...(Object.keys(notation).length > 0 && { notation }),
      ...((places || keepsTexts) && { written: { places, ...(keepsTexts ? { pointers, texts } : { texts: [] }) } }),
    }
  }

  private numeric(numbers: number[], notation: Notation): Column {
    const { name, choice, like, place } = this.context
    const { texts, length, values, shapes, pointers } = this.cells
    const column = this.ordered(
      'numeric',
      numbers,
      notation,
      notation.clock === true || (!!notation.unit && !currencyOf(notation.unit)),
    )
    // A test table's percentages go on the training table's scale.
    if (notation.percent === 'fraction' && like?.percent === 'points')
      column.values.set(column.values.map((value) => shifted(value, 2)))
    for (let row = 0; choice.doubtful && row < length; row++) {
      const text = pointers?.[row] ? texts[pointers[row]] : shapedText(values[row], shapes[row])
      if (markOf(text, notation) === 'either') return { ...column, fault: `${place(row)}: ${ambiguousNumber(text)}` }
    }
    const [percent, priced] = [/%/, /\p{Sc}/u].map((sign) => this.present.find((t) => sign.test(texts[t])))
    if (percent !== undefined && priced !== undefined) return { ...column, fault: this.twoUnits(percent, priced) }
    const remark =
      choice.remark ??
      (notation.percent
        ? `holds percentages, read ${notation.percent === 'points' ? 'as written: 12% is 12' : 'as the sheet stores them: 12% is 0.12'}`
        : notation.clock && 'holds times, read as hours: 13:15 is 13.25')
    return remark ? { ...column, note: `${quote(name)} ${remark}` } : column
  }

  private twoUnits(a: number, b: number): string {
    const { texts } = this.cells
    return `${this.at(Math.max(a, b))}: ${quote(texts[Math.max(a, b)])} is not in the unit of ${quote(texts[Math.min(a, b)])}; convert the column to one unit`
  }

  private dates(): Column | undefined {
    const { present, counts } = this
    const { texts } = this.cells
    const { name, options, like } = this.context
    const evident = options.dateOrder ?? orderOf(present.map((t) => texts[t]))
    const order = evident === 'either' ? like?.dateOrder : evident
    const dates = texts.map((text) => parseDate(text, order ?? 'dmy'))
    const undated = present.filter((t) => Number.isNaN(dates[t]) && !this.missing.amongLevels(texts[t]))
    if (this.rowsOf(present) <= 2 * this.rowsOf(undated)) return undefined
    const { length, pointers, values } = this.cells
    const numbers = indices(length).filter((row) => !pointers?.[row] && !this.missing.isNumber(values[row]))
    const number = numbers.find((row) => !isYear(String(values[row]))) ?? -1
    if (number >= 0 && this.rowsOf(present) <= 2 * this.rowsOf(undated) + counts[0]) return undefined
    // Seasons such as 2011-12 and 2012-13 look like months only in part.
    const period = present.every((t) => isPeriod(texts[t]) || Number.isNaN(dates[t]))
    if (period && (undated.length > 0 || numbers.length > 0)) return undefined
    if (undated.length > 0) return this.categorical({ fault: this.stray(undated[0], 'date') })
    if (number >= 0)
      return this.categorical({ fault: `${this.context.place(number)}: a number among dates; write it as a date` })
    if (evident === 'either' && !order)
      return this.categorical({ fault: `${this.at(present[0])}: ${ambiguousDate(texts[present[0]])}` })
    const years = Array.from(numbers, (row) => String(values[row]))
    const column = this.ordered('date', dates, order ? { dateOrder: order } : {}, period)
    for (let row = 0; counts[0] > 0 && row < length; row++) if (!pointers?.[row]) column.values[row] = Number.NaN
    for (const [k, row] of numbers.entries()) column.values[row] = parseDate(years[k], 'dmy')
    const partial = years[0] ?? texts[present.find((t) => isPeriod(texts[t])) ?? 0]
    if (!partial) return column
    const example = `${quote(partial)} as ${formatDate(parseDate(partial, 'dmy'))}`
    const note = period
      ? `was read as dates, ${example}; name it in --categorical if that is wrong`
      : `has partial dates, which were read as their first day: ${example}`
    return { ...column, note: `${quote(name)} ${note}` }
  }

  /** Words beside numbers: a scale, a column of codes, values beyond a limit, or a slip. */
  private mixed(words: number[], { unit }: Notation): Column {
    const { name, declared } = this.context
    const { texts } = this.cells
    const column = this.categorical()
    const wordRows = this.rowsOf(words)
    const numberRows = this.counts[0] + this.rowsOf(this.present) - wordRows
    const distinctNumbers = column.levels.length - words.length
    const fault = (message: string): Column => ({ ...column, fault: message })
    const note = (cause: string): Column => ({
      ...column,
      note: column.note ?? `${quote(name)} was read as categorical because ${cause}`,
    })

    const priced = words.find((t) => unit && currencyOf(texts[t]) && !Number.isNaN(numberIn(texts[t], this.mark, {})))
    if (priced !== undefined)
      return fault(this.twoUnits(priced, this.present.find((t) => currencyOf(texts[t])) as number))
    const bound = words.find((t) => BOUND.test(texts[t]))
    if (bound !== undefined && distinctNumbers > SCALE && words.every((t) => BOUND.test(texts[t])))
      return fault(
        `${this.at(bound)}: ${quote(texts[bound])} is a limit and not a number, as in ${wordRows} rows, so the column would lose its order; add --bounds half or --bounds limit to give such values a number, or name the column in --categorical`,
      )
    if (declared) return fault(this.stray(words[0], 'number'))
    // Numbers under the other decimal mark are slips, however many there are.
    const codes = words.filter((t) => !markOf(texts[t], {}))
    if (codes.length > Math.max(4, distinctNumbers / 20))
      return numberRows > wordRows
        ? note(`it mixes numbers with codes such as ${quote(texts[codes[0]])}; --exclude leaves it out`)
        : column
    if (distinctNumbers > (numberRows > wordRows ? SCALE : 2 * SCALE)) return fault(this.stray(words[0], 'number'))
    if (numberRows <= wordRows) return column
    return wordRows > Math.max(1, numberRows / 50)
      ? note(`it mixes numbers with ${quote(texts[words[0]])}; list that in --missing if it means missing`)
      : fault(this.stray(words[0], 'number'))
  }

  /** Levels named by their labels, if every value has one. A few labels on a measurement name only its ends. */
  private labelled(labels: Map<string, string>): Column | undefined {
    const coded = this.categorical()
    const partial = coded.levels.some((code) => !labels.has(code))
    if (coded.levels.length === 0 || (partial && this.context.declared !== 'categorical')) return undefined
    const labelOf = (code: string): string => labels.get(code)?.trim().normalize() || code
    const uses = new Map<string, number>()
    for (const code of new Set([...labels.keys(), ...coded.levels]))
      uses.set(labelOf(code), (uses.get(labelOf(code)) ?? 0) + 1)
    // The middle of a scale often shares one label, such as "..".
    const names = coded.levels.map((code) =>
      uses.get(labelOf(code)) === 1 ? labelOf(code) : `${labelOf(code)} (${code})`,
    )
    const aliases = coded.levels.flatMap((code, k): [string, string][] => (code === names[k] ? [] : [[code, names[k]]]))
    const column = categorize(coded.name, coded.codes.length, (row) => names[coded.codes[row]] ?? null)
    return { ...column, notation: { ...coded.notation, aliases } }
  }

  private categorical(remark: Pick<Column, 'fault' | 'note'> = {}): CategoricalColumn {
    const { name, hint } = this.context
    const { length, pointers, texts, values, shapes } = this.cells
    const levelOf = (text: string): string | null => (this.missing.amongLevels(text) ? null : text)
    const levels = texts.map(levelOf)
    const column =
      pointers && this.counts[0] === 0
        ? categorizeTexts(
            name,
            pointers.subarray(0, length),
            levels.map((level, t) => (this.counts[t] > 0 ? level : null)),
          )
        : categorize(name, length, (row) =>
            pointers?.[row] ? levels[pointers[row]] : levelOf(shapedText(values[row], shapes[row])),
          )
    if (hint.missing) column.notation = { missing: hint.missing }
    const isCountry = column.levels.length > 1 && column.levels.every((level) => /^[A-Z]{2}$/.test(level))
    if (isCountry && texts.includes('NA') && !column.levels.includes('NA'))
      column.note = `"NA" in ${quote(name)} was read as missing; if it is a real code, pass --missing ''`
    return { ...column, ...remark }
  }
}

export function typeColumn(cells: Cells, context: ColumnContext): Column {
  const { unusable, repeats } = context.hint
  return { ...new Typing(cells, context).column(), ...(unusable && { unusable }), ...(repeats && { repeats }) }
}
