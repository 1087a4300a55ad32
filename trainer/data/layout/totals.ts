/** Totals and subtotals would be trained on as enormous rows, so they are refused until `--totals` says what to do. */
import { InputError, quote } from '../../../shared/errors.js'
import { parseDecimal } from '../../../shared/values.js'
import type { ReadOptions } from '../../options/reading.js'
import { listOf } from '../../options/spec.js'
import { type CategoricalColumn, type Column, isMissing, placeOf, type Table } from '../table.js'
import { grandTotals, groupTotals, type Measure, PartialSums } from './sums.js'

const BARE = /^((grand |sub[- ]?)?totals?|sum|summe|gesamt|insgesamt|totale|totaal):?$/i
const LABEL = /^(sub-?)?totals?\b|\b(sub)?totals?\)?:?$|^(all|both)( \S+){0,2}$|^(overall|combined|persons)$/i
/** An aggregate with a name of its own, such as "All natural causes", is often modelled beside its parts. */
const SERIES = /^all \S+ \S+$/i
const STATISTIC = /^(mean|average|median|min(imum)?|max(imum)?|sd|count):?$/i

const isLabel = (level: string): boolean => level.length <= 60 && (BARE.test(level) || LABEL.test(level))

/** A label among numbers makes their column categorical, so those are read back. */
function measureOf(column: Column): Measure[] {
  if (column.kind !== 'categorical') return column.kind === 'numeric' ? [column.values] : []
  if (!column.fault) return []
  const numbers = column.levels.map((level) => parseDecimal(level.replace(/,(?=\d{3})/g, '')))
  return [Float64Array.from(column.codes, (code) => numbers[code] ?? Number.NaN)]
}

/** A hash of each row's values in the columns that classify rows, such as year and sex, other than the label's. */
function keysOf(table: Table, label: Column, labelled: number[]): Int32Array {
  const keys = new Int32Array(table.rowCount)
  for (const column of table.columns) {
    if (column === label || labelled.filter((row) => isMissing(column, row)).length * 2 > labelled.length) continue
    const values = column.kind === 'categorical' ? column.codes : column.values
    if (column.kind === 'numeric') {
      const own = new Set(labelled.map((row) => values[row]))
      if (!values.every((value) => own.has(value) || Number.isNaN(value))) continue
    }
    for (let row = 0; row < keys.length; row++)
      keys[row] = Math.imul(keys[row] ^ (keys[row] >>> 15), 0x2c1b3c6d) + values[row] * 64 + 1 || 0
  }
  return keys
}

/** Labelled rows by label. Labels that occur once, such as "North Total", are judged together under −1. */
function labelledRows({ codes, levels }: CategoricalColumn): Map<number, number[]> {
  const byCode = levels.map((level): number[] | undefined => (isLabel(level) ? [] : undefined))
  const groups = new Map<number, number[]>()
  if (!byCode.some(Boolean)) return groups
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) byCode[codes[row]]?.push(row)
  const single: number[] = []
  byCode.forEach((rows, code) => {
    if (rows?.length === 1 && !BARE.test(levels[code])) single.push(rows[0])
    else if (rows) groups.set(code, rows)
  })
  if (single.length > 0)
    groups.set(
      -1,
      single.sort((a, b) => a - b),
    )
  return groups
}

/** Sums are larger than their terms, which spares the search where a common level is merely called "Total". */
function maySum(values: Measure, rows: number[], skipped: Uint8Array): boolean {
  if (rows.length < 1000) return true
  let [own, others, count] = [0, 0, 0]
  for (const row of rows) own += Math.abs(values[row]) || 0
  for (let row = 0; row < values.length; row++) {
    if (skipped[row]) continue
    others += Math.abs(values[row]) || 0
    count++
  }
  return own / rows.length > (1.2 * others) / count
}

/**
 * Marks the labelled rows that hold sums, and adds them to `sure` if nothing else explains that. Nearly all rows of a
 * label must hold sums, since some would by chance.
 */
function markLabelled(
  table: Table,
  column: CategoricalColumn,
  groups: Map<number, number[]>,
  measures: Measure[],
  totals: Uint8Array,
  sure: Set<number>,
): void {
  const { rowCount } = table
  const labelled = [...groups.values()].reduce((all, rows) => all.concat(rows), [])
  if (labelled.every((row) => sure.has(row))) return
  const skipped = totals.slice()
  for (const row of labelled) skipped[row] = 1
  const likely = measures.filter((values) => [...groups.values()].some((rows) => maySum(values, rows, skipped)))
  if (likely.length === 0) return
  const keys = keysOf(table, column, labelled)
  for (const values of likely) {
    const sums = new PartialSums(values, skipped, keys, labelled)
    for (const [code, rows] of groups) {
      const summing: number[] = []
      let [misses, several] = [0, 0]
      const allowed = rows.length * (code < 0 ? 0.5 : 0.2)
      for (let k = 0; k < rows.length && misses <= allowed; k++) {
        const row = rows[k]
        let [start, end] = [row, row + 1]
        while (start > 0 && !skipped[start - 1]) start--
        while (end < rowCount && !skipped[end]) end++
        const terms = sums.termsOf(row, [
          [start, row],
          [row, end],
          [rows[k - 1] ?? 0, row],
          [row, rows[k + 1] ?? rowCount],
          [0, rowCount],
        ])
        if (terms < 0) misses++
        else summing.push(row)
        // Small numbers, such as those of an indicator, add up too easily to count as evidence.
        if (terms > 1 && Math.abs(values[row]) > 4) several++
      }
      if (misses > allowed || several * 3 < rows.length) continue
      // In an experiment, "Both" may always have the sum of two fixed doses.
      const byDesign = 3 * new Set(summing.map((row) => values[row])).size <= summing.length
      for (const row of code < 0 ? summing : rows) {
        totals[row] = 1
        if (!byDesign || BARE.test(column.levels[code] ?? '')) sure.add(row)
      }
    }
  }
}

