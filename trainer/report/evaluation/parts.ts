/** What the sections of an evaluation share. Each can show all the rows, or the rows of each level of `--by`. */
import type { Model } from '../../../shared/model.js'
import type { Measures } from '../../families/evaluation.js'
import type { QuantityName } from '../../families/quantities.js'
import { causesOf } from '../../families/survival/forecasts.js'
import { formatNumber, type Section } from '../../format.js'
import { rangeText } from '../wording.js'

/** The measures of all the rows, or with a `column`, those of each of its levels. */
export interface Parts {
  column?: string
  parts: (Measures & { level?: string | null })[]
}

/** A page draws no more than this many plots of one kind. */
export const MOST_CHARTS = 24

export const levelName = (level: string | null | undefined): string => level ?? '(missing)'

export const titled = (title: string, { column }: Parts): string =>
  column === undefined ? title : `${title}, by ${column}`

/** A percentage, to the precision that a sample can give it. */
export const percent = (share: number): string =>
  `${formatNumber(Number((100 * share).toFixed(4)), Math.abs(share) < 0.1 ? 2 : 3)}%`

export const figure = (value: number): string => formatNumber(value, 3)

export const withLimits = (value: unknown, limits: number[] | undefined, format = figure): string =>
  typeof value === 'number' && Number.isFinite(value)
    ? `${format(value)}${limits ? ` (${rangeText(limits, format)})` : ''}`
    : '-'

export const isRisk = (name: QuantityName): boolean => (name.class ?? name.time) !== undefined

/** Such as "risk of death by time 5", to follow "predicted" or "observed". */
export function quantityText(model: Model, name: QuantityName): string {
  if (name.class !== undefined) return `chance of ${name.class}`
  const cause = causesOf(model)?.[0]
  if (name.time !== undefined)
    return `risk of ${cause === undefined ? 'the event' : `cause ${cause}`} by time ${formatNumber(name.time, 6)}`
  if ('horizon' in model) return `mean time without the event, up to ${formatNumber(model.horizon, 6)}`
  return `${'offset' in model ? 'rate' : 'mean'} of ${name.response ?? model.target}`
}

/** A table with a row for each entry of each part. Its first columns say which level, and which class, time or response. */
export function tableOf<T extends QuantityName>(
  { column, parts }: Parts,
  entriesOf: (part: Measures) => T[] | undefined,
  headings: string[],
  cellsOf: (entry: T) => string[],
): Pick<Section, 'table' | 'textColumns'> {
  const entries = parts.flatMap((part) => (entriesOf(part) ?? []).map((entry) => ({ level: part.level, entry })))
  const kind = (['class', 'time', 'response'] as const).find((key) => entries[0]?.entry[key] !== undefined)
  const keys = [...(column === undefined ? [] : [column]), ...(kind ? [kind] : [])]
  const rows = entries.map(({ level, entry }) => [
    ...(column === undefined ? [] : [levelName(level)]),
    ...(kind ? [kind === 'time' ? formatNumber(Number(entry.time), 6) : String(entry[kind])] : []),
    ...cellsOf(entry),
  ])
  return { table: [[...keys, ...headings], ...rows], textColumns: [...keys.keys()] }
}

export const dashNotes = ({ table = [] }: Pick<Section, 'table'>): string[] =>
  table.some((row) => row.includes('-'))
    ? ['A dash marks what these rows cannot show, as when there are none to count or none were followed that long.']
    : []

/** The title of a plot of one part. */
export const chartTitle = (title: string, { column }: Parts, level?: string | null): string =>
  column === undefined ? title : `${title}, ${column} ${levelName(level)}`

export const cutNotes = (charts: unknown[]): string[] =>
  charts.length > MOST_CHARTS
    ? [`A page draws the first ${MOST_CHARTS} of the ${charts.length} plots; --json has them all.`]
    : []
