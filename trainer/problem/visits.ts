/** Longitudinal observations, from the wide layout (a row per subject) or the long one (a row per visit). */
import { InputError, quote } from '../../shared/errors.js'
import { asCategorical, type CategoricalColumn, cellOf, isMissing } from '../data/table.js'
import type { Frame } from './frame.js'
import type { Visits } from './problem.js'
import type { Roles } from './roles.js'

/** In the long layout a subject's first row stands for the subject, so its predictors must hold for every visit. */
function firstRows(frame: Frame, roles: Roles, subject: CategoricalColumn): Int32Array {
  const firstOf = new Map<number, number>()
  const owners = subject.codes.map((code, row) => {
    if (code < 0)
      throw new InputError(`${frame.place(row, subject.name)}: the subject is missing; fill it in, or remove the row`)
    const key = row < frame.table.rowCount ? code : ~code
    if (!firstOf.has(key)) firstOf.set(key, row)
    return firstOf.get(key) as number
  })
  for (const assigned of roles.all.filter(({ role }) => !'dtx'.includes(role))) {
    const column = frame.whole(assigned.column)
    const row = owners.findIndex((owner, at) => !isMissing(column, at) && cellOf(column, at) !== cellOf(column, owner))
    if (row < 0) continue
    throw new InputError(
      `${frame.place(row, column.name)}: it changes within subject ${quote(cellOf(subject, row))}, but a tree needs one value per subject; use its value at the start, or name it in --exclude`,
    )
  }
  return owners
}

export function readVisits(frame: Frame, roles: Roles): Visits {
  const { rowCount } = frame
  const timeColumns = roles.having('t').map((column) => frame.numbers(column))
  const valueColumns = roles.having('d').map((column) => frame.numbers(column))
  const subject =
    roles.subject && (frame.whole(asCategorical(roles.subject, frame.table.rowCount)) as CategoricalColumn)
  const owners = subject && firstRows(frame, roles, subject)
  const points: [number, number][][] = Array.from({ length: rowCount }, () => [])
  let halves = 0
  for (let row = 0; row < rowCount; row++) {
    timeColumns.forEach((times, k) => {
      const absent = Number(Number.isNaN(times[row])) + Number(Number.isNaN(valueColumns[k][row]))
      if (absent === 0) points[owners?.[row] ?? row].push([times[row], valueColumns[k][row]])
      if (absent === 1) halves++
    })
  }
  if (halves > 0)
    frame.notes.push(`${halves} observations have a time without a value, or a value without a time, and were left out`)
  if (owners) frame.omit(undefined, (row) => owners[row] !== row)
  frame.omit('no observations', (row) => points[row].length === 0)
  const flat = points.flatMap((own) => own.sort((a, b) => a[0] - b[0] || a[1] - b[1]))
  let end = 0
  const ends = Int32Array.from(points, (own) => (end += own.length))
  return {
    starts: ends.map((last, row) => last - points[row].length),
    ends,
    times: Float64Array.from(flat, (point) => point[0]),
    values: Float64Array.from(flat, (point) => point[1]),
  }
}
