/** The questions by which init learns the roles of a table's columns. */
import * as ask from '@clack/prompts'
import type { Column, Table } from '../data/table.js'
import { definitionOf } from '../families/index.js'
import { couldBeTreatment, distinctValues, familiesFor, isZeroOne } from '../families/offers.js'
import { plural, printable } from '../format.js'
import { isOfFamily } from '../options/scope.js'
import { type GivenOptions, trainingSpecs } from '../options/training.js'

async function answer<T>(question: Promise<T>): Promise<Exclude<T, symbol>> {
  const value = await question
  if (!ask.isCancel(value)) return value as Exclude<T, symbol>
  ask.cancel('Nothing was written.')
  process.exit(130)
}

const choices = (columns: Column[]): { value: string; label: string; hint: string }[] =>
  columns.map((column) => ({
    value: column.name,
    label: printable(column.name),
    hint: column.kind === 'categorical' ? plural(column.levels.length, 'level') : column.kind,
  }))

const NONE = ''

export async function interview(table: Table): Promise<GivenOptions> {
  const taken: string[] = []
  const free = (suits: (column: Column) => boolean = () => true): Column[] =>
    table.columns.filter((column) => !taken.includes(column.name) && suits(column))
  const pick = async (message: string, columns: Column[], optional = false): Promise<string | undefined> => {
    if (columns.length === 0) return undefined
    const options = [...(optional ? [{ value: NONE, label: 'none' }] : []), ...choices(columns)]
    const name = await answer(
      ask.select({ message, options, maxItems: 12, initialValue: optional ? NONE : columns.at(-1)?.name }),
    )
    taken.push(name)
    return name || undefined
  }
  const isNumeric = ({ kind }: Column): boolean => kind === 'numeric'
  ask.intro(`${printable(table.source)}: ${plural(table.rowCount, 'row')}, ${plural(table.columns.length, 'column')}`)
  const target = await pick(
    'Which column is to be predicted? For a time to an event, pick the event indicator.',
    free(),
  )
  const column = table.columns.find(({ name }) => name === target) as Column
  const values = distinctValues(column)
  const fitting = familiesFor(column, values).flatMap((value) => {
    const { roles, words } = definitionOf({ family: value })
    return words.offer && (roles.response !== 'event' || free(isNumeric).length > 0)
      ? [{ value, label: words.offer }]
      : []
  })
  const family =
    fitting.length === 1
      ? fitting[0].value
      : await answer(ask.select({ message: 'What does it hold?', options: fitting }))
  const { roles } = definitionOf({ family })
  const options: GivenOptions = {
    target,
    family,
    ...(isOfFamily(trainingSpecs.quantiles, family) && { quantiles: [0.5, 0.1, 0.9] }),
  }
  if (roles.response === 'event') {
    options.time = await pick('Which column is the time followed?', free(isNumeric))
    if (!isZeroOne(values))
      options.event = await answer(
        ask.select({
          message: 'Which value means the event?',
          options: values.map(String).map((value) => ({ value, label: printable(value) })),
        }),
      )
  }
  if (roles.offset) options.offset = await pick('Is a column the log of the exposure?', free(isNumeric), true)
  if (roles.subgroups) {
    options.treatment = await pick(
      'Is a column a treatment whose effect you want by subgroup?',
      free((own) => couldBeTreatment(distinctValues(own))),
      true,
    )
  }
  const several = async (message: string, columns: Column[], initialValues: string[] = []): Promise<string[]> =>
    columns.length === 0
      ? []
      : answer(
          ask.multiselect({
            message: `${message} (space marks, enter goes on)`,
            options: choices(columns),
            initialValues,
            required: false,
            maxItems: 12,
          }),
        )
  options.exclude = await several(
    'Leave any columns out?',
    free(),
    free(({ fault }) => !!fault).map(({ name }) => name),
  )
  taken.push(...options.exclude)
  options.categorical = await several(
    'Are any of these numbers really codes for categories?',
    free((own) => isNumeric(own) && distinctValues(own).length <= 12),
  )
  ask.outro('Roles are set.')
  return options
}