/** Whether the rows are empty in a column that every other row fills. */
function lackLabel(table: Table, rows: number[]): boolean {
  const own = new Set(rows)
  return table.columns.some(
    (column) =>
      rows.every((row) => isMissing(column, row)) &&
      table.lines.every((_, row) => own.has(row) || !isMissing(column, row)),
  )
}

/** Marks totals that their place gives away, whatever their numbers: suppressed cells and rates do not add up. */
function markSetApart(table: Table, column: CategoricalColumn, totals: Uint8Array): void {
  const { codes, levels } = column
  const once = (row: number): boolean => codes.indexOf(codes[row]) === codes.lastIndexOf(codes[row])
  let last = table.rowCount - 1
  while (last > 2 && STATISTIC.test(levels[codes[last]] ?? '') && once(last)) last--
  if (last >= 2 && BARE.test(levels[codes[last]] ?? '') && once(last)) totals.fill(1, last)
  if (levels.length !== 1 || !BARE.test(levels[0])) return
  // CDC WONDER keeps a column for this one word, and leaves empty what was summed over.
  const rows = [...codes.keys()].filter((row) => codes[row] === 0)
  const filled = table.columns.filter((other) => codes.every((code, row) => code === 0 || !isMissing(other, row)))
  if (
    table.columns[0] === column &&
    rows.length < codes.length &&
    rows.every((row) => filled.some((other) => isMissing(other, row)))
  ) {
    for (const row of rows) totals[row] = 1
  }
}

function findTotals(table: Table, declared: string[]): { rows: number[]; doubtful: boolean } {
  const sure = new Set<number>()
  const totals = new Uint8Array(table.rowCount)
  const measures = table.columns.flatMap(measureOf)
  const categorical = table.columns.filter((column) => column.kind === 'categorical')
  const labels = categorical.map((column) => ({ column, groups: labelledRows(column) }))
  const markAll = (): void => {
    for (const { column, groups } of labels) markLabelled(table, column, groups, measures, totals, sure)
  }
  markAll()
  // Outer totals add up only once the subtotals within them are known.
  const labelled = totals.includes(1)
  if (labelled) markAll()
  else {
    for (const values of measures) {
      for (const row of [...groupTotals(values, 1), ...groupTotals(values, -1)]) totals[row] = 1
    }
  }
  const unsure = totals.filter((flag, row) => flag && !sure.has(row)).length
  for (const row of grandTotals(measures, totals, (end) => lackLabel(table, [end]))) totals[row] = 1
  for (const column of categorical) if (!declared.includes(column.name)) markSetApart(table, column, totals)
  const rows: number[] = []
  for (let row = totals.indexOf(1); row >= 0; row = totals.indexOf(1, row + 1)) rows.push(row)
  return { rows, doubtful: labelled && unsure === rows.length }
}

function listLines({ unit, lines }: Table, rows: number[]): string {
  const shown = rows.slice(0, 8).map((row) => lines[row])
  return `${unit}${rows.length > 1 ? 's' : ''} ${shown.join(', ')}${rows.length > 8 ? ` and ${rows.length - 8} more` : ''}`
}

/** The rows that `--totals drop` leaves out. Without `--totals`, they are an error, or a note if they may be data. */
export function totalsToDrop(table: Table, options: ReadOptions): Set<number> {
  if (options.totals === 'keep' || table.description) return new Set()
  const { rows, doubtful } = findTotals(table, listOf(options.categorical))
  if (rows.length === 0) return new Set()
  if (options.totals === 'drop') {
    table.notes.push(`${table.source}, ${listLines(table, rows)}: left out as totals`)
    return new Set(rows)
  }
  const [first, ...others] = rows
  const labelIn = (column: Column): string =>
    (column.kind === 'categorical' && column.levels[column.codes[first]]) || ''
  const column = table.columns.find((own) => isLabel(labelIn(own)))
  if (
    column?.kind === 'categorical' &&
    (doubtful || rows.every((row) => SERIES.test(column.levels[column.codes[row]] ?? '')))
  ) {
    table.notes.push(
      `${table.source}, ${listLines(table, rows)}: ${quote(labelIn(column))} adds up other rows, and was kept; --totals drop leaves it out`,
    )
    return new Set()
  }
  const finding = column
    ? `${placeOf(table, first, column.name)}: ${quote(labelIn(column))} looks like a line of totals`
    : `${table.source}, ${listLines(table, [first])} holds the sums of other rows, so it looks like a line of totals`
  const more = others.length > 0 ? `, as ${others.length > 1 ? 'do' : 'does'} ${listLines(table, others)}` : ''
  throw new InputError(`${finding}${more}; pass --totals drop to leave totals out, or --totals keep if they are data`)
}
