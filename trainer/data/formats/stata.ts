/** Stata's .dta files. */

import { quote } from '../../../shared/errors.js'
import { Buffer } from '../../host/index.js'
import { BINARY, dayText, markUnusable } from './cells.js'
import { unsignedIn } from './cursor.js'
import { batchRows, bytesOf, Damaged, guessedText, inBatches, type Job, paddedText, type Step } from './decoding.js'
import { cellBy, dates, durations, floats, instants, type Meaning, periods, START_OF_1960, stored } from './meanings.js'
import { type NumberType, readLayout, type StataColumn, type StataFile, untilZero } from './stata-layout.js'

/** From `missing` up, a type's values are the codes ".", and ".a" to ".z". */
const NUMBERS: Record<NumberType, { missing: number; read(view: DataView, at: number, little: boolean): number }> = {
  byte: { missing: 101, read: (view, at) => view.getInt8(at) },
  int: { missing: 32_741, read: (view, at, little) => view.getInt16(at, little) },
  long: { missing: 2_147_483_621, read: (view, at, little) => view.getInt32(at, little) },
  float: { missing: 2 ** 127, read: (view, at, little) => view.getFloat32(at, little) },
  double: { missing: 2 ** 1023, read: (view, at, little) => view.getFloat64(at, little) },
}

/** Each year has 52 weeks or two halves, counted from 1960. These give the first day of one. */
const yearAndPart = (count: number, parts: number): number[] => [
  1960 + Math.floor(count / parts),
  ((Math.floor(count) % parts) + parts) % parts,
]
function weekText(count: number): string {
  const [year, week] = yearAndPart(count, 52)
  return dayText(Date.UTC(year, 0, 1 + 7 * week) / 1000)
}
function halfYearText(count: number): string {
  const [year, half] = yearAndPart(count, 2)
  return dayText(Date.UTC(year, 6 * half) / 1000)
}

function meaningOf({ type, format }: StataColumn): Meaning {
  if (type === 'text' || type === 'long text') return stored('text')
  const [, unit = '', details = ''] = /^%-?(?:t|(?=d))([cCdwmqh])(.*)/.exec(format) ?? []
  if (/c/i.test(unit)) return /^[Hh][HhMmSs:._ apAP]*$/.test(details) ? clockOfDay : instants(0.001, START_OF_1960)
  if (unit === 'd') return dates(86_400, START_OF_1960)
  if (unit === 'm' || unit === 'q') return periods(unit === 'm' ? 12 : 4, 1960)
  if (unit) return { ...stored('date'), convert: unit === 'w' ? weekText : halfYearText }
  return type === 'float' ? floats(24) : stored(type === 'double' ? 'double' : 'int32')
}

/** An instant that is shown without its date. */
const clockOfDay: Meaning = {
  ...stored('duration'),
  convert: (ms: number) => durations(3).convert?.((((ms % 864e5) + 864e5) % 864e5) as never),
}

/** A cell of long text names the variable and row where that text first occurred. Null is binary data. */
function longTextAt(cell: Buffer, { version, littleEndian, longTexts }: StataFile): Buffer | null {
  const split = version === 117 ? 4 : version === 118 ? 2 : 3
  const key = [cell.subarray(0, split), cell.subarray(split)].map((part) => unsignedIn(part, littleEndian)).join(':')
  const text = key === '0:0' ? Buffer.alloc(0) : longTexts.get(key)
  if (text === undefined) throw new Damaged('a long text is lost')
  return text
}

export function* decodeStata(job: Job): Generator<Step> {
  const bytes = bytesOf(job)
  yield { kind: 'work', cells: bytes.length }
  const layout = readLayout(bytes, job.source)
  const { version, littleEndian, variables, rows, data, longTexts, labelSets } = layout
  let width = 0
  const offsets = variables.map((variable) => {
    width += variable.width
    return width - variable.width
  })
  const field = (row: number, c: number): Buffer =>
    data.subarray(row * width + offsets[c], row * width + offsets[c] + variables[c].width)

  function* texts(): Generator<Buffer> {
    for (const [c, { name, type }] of variables.entries()) {
      yield name
      if (type === 'text') for (let r = 0; r < rows; r++) yield untilZero(field(r, c))
    }
    for (const labels of labelSets.values()) for (const [, label] of labels) yield label
  }
  const { text, notes } =
    version < 118
      ? guessedText(texts(), job)
      : { text: paddedText(job.options.encoding ?? 'utf-8', job.source), notes: [] }

  // pandas writes long texts as UTF-8 even where the others are not.
  const { text: longText } = guessedText(
    [...longTexts.values()].filter((own) => own !== null),
    job,
  )

  const meanings = variables.map(meaningOf)
  const declared = variables.map(({ name, labels: set }, c) => {
    const labels = labelSets.get(set) ?? []
    const [reason] = labels.filter(([code]) => code >= NUMBERS.long.missing)
    if (reason && notes.length < 3)
      notes.push(
        `${job.source}: in ${quote(text(name))}, missing codes such as ${quote(text(reason[1]))} are all missing`,
      )
    const named = labels.map(([code, label]): [string, string] => [String(code), text(label)])
    return { ...meanings[c].hint, ...(named.length > 0 && { labels: new Map(named) }) }
  })
  yield { kind: 'layout', names: variables.map(({ name }) => text(name)), hints: declared, notes }

  const view = new DataView(data.buffer, data.byteOffset, data.length)
  yield* inBatches(0, rows, batchRows(variables.length), (r, hints) =>
    variables.map(({ type }, c) => {
      if (type === 'text') return text(untilZero(field(r, c))) || null
      if (type === 'long text') {
        const own = longTextAt(field(r, c), layout)
        return own ? longText(own) || null : markUnusable(hints, c, BINARY)
      }
      const value = NUMBERS[type].read(view, r * width + offsets[c], littleEndian)
      return value >= NUMBERS[type].missing ? null : cellBy(meanings[c], value, hints, c)
    }),
  )
}
