/** Predictions as CSV, for the command line and the worker alike. */
import type { Answer } from './api.js'
import type { Prediction } from './prediction.js'
import { parseDecimal } from './values.js'

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvCell(value: unknown): string {
  if (typeof value !== 'string') return value === null || value === undefined ? '' : String(value)
  const text = /^(\s*[=+\-@]|[\t\r])/.test(value) && Number.isNaN(parseDecimal(value)) ? `'${value}` : value
  return /[",;\t\n\r]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}

export const csvLine = (cells: unknown[]): string => `${cells.map(csvCell).join(',')}\n`

function flatten(
  estimate: object,
  timesAsked: boolean,
  prefix: string,
  cells: Map<string, unknown>,
): Map<string, unknown> {
  for (const [key, value] of Object.entries(estimate)) {
    if (typeof value !== 'object' || value === null) cells.set(prefix + key, value)
    else if (!Array.isArray(value)) flatten(value, timesAsked, `${prefix}${key}.`, cells)
    else {
      // Each leaf has its own grid of times, so unless the times were given they need columns too.
      for (const [k, { time, probability, value: level, lower, upper }] of value.entries()) {
        if (timesAsked || probability !== undefined) cells.set(`${prefix}${key}.${time}`, probability ?? level)
        else cells.set(`${prefix}time.${k + 1}`, time).set(`${prefix}${key}.${k + 1}`, level)
        if (lower !== undefined)
          cells.set(`${prefix}${key}.${time}.lower`, lower).set(`${prefix}${key}.${time}.upper`, upper)
      }
      cells.set(
        'extrapolated',
        value
          .filter((point) => point.extrapolated)
          .map((point) => point.time)
          .join(' '),
      )
    }
  }
  return cells
}

/** Columns are dotted paths into the prediction. Any one prediction of the model shows which there are. */
export function tabulator(
  example: Prediction,
  { times, explain, partial }: { times?: number[]; explain?: boolean; partial?: boolean },
): { header: string[]; cellsOf(prediction: Prediction): unknown[] } {
  const flat = (prediction: Answer): Map<string, unknown> => {
    const cells = new Map<string, unknown>()
    const { warnings, path, error, ...values } = prediction
    return flatten(values, times !== undefined, '', cells)
      .set('path', path?.join('; '))
      .set('warnings', warnings?.join('; '))
      .set('error', error?.message)
  }
  // A row without an arm lacks the fields that every arm has.
  const first = Object.values(example.arms ?? {})[0]
  const header = [...flat({ ...first, ...example, ...(first && { prediction: first.prediction }) }).keys()].filter(
    (column) => (explain || column !== 'path') && (partial || column !== 'error'),
  )
  return {
    header,
    cellsOf(prediction) {
      const cells = flat(prediction)
      return header.map((column) => cells.get(column)).map((cell) => (Number.isNaN(cell) ? null : cell))
    },
  }
}
