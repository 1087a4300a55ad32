/** SAS transport files, versions 5 and 8: records of 80 bytes, with numbers in IBM's hexadecimal floating point. */

import { InputError } from '../../../shared/errors.js'
import type { Buffer } from '../../host/index.js'
import { batchRows, bytesOf, Damaged, guessedText, inBatches, type Job, type Step } from './decoding.js'
import { cellBy, dates, durations, instants, type Meaning, START_OF_1960, stored } from './meanings.js'

const RECORD = 80

const DATETIME = /^(DATETIME|DATEAMPM|MDYAMPM|NLDATM.*|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|[BE]8601D[NTXZ]|IS8601D[NTZ])$/
const TIME = /^(TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|NLTIME|([BE]|IS)8601(T[MZ]|LZ))$/
const DATE =
  /^(DATE|DAY|DOWNAME|JULIAN|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MON(NAME|TH|YY)|YYMON|YEAR|QTRR?|WEEK(DATE|DATX|DAY)|WORDDAT[EX]|NLDATE.*|([BE]|IS)8601DA)$/

function numberMeaning(format: string): Meaning {
  if (DATETIME.test(format)) return instants(1, START_OF_1960)
  if (DATE.test(format)) return dates(86_400, START_OF_1960)
  return TIME.test(format) ? durations(0) : stored('double')
}

/** A sign, a power of 16 biased by 64, and a fraction of up to 7 bytes. Missing values are ".", "_" or a letter, then zeros. */
function ibmNumber(bytes: Buffer, at: number, length: number): number | null {
  let fraction = 0
  for (let k = length - 1; k > 0; k--) fraction = (fraction + bytes[at + k]) / 256
  const first = bytes[at]
  if (fraction === 0) return first === 0x2e || first === 0x5f || (first >= 0x41 && first <= 0x5a) ? null : 0
  return (first & 0x80 ? -fraction : fraction) * 16 ** ((first & 0x7f) - 64)
}

export function* decodeXport(job: Job): Generator<Step> {
  const { source } = job
  const bytes = bytesOf(job)
  const ascii = (at: number, length: number): string => bytes.toString('latin1', at, at + length).trim()
  const findHeader = (kind: string, from: number): number => {
    let at = from - 1
    do at = bytes.indexOf(`HEADER RECORD*******${kind}`, at + 1, 'latin1')
    while (at >= 0 && at % RECORD !== 0)
    return at
  }
  const [member, described] = [findHeader('MEMB', 0), findHeader('NAM', 0)]
  const start = findHeader('OBS', described) + RECORD
  if (member < 0 || described < 0 || start < RECORD || bytes.length % RECORD !== 0) throw new Damaged('it is cut short')
  if (findHeader('MEMB', start) >= 0)
    throw new InputError(`${source} holds several data sets; export the one you want to a file of its own`)

  const longNames = ascii(20, 5) === 'LIBV8'
  const [entrySize, count] = [Number(ascii(member + 74, 4)), Number(ascii(described + 48, 10))]
  if (!(count > 0 && entrySize >= 136 && count * entrySize < start)) throw new Damaged('its header is damaged')
  let width = 0
  const variables = Array.from({ length: count }, (_, c) => {
    const at = described + RECORD + c * entrySize
    const [numeric, length, offset] = [bytes.readInt16BE(at) === 1, bytes.readInt16BE(at + 4), width]
    if (length < 1 || (numeric && length > 8)) throw new Damaged(`column ${c + 1} has an impossible width`)
    width += length
    const name =
      longNames && bytes[at + 88] > 0x20 ? bytes.subarray(at + 88, at + 120) : bytes.subarray(at + 8, at + 16)
    const format = ascii(at + 56, 8).toUpperCase()
    const meaning = numeric ? numberMeaning(format.replace(/[\d.\0]+$/, '')) : stored('text')
    return { name, numeric, length, offset, meaning }
  })

  // The number of rows is not stored, and blanks pad the last record.
  const blankFrom = (row: number): boolean => bytes.subarray(start + row * width).every((byte) => byte === 0x20)
  let rows = Math.floor((bytes.length - start) / width)
  if (!blankFrom(rows)) throw new Damaged(`row ${rows + 1} is cut short`)
  while (rows > 0 && bytes.length - start - (rows - 1) * width < RECORD && blankFrom(rows - 1)) rows--

  // Nor is the encoding.
  yield { kind: 'work', cells: rows * count }
  const field = (row: number, { offset, length }: { offset: number; length: number }): Buffer =>
    bytes.subarray(start + row * width + offset, start + row * width + offset + length)
  function* texts(): Generator<Buffer> {
    for (const variable of variables) {
      yield variable.name
      if (!variable.numeric) for (let r = 0; r < rows; r++) yield field(r, variable)
    }
  }
  const { text, notes } = guessedText(texts(), job)
  const declared = variables.map(({ meaning }) => meaning.hint)
  yield { kind: 'layout', names: variables.map(({ name }) => text(name)), hints: declared, notes }

  yield* inBatches(0, rows, batchRows(count), (r, hints) =>
    variables.map((variable, c) => {
      if (!variable.numeric) return text(field(r, variable)) || null
      return cellBy(variable.meaning, ibmNumber(bytes, start + r * width + variable.offset, variable.length), hints, c)
    }),
  )
}
