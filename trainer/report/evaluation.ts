import type { Model } from '../../shared/model.js'
import { formatNumber, layOut, type Section } from '../view/format.js'
import { confusionSection } from './sections.js'
import { measureName, titleOf } from './wording.js'

const shown = (value: unknown): string =>
  typeof value === 'number'
    ? Number.isFinite(value)
      ? formatNumber(value)
      : 'undefined'
    : String(value ?? 'undefined')

/** The result of `evaluate` for a terminal: its single numbers, then a table for each list. */
export function evaluationReport(model: Model, result: object): string {
  const {
    family: _,
    classes,
    confusion,
    ...rest
  } = result as { family: string; classes?: string[]; confusion?: number[][] }
  const entries = Object.entries(rest)
  const singles = entries
    .filter(([, value]) => !Array.isArray(value))
    .map(([key, value]) => [measureName(key), shown(value)])
  const lists = entries.flatMap(([key, value]): Section[] => {
    if (!Array.isArray(value) || value.length === 0) return []
    const title = measureName(key)
    return [
      {
        title: title[0].toUpperCase() + title.slice(1),
        table: [Object.keys(value[0]).map(measureName), ...value.map((row) => Object.values(row).map(shown))],
      },
    ]
  })
  const matrix = classes && confusion ? [confusionSection('Confusion matrix', classes, confusion)] : []
  return `${[{ title: titleOf(model), table: singles }, ...lists, ...matrix].map(layOut).join('\n\n')}\n`
}
