/** Which kinds of model a column could be the response of. `init` and the page for training ask their questions by it. */
import { FAMILIES } from '../../shared/families/index.js'
import type { FamilyName } from '../../shared/model.js'
import type { Column } from '../data/table.js'
import { definitionOf } from './index.js'

const MOST_NUMBERED_CLASSES = 30

/** In sorted order, with no missing value. */
export function distinctValues(column: Column): (string | number)[] {
  if (column.kind === 'categorical') return column.levels
  const sorted = column.values.toSorted()
  return [...sorted.filter((value, k) => !Number.isNaN(value) && value !== sorted[k - 1])]
}

export const couldBeTreatment = (values: unknown[]): boolean => values.length >= 2 && values.length <= 5

/** Any other codes could be meant either way round, so the user is asked which is the event. */
export const isZeroOne = (values: unknown[]): boolean => String(values) === '0,1'

/** `values` are the column's distinct ones. */
export function familiesFor({ kind }: Column, values: (string | number)[]): FamilyName[] {
  const numeric = kind === 'numeric'
  const suits: Record<string, boolean> = {
    class: values.length <= MOST_NUMBERED_CLASSES || !numeric,
    binary: values.length === 2,
    event: values.length <= 2,
    number: numeric,
    count: numeric && values.every((value) => Number.isInteger(value) && (value as number) >= 0),
  }
  return Object.keys(suits).flatMap((response) =>
    (Object.keys(FAMILIES) as FamilyName[]).filter(
      (family) => suits[response] && definitionOf({ family }).roles.response === response,
    ),
  )
}
