/** What `publish --check` shows of a table. */
import type { Differences } from '../../shared/drift.js'
import { formatNumber, formatShare, plural, type Section } from '../format.js'

export function differenceSection(version: string, { rows, columns }: Differences): Section {
  const title = `Predictions for ${plural(rows, 'row')}, beside those of version ${version}`
  if (columns.every(({ changed }) => changed === 0)) return { title, notes: ['Every prediction is the same.'] }
  const lines = columns.map(({ name, changed, numbers }) => [
    name,
    formatShare(changed / rows),
    ...(numbers
      ? [numbers.live, numbers.next, numbers.meanChange, numbers.largestChange].map((value) => formatNumber(value, 3))
      : ['', '', '', '']),
    numbers?.largestAt.split(', ').at(-1) ?? '',
  ])
  return {
    title,
    table: [['output', 'rows changed', 'mean was', 'mean now', 'mean |change|', 'largest', 'at'], ...lines],
    textColumns: [0, 6],
  }
}
