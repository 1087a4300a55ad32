/** A table of texts to predict from. Its columns may plainly be written in another way than the model's were. */
import { InputError, quote } from '../errors.js'
import type { Input } from '../model.js'
import { formatDate } from '../values.js'
import { ambiguousDate, type DateOrder, orderOf, parseDate } from './dates.js'
import { flagIn, withPercentScale } from './input.js'
import { missingRule } from './missing.js'
import { ambiguousNumber, type DecimalMark, markOf, numberIn, otherMark } from './numbers.js'

/** What is known of the table from outside its cells. */
export interface Declared {
  decimal?: DecimalMark
  dateOrder?: DateOrder
  delimiter?: string
}

export interface ColumnReader {
  input: Input
  /** Looks through more of the column's trimmed texts, until they show how it is written. */
  observe(texts: () => string[]): void
  /** A number, an ISO date, a level's text, or null. */
  read(text: string): unknown
}

const WHOLE = /^-?\d{1,15}$/
const PLAIN = /^-?\d{1,30}(\.\d+)?$/

/** A column's mark, if most of the texts that can have only one have that one. */
function evidentMark(texts: string[], input: Input): DecimalMark | undefined {
  let lead = 0
  for (let k = 0; k < texts.length && Math.abs(lead) < 20; k++) {
    const mark = markOf(texts[k], input)
    lead += Number(mark === 'point') - Number(mark === 'comma')
  }
  return lead > 0 ? 'point' : lead < 0 ? 'comma' : undefined
}

/**
 * A reader for each input. A column goes by what is declared, or else by its own plain cells, or else by the other
 * columns where they plainly differ from the model's, or else by the model. Once a doubtful cell has been read the
 * choice stands, so that no column is read in two ways.
 */
export function columnReaders(inputs: Input[], missingCodes: string[], declared: Declared): ColumnReader[] {
  const elsewhere: Declared = {}

  function numberReader(input: Input & { range?: unknown }): ColumnReader {
    const notation = withPercentScale(input)
    const usual = input.decimal ?? 'point'
    // Models without ranges were made before notation was recorded.
    const recorded = input.range !== undefined || ![';', '\t', '|'].includes(declared.delimiter ?? '')
    let mark = declared.decimal
    return {
      input,
      observe(texts) {
        mark ??= evidentMark(texts(), notation)
        if (mark && (mark !== usual || !recorded)) elsewhere.decimal ??= mark
      },
      read(text) {
        if ((mark === 'point' ? PLAIN : WHOLE).test(text)) return Number(text)
        if (!mark && markOf(text, notation)) {
          mark = elsewhere.decimal ?? (recorded ? usual : undefined)
          if (!mark) throw new InputError(ambiguousNumber(text))
        }
        const value = /^[tf]/i.test(text) ? flagIn(text, input) : numberIn(text, mark ?? usual, notation)
        if (!Number.isNaN(value)) return value
        throw new InputError(
          mark && markOf(text, notation) === otherMark(mark)
            ? `${quote(text)} has a decimal ${otherMark(mark)}, but the column was read with a ${mark}; correct it, or give --decimal`
            : `${quote(text)} is not a number${input.unit ? ` in ${input.unit}` : ''}; correct it, or list it in --missing`,
        )
      },
    }
  }

  function dateReader(input: Input): ColumnReader {
    let order = declared.dateOrder
    return {
      input,
      observe(texts) {
        const own = order ?? orderOf(texts())
        if (own !== 'either') order = own
        if (order && order !== input.dateOrder) elsewhere.dateOrder ??= order
      },
      read(text) {
        if (!order && orderOf([text])) {
          order = elsewhere.dateOrder ?? input.dateOrder
          if (!order) throw new InputError(ambiguousDate(text))
        }
        const days = parseDate(text, order ?? 'dmy')
        if (!Number.isNaN(days)) return formatDate(days)
        throw new InputError(
          `${quote(text)} is not a date${orderOf([text]) ? ` in the order ${order}; correct it, or give --date-order` : '; correct it, or list it in --missing'}`,
        )
      },
    }
  }

  return inputs.map((input) => {
    const missing = missingRule(missingCodes, input)
    if (input.kind === 'categorical')
      return { input, observe() {}, read: (text) => (missing.amongLevels(text) ? null : text) }
    const { observe, read } = input.kind === 'date' ? dateReader(input) : numberReader(input)
    return {
      input,
      observe,
      read: (text) => (missing.amongNumbers(text) || missing.amongLevels(text) ? null : read(text)),
    }
  })
}
