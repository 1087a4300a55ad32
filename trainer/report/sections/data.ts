/** The columns of the training table, their uses, and what was left out. */
import type { Training } from '../../../shared/training.js'
import { formatDate } from '../../../shared/values.js'
import { formatNumber, plural, type Section } from '../../format.js'
import { hasLinearLeaves } from '../../options/training.js'

const ROLE_NAMES: Record<string, string> = {
  b: 'splits, fits',
  c: 'splits',
  d: 'response',
  e: 'earlier estimate',
  f: 'fits',
  i: 'fits',
  m: 'says why missing',
  p: 'splits, periodic',
  n: 'splits, fits',
  r: 'treatment',
  s: 'splits',
  t: 'time',
  w: 'weight',
  x: 'excluded',
  z: 'offset',
}

/** The option that names a column which is no predictor, and yet is used. */
export const designUse = (options: Training['options'], name: string): string | undefined =>
  ['count', 'group', 'subject', 'entry', 'order'].find((option) => options[option] === name)

export function dataSection({ columns, omitted, options }: Training, most: number): Section {
  const linear = hasLinearLeaves(options)
  const telling = columns.length > most ? columns.filter(({ role, reason }) => role !== 'x' || reason) : columns
  const shown =
    telling.length > most
      ? telling.filter(({ role, reason }, k) => k < most || reason || 'drtwz'.includes(role))
      : telling
  const rows = shown.map(({ name, kind, role, missing, levels, range }) => [
    name,
    kind,
    (role === 'x' && designUse(options, name)) ||
      (!linear && 'bn'.includes(role) ? 'splits' : (ROLE_NAMES[role] ?? role)),
    String(missing),
    levels === undefined
      ? (range?.map((value) => (kind === 'date' ? formatDate(value) : formatNumber(value))).join(' to ') ?? '')
      : plural(levels, 'level'),
  ])
  const more =
    shown.length < columns.length
      ? [
          `${plural(columns.length - shown.length, 'more column')} not listed, ${columns.length - telling.length} of them excluded.`,
        ]
      : []
  const notes = [
    ...more,
    ...shown.flatMap(({ name, reason }) => (reason ? [`${name} was excluded because ${reason}.`] : [])),
    ...omitted.map(({ reason, rows: count }) => `Left out of training: ${plural(count, 'row')} with ${reason}.`),
  ]
  return {
    title: 'Data',
    table: [['column', 'type', 'use', 'missing', 'values'], ...rows],
    textColumns: [0, 1, 2, 4],
    notes,
  }
}
