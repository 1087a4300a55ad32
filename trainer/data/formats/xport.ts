/** SAS transport files, versions 5 and 8: records of 80 bytes, with numbers in IBM's hexadecimal floating point. */
import { isUtf8 } from 'node:buffer'
import { InputError } from '../../../shared/errors.js'
import type { Cell } from '../records.js'
import { clockText, dayText, instantText } from './cells.js'
import { batchRows, bytesOf, inBatches, type Job, paddedText, type Step } from './decoding.js'

const RECORD = 80
const SECONDS_1960_TO_1970 = 315_619_200

const DATETIME = /^(DATETIME|DATEAMPM|MDYAMPM|NLDATM.*|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|[BE]8601D[NTXZ]|IS8601D[NTZ])$/
const TIME = /^(TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|NLTIME|([BE]|IS)8601(T[MZ]|LZ))$/
const DATE =
  /^(DATE|DAY|DOWNAME|JULIAN|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MON(NAME|TH|YY)|YYMON|YEAR|QTRR?|WEEK(DATE|DATX|DAY)|WORDDAT[EX]|NLDATE.*|([BE]|IS)8601DA)$/

function converterOf(format: string): (value: number) => Cell {
  if (DATETIME.test(format)) return (seconds) => instantText(seconds - SECONDS_1960_TO_1970)
  if (DATE.test(format)) return (days) => dayText(days * 86_400 - SECONDS_1960_TO_1970)
  return TIME.test(format) ? clockText : (value) => value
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
  if (member < 0 || described < 0 || start < RECORD || bytes.length % RECORD !== 0) throw new Error('it is cut short')
  if (findHeader('MEMB', start) >= 0)
    throw new InputError(`${source} holds several data sets; export the one you want to a file of its own`)

  const longNames = ascii(20, 5) === 'LIBV8'
  const [entrySize, count] = [Number(ascii(member + 74, 4)), Number(ascii(described + 48, 10))]
  if (!(count > 0 && entrySize >= 136 && count * entrySize < start)) throw new Error('its header is damaged')
  let width = 0
  const variables = Array.from({ length: count }, (_, c) => {
    const at = described + RECORD + c * entrySize
    const [numeric, length, offset] = [bytes.readInt16BE(at) === 1, bytes.readInt16BE(at + 4), width]
    if (length < 1 || (numeric && length > 8)) throw new Error(`column ${c + 1} has an impossible width`)
    width += length
    const name =
      longNames && bytes[at + 88] > 0x20 ? bytes.subarray(at + 88, at + 120) : bytes.subarray(at + 8, at + 16)
    const format = ascii(at + 56, 8).toUpperCase()
    return { name, numeric, length, offset, convert: converterOf(format.replace(/[\d.\0]+$/, '')) }
  })

  // The number of rows is not stored, and blanks pad the last record.
  const blankFrom = (row: number): boolean => bytes.subarray(start + row * width).every((byte) => byte === 0x20)
  let rows = Math.floor((bytes.length - start) / width)
  if (!blankFrom(rows)) throw new Error(`row ${rows + 1} is cut short`)
  while (rows > 0 && bytes.length - start - (rows - 1) * width < RECORD && blankFrom(rows - 1)) rows--

  // Nor is the encoding.
  yield { kind: 'work', cells: rows * count }
  const field = (row: number, { offset, length }: { offset: number; length: number }): Buffer =>
    bytes.subarray(start + row * width + offset, start + row * width + offset + length)
  const texts = variables.filter(({ numeric }) => !numeric)
  let unicode = true
  for (let r = 0; r < rows && unicode; r++) unicode = texts.every((variable) => isUtf8(field(r, variable)))
  const text = paddedText(job.options.encoding ?? (unicode ? 'utf-8' : 'windows-1252'), source)
  const guessed = `${source} is not UTF-8, so it was read as Windows-1252; --encoding names another`
  const notes = unicode || job.options.encoding ? [] : [guessed]
  yield { kind: 'layout', names: variables.map(({ name }) => text(name)), hints: [], notes }

  yield* inBatches(0, rows, batchRows(count), (r) =>
    variables.map((variable) => {
      if (!variable.numeric) return text(field(r, variable)) || null
      const value = ibmNumber(bytes, start + r * width + variable.offset, variable.length)
      return value === null ? null : variable.convert(value)
    }),
  )
}
