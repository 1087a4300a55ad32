/** Reads a file, and tells the page what its columns hold. */
import { InputError } from '../../shared/errors.js'
import type { FamilyName } from '../../shared/model.js'
import { formatDate } from '../../shared/values.js'
import { formatBytes } from '../../trainer/compile/footprint.js'
import { readTable } from '../../trainer/data/read.js'
import type { Column, Table } from '../../trainer/data/table.js'
import { couldBeTreatment, distinctValues, familiesFor, isZeroOne } from '../../trainer/families/offers.js'
import { formatNumber } from '../../trainer/format.js'
import type { ReadOptions } from '../../trainer/options/reading.js'
import { checkOptions } from '../../trainer/options/spec.js'
import { trainingSpecs } from '../../trainer/options/training.js'
import { assignRoles } from '../../trainer/problem/roles.js'
import { countOf } from '../../trainer/stats/order.js'

/** A browser closes the tab that runs out of memory, and every choice would go with it. */
const MOST_MEBIBYTES = 256
const MOST_FILE_BYTES = MOST_MEBIBYTES * 2 ** 20
const MOST_VALUES = 30
const LEAST_FOR_RANGE = 5

/** `id` tells files apart, since each arrives here as a new copy. */
export interface Reading {
  id: number
  file: File
  options: ReadOptions
}

export interface Profile {
  name: string
  kind: Column['kind']
  missing: number
  distinct: number
  /** The first few distinct values. */
  values: string[]
  range?: string
  /** The families that it could be the response of. */
  families: FamilyName[]
  couldBeTreatment: boolean
  isZeroOne: boolean
  /** Why training leaves it out, unless it is given a role. */
  leftOut?: string
  /** Why training would refuse it. */
  fault?: string
  note?: string
}

export interface Summary {
  rows: number
  columns: Profile[]
  notes: string[]
}

let kept: { key: string; table: Table } | undefined

export async function tableOf({ id, file, options }: Reading): Promise<Table> {
  if (file.size > MOST_FILE_BYTES)
    throw new InputError(
      `${file.name} is ${formatBytes(file.size)}, over this page's limit of ${formatBytes(MOST_FILE_BYTES)}; train on a sample of the rows, or with the guide-train command`,
    )
  const key = JSON.stringify([id, options])
  if (kept?.key !== key) {
    kept = undefined
    kept = { key, table: await readTable(file, { maxUnpacked: MOST_MEBIBYTES, ...options }) }
  }
  return kept.table
}

const USUAL = checkOptions(trainingSpecs, {})

/** What training would do with the column as a predictor. */
function verdictOn(table: Table, column: Column): Pick<Profile, 'leftOut' | 'fault'> {
  try {
    return { leftOut: assignRoles({ ...table, columns: [column] }, USUAL).all[0].reason }
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    return { fault: error.message }
  }
}

function profileOf(table: Table, column: Column): Profile {
  const { name, kind, note } = column
  const values = distinctValues(column)
  const written = (value: unknown): string => (kind === 'date' ? formatDate : formatNumber)(value as number)
  return {
    name,
    kind,
    note,
    missing: kind === 'categorical' ? countOf(column.codes, -1) : countOf(column.values, Number.NaN),
    distinct: values.length,
    values: values.slice(0, MOST_VALUES).map(kind === 'date' ? written : String),
    range:
      kind === 'categorical' || values.length < LEAST_FOR_RANGE
        ? undefined
        : `${written(values[0])} to ${written(values.at(-1))}`,
    families: familiesFor(column, values),
    couldBeTreatment: couldBeTreatment(values),
    isZeroOne: isZeroOne(values),
    ...verdictOn(table, column),
  }
}

export async function summarize(reading: Reading): Promise<Summary> {
  const table = await tableOf(reading)
  return { rows: table.rowCount, columns: table.columns.map((column) => profileOf(table, column)), notes: table.notes }
}
