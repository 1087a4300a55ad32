/** Where things are in a Stata file. Versions 113 to 115 have fixed fields, and 117 to 119 wrap theirs in tags. */

import { InputError } from '../../../shared/errors.js'
import type { Buffer } from '../../host/index.js'
import { Cursor, unsignedIn } from './cursor.js'
import { Damaged } from './decoding.js'

export type NumberType = 'byte' | 'int' | 'long' | 'float' | 'double'

export interface StataColumn {
  name: Buffer
  type: NumberType | 'text' | 'long text'
  width: number
  format: string
  /** The name of its set of value labels, as bytes. */
  labels: string
}

export interface StataFile {
  version: number
  littleEndian: boolean
  variables: StataColumn[]
  rows: number
  data: Buffer
  /** By `variable:row`; null for binary data. */
  longTexts: Map<string, Buffer | null>
  labelSets: Map<string, [code: number, label: Buffer][]>
}

const NUMBER_TYPES: NumberType[] = ['byte', 'int', 'long', 'float', 'double']
const WIDTHS = [1, 2, 4, 4, 8]
const LONG_TEXT = 32_768
const BINARY_TEXT = 129

/** What follows the first zero is left over from earlier values. */
export const untilZero = (bytes: Buffer): Buffer => bytes.subarray(0, bytes.includes(0) ? bytes.indexOf(0) : undefined)

function variablesOf(codes: number[], numberOf: (code: number) => number, ...texts: Buffer[][]): StataColumn[] {
  if (codes.length === 0) throw new Damaged('it has no variables')
  return codes.map((code, c) => {
    const [name, format, labels] = texts.map((list) => untilZero(list[c]))
    const number = numberOf(code)
    const type = (NUMBER_TYPES[number] as NumberType | undefined) ?? (code === LONG_TEXT ? 'long text' : 'text')
    if (type === 'text' && !(code >= 1 && code <= 2045)) throw new Damaged(`column ${c + 1} has an unknown type`)
    const width = WIDTHS[number] ?? (type === 'text' ? code : 8)
    return { name, type, width, format: format.toString('latin1'), labels: labels.toString('latin1') }
  })
}

const rowWidth = (variables: StataColumn[]): number => variables.reduce((total, { width }) => total + width, 0)

function readLabelSet(file: Cursor, nameLength: number, sets: StataFile['labelSets']): void {
  const [length, name] = [file.unsigned(4), untilZero(file.take(nameLength + 3).subarray(0, nameLength))]
  const end = file.at + length
  const [count, textLength] = [file.unsigned(4), file.unsigned(4)]
  const [starts, codes] = [0, 1].map(() => file.list(count, 4).map((bytes) => unsignedIn(bytes, file.littleEndian)))
  const text = file.take(textLength)
  sets.set(
    name.toString('latin1'),
    codes.map((code, k) => [code | 0, untilZero(text.subarray(starts[k]))]),
  )
  file.at = Math.max(file.at, end)
}

function readFixed(file: Cursor, version: number): StataFile {
  const littleEndian = file.take(4)[1] === 2
  file.littleEndian = littleEndian
  const [count, rows] = [file.unsigned(2), file.unsigned(4)]
  file.take(81 + 18)
  const [codes, names] = [[...file.take(count)], file.list(count, 33)]
  file.take(2 * (count + 1))
  const [formats, labels] = [file.list(count, version === 113 ? 12 : 49), file.list(count, 33)]
  file.take(81 * count)
  while (file.unsigned(1) !== 0) file.take(file.unsigned(4))
  file.take(4)
  const variables = variablesOf(codes, (code) => code - 251, names, formats, labels)
  const data = file.take(rows * rowWidth(variables))
  const labelSets: StataFile['labelSets'] = new Map()
  while (file.at < file.bytes.length) readLabelSet(file, 33, labelSets)
  return { version, littleEndian, variables, rows, data, longTexts: new Map(), labelSets }
}

/** The file has a map of its sections, which some writers get wrong, so they are read in order. */
function readTagged(file: Cursor, version: number): StataFile {
  const littleEndian = file.expect('</release><byteorder>').take(3).toString() === 'LSF'
  file.littleEndian = littleEndian
  const [countBytes, rowBytes, nameLength] = [
    version === 119 ? 4 : 2,
    version === 117 ? 4 : 8,
    version === 117 ? 33 : 129,
  ]
  const count = file.expect('</byteorder><K>').unsigned(countBytes)
  const rows = file.expect('</K><N>').unsigned(rowBytes)
  file.take(file.expect('</N><label>').unsigned(version === 117 ? 1 : 2))
  file.take(file.expect('</label><timestamp>').unsigned(1))
  file.expect('</timestamp></header><map>').take(14 * 8)
  const types = file.expect('</map><variable_types>').list(count, 2)
  const names = file.expect('</variable_types><varnames>').list(count, nameLength)
  file.expect('</varnames><sortlist>').take(countBytes * (count + 1))
  const formats = file.expect('</sortlist><formats>').list(count, version === 117 ? 49 : 57)
  const labels = file.expect('</formats><value_label_names>').list(count, nameLength)
  file.expect('</value_label_names><variable_labels>').take(count * (version === 117 ? 81 : 321))
  file.expect('</variable_labels><characteristics>')
  for (; file.passes('<ch>'); file.expect('</ch>')) file.take(file.unsigned(4))

  const codes = types.map((bytes) => unsignedIn(bytes, littleEndian))
  const variables = variablesOf(codes, (code) => 65_530 - code, names, formats, labels)
  const data = file.expect('</characteristics><data>').take(rows * rowWidth(variables))
  const longTexts: StataFile['longTexts'] = new Map()
  for (file.expect('</data><strls>'); file.passes('GSO'); ) {
    const key = `${file.unsigned(4)}:${file.unsigned(rowBytes)}`
    const [kind, text] = [file.unsigned(1), file.take(file.unsigned(4))]
    longTexts.set(key, kind === BINARY_TEXT && text.includes(0) ? null : untilZero(text))
  }
  const labelSets: StataFile['labelSets'] = new Map()
  for (file.expect('</strls><value_labels>'); file.passes('<lbl>'); file.expect('</lbl>'))
    readLabelSet(file, nameLength, labelSets)
  file.expect('</value_labels>')
  return { version, littleEndian, variables, rows, data, longTexts, labelSets }
}

export function readLayout(bytes: Buffer, source: string): StataFile {
  const file = new Cursor(bytes)
  const tagged = file.passes('<stata_dta><header><release>')
  const version = tagged ? Number(file.take(3).toString()) : bytes[0]
  if ((tagged ? [117, 118, 119] : [113, 114, 115]).includes(version))
    return (tagged ? readTagged : readFixed)(file, version)
  throw new InputError(
    `${source} is a Stata file of version ${version}, which is not read here; in Stata, save it with saveold, version(14)`,
  )
}
