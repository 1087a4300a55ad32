/** Tells formats apart by their first bytes. */

import { InputError } from '../../../shared/errors.js'
import type { Buffer } from '../../host/index.js'
import type { BinaryFormat } from '../formats/decoding.js'

const READ: [start: RegExp, format: BinaryFormat][] = [
  [/^PAR1[^ -~]/, 'Parquet'],
  [/^(ARROW1\0\0|\xff{4})/, 'Arrow'],
  [/^\$FL[23]@\(#\)/, 'SPSS'],
  [/^HEADER RECORD\*{7}LIB(RARY|V8)/, 'SAS transport'],
  [/^(<stata_dta>|[f-s][^\0 -\xff][^\0 -\xff]\0)/, 'Stata'],
  [/^\xd0\xcf.\xe0\xa1\xb1/, 'xls'],
]

const inR = (table: string): string => `convert it in R: write.csv(${table}, "data.csv", row.names = FALSE)`

/** FILE in a cure stands for the file's name. */
const CONVERTED: [start: RegExp, kind: string, cure: string][] = [
  [/^\0{12}\xc2\xea\x81`/, 'a SAS data set', inR('haven::read_sas(FILE)')],
  [/^RD[ABX][23]\n/, 'an R workspace', inR('get(load(FILE)[1])')],
  [/^X\n\0\0\0/, 'an R object', inR('readRDS(FILE)')],
  [/^(?:[ \t\r]*(?:%[^\n]*)?\n)*[ \t]*@relation\s/i, 'an ARFF file', inR('foreign::read.arff(FILE)')],
  [/^FEA1\0/, 'a Feather file of version 1', inR('arrow::read_feather(FILE)')],
  [/^(\xfd7zXZ\0|BZh\d1AY&SY)/, 'packed by xz or bzip2', `unpack it or, if R saved it, ${inR('readRDS(FILE)')}`],
  [/^\*\*COMPRESSED\*\*/, 'a SAS CPORT file', 'restore it with PROC CIMPORT, then export it as CSV'],
]

/** Gives nothing for what may be text, and refuses the formats that are known but not read. */
export function binaryFormat(head: Buffer, source: string): BinaryFormat | undefined {
  const start = head.toString('latin1', 0, 1 << 15)
  const format = READ.find(([pattern]) => pattern.test(start))?.[1]
  const [, kind, cure] = CONVERTED.find(([pattern]) => pattern.test(start)) ?? []
  if (format || !cure) return format
  throw new InputError(
    `${source} is ${kind}, which is not read here; ${cure.replace('FILE', () => JSON.stringify(source))}`,
  )
}
