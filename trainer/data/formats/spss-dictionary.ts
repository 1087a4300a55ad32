/** The part of an SPSS system file that describes its variables. A case is a run of slots of 8 bytes. */
import { Buffer } from '../../host/index.js'
import { Cursor } from './cursor.js'
import { Damaged, paddedText } from './decoding.js'

export interface SpssColumn {
  name: string
  /** 0 for a number, else the bytes of text. */
  width: number
  slot: number
  format: number
  /** Codes are undecoded, since their meaning depends on the variable's type. */
  missingCodes: Buffer[]
  missingRange?: [number, number]
  labels: [code: Buffer, label: Buffer][]
}

export interface Dictionary {
  variables: SpssColumn[]
  weight?: SpssColumn
  slots: number
  /** Negative if the writer did not know. */
  cases: number
  compression: 'none' | 'bytecode' | 'zlib'
  bias: number
  littleEndian: boolean
  dataStart: number
  text(bytes: Buffer): string
}

const RECORD = { variable: 2, labels: 3, document: 6, extension: 7, end: 999 }
const EXTENSION = { machine: 3, longNames: 13, longTexts: 14, encoding: 20, textLabels: 21, textMissing: 22 }
const CODE_PAGES: Record<number, string> = {
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
  65001: 'utf-8',
}

function encodingOf(named: Buffer | undefined, codePage: number): string {
  if (named) return named.toString('latin1')
  if (codePage === 874 || (codePage >= 1250 && codePage <= 1258)) return `windows-${codePage}`
  if (codePage > 28590 && codePage < 28606) return `iso-8859-${codePage - 28590}`
  return CODE_PAGES[codePage] ?? 'windows-1252'
}

export function readDictionary(bytes: Buffer, source: string, encoding: string | undefined): Dictionary {
  const littleEndian = [2, 3].includes(bytes.readInt32LE(64))
  const file = new Cursor(bytes, littleEndian, 72)
  const compression = (['none', 'bytecode', 'zlib'] as const)[file.int()]
  const [weightSlot, cases, bias] = [file.int() - 1, file.int(), file.double()]
  if (!compression) throw new Damaged('its header is damaged')
  file.take(84)

  const bySlot = new Map<number, SpssColumn>()
  const shortNames = new Map<SpssColumn, Buffer>()
  const extensions = new Map<number, Buffer>()
  let slots = 0
  for (let type = file.int(); type !== RECORD.end; type = file.int()) {
    if (type === RECORD.variable) {
      const [width, labelled, missing, format] = [file.int(), file.int(), file.int(), file.int(), file.int()]
      const name = file.take(8)
      if (labelled) file.take(Math.ceil(file.int() / 4) * 4)
      const variable: SpssColumn = {
        name: '',
        width,
        slot: slots++,
        format: format >> 16,
        missingCodes: [],
        labels: [],
      }
      if (missing < 0) variable.missingRange = [file.double(), file.double()]
      for (let k = missing < 0 ? -missing - 2 : missing; k > 0; k--) variable.missingCodes.push(file.take(8))
      // A width of -1 continues the text before it.
      if (width < 0) continue
      bySlot.set(variable.slot, variable)
      shortNames.set(variable, name)
    } else if (type === RECORD.labels) {
      const labels: SpssColumn['labels'] = []
      for (let k = file.int(); k > 0; k--) {
        const [code, length] = [file.take(8), file.take(1)[0]]
        labels.push([code, file.take(length | 7).subarray(0, length)])
      }
      file.int()
      for (let k = file.int(); k > 0; k--) {
        const variable = bySlot.get(file.int() - 1)
        if (variable) variable.labels = labels
      }
    } else if (type === RECORD.document) file.take(80 * file.int())
    else if (type === RECORD.extension) extensions.set(file.int(), file.take(file.int() * file.int()))
    else throw new Damaged(`its dictionary is damaged at byte ${file.at - 4}`)
  }
  file.int()
  if (bySlot.size === 0) throw new Damaged('it has no variables')

  const machine = extensions.get(EXTENSION.machine)
  const codePage = machine ? new Cursor(machine, littleEndian, 28).int() : 0
  const text = paddedText(encoding ?? encodingOf(extensions.get(EXTENSION.encoding), codePage), source)
  // Short names may end in half a character, so they are matched as bytes.
  const pairs = (extension: number): Map<string, string> =>
    new Map(
      (extensions.get(extension)?.toString('latin1') ?? '')
        .split('\t')
        .map((pair) => pair.split('=') as [string, string]),
    )
  const [longNames, longTexts] = [pairs(EXTENSION.longNames), pairs(EXTENSION.longTexts)]
  const variables: SpssColumn[] = []
  let segments = 0
  for (const [variable, shortName] of shortNames) {
    // Text of more than 255 bytes is stored as one variable for every 252 of them.
    if (segments-- > 0) continue
    const key = shortName.toString('latin1').replace(/ +$/, '')
    variable.name = text(Buffer.from(longNames.get(key) ?? key, 'latin1'))
    variable.width = Number.parseInt(longTexts.get(key) ?? '', 10) || variable.width
    segments = variable.width > 255 ? Math.ceil(variable.width / 252) - 1 : 0
    variables.push(variable)
  }

  const byName = new Map(variables.map((variable) => [variable.name, variable]))
  const forEachEntry = (extension: number, read: (entry: Cursor, variable?: SpssColumn) => void): void => {
    const data = extensions.get(extension) ?? Buffer.alloc(0)
    for (const entry = new Cursor(data, littleEndian); entry.at < data.length; )
      read(entry, byName.get(text(entry.take(entry.int()))))
  }
  forEachEntry(EXTENSION.textLabels, (entry, variable) => {
    entry.int()
    for (let k = entry.int(); k > 0; k--) {
      const [code, label] = [entry.take(entry.int()), entry.take(entry.int())]
      variable?.labels.push([code, label])
    }
  })
  forEachEntry(EXTENSION.textMissing, (entry, variable) => {
    const [count, length] = [entry.take(1)[0], entry.int()]
    const codes = Array.from({ length: count }, () => entry.take(length))
    variable?.missingCodes.push(...codes)
  })
  const weight = bySlot.get(weightSlot)
  return { variables, weight, slots, cases, compression, bias, littleEndian, dataStart: file.at, text }
}
