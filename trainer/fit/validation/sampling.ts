/** The weights, counts and groups of the rows that a model is evaluated on. */
import { InputError, quote } from '../../../shared/errors.js'
import type { Input, Model } from '../../../shared/model.js'
import type { Row } from '../../../shared/prediction.js'
import type { Records } from '../../data/records.js'
import type { Case } from '../../families/measures.js'
import { matchName } from '../../options/names.js'
import type { OutcomeOptions } from '../../options/verbs.js'

const PARTS = ['weight', 'count', 'group'] as const
type Part = (typeof PARTS)[number]

/** The column that was used for each part. */
export type Sampling = Partial<Record<Part, string>>

const WITHOUT: Record<Part, string> = {
  weight: 'the measures are not weighted',
  count: 'each row counts once',
  group: 'the intervals take the rows as independent',
}

const NUMBERS = {
  weight: { holds: (value: number) => value >= 0 && Number.isFinite(value), rule: 'a number, and not negative' },
  count: { holds: (value: number) => value >= 0 && Number.isSafeInteger(value), rule: 'a whole number of rows' },
}

function trainedWith({ training }: Model): Sampling {
  const { count, group, subject } = (training?.options ?? {}) as Record<string, string | undefined>
  return { weight: training?.columns.find(({ role }) => role === 'w')?.name, count, group: group ?? subject }
}

interface Wanted {
  part: Part
  name: string
  /** By an option. A column that only the model names is dropped with a warning if it cannot be used. */
  named: boolean
  /** By case. */
  cells: unknown[]
  /** The first value that cannot be used. */
  fault?: string
}

/** Gathers the columns' cells case by case, since whether a streamed file has a column is known only at its end. */
export class SamplingReader {
  private readonly columns: Wanted[]
  /** The columns that options name. */
  readonly required: string[]

  constructor(model: Model, given: OutcomeOptions) {
    const usual = trainedWith(model)
    const taken = PARTS.map((part) => given[part])
    this.columns = PARTS.flatMap((part) => {
      const name = given[part] ?? (taken.includes(usual[part]) ? undefined : usual[part])
      return name ? [{ part, name, named: given[part] !== undefined, cells: [] }] : []
    })
    this.required = this.columns.filter(({ named }) => named).map(({ name }) => name)
  }

  /** The columns as inputs, apart from those that are read already. */
  inputsBeside(inputs: Input[]): Input[] {
    return this.columns
      .filter(({ name }) => !inputs.some((input) => input.name === name))
      .map(({ part, name }) =>
        part === 'group' ? { name, kind: 'categorical', levels: [] } : { name, kind: 'numeric' },
      )
  }

  add(row: Row, place: () => string): void {
    for (const column of this.columns) {
      const { part, name, cells } = column
      const cell = Object.hasOwn(row, name) ? row[name] : null
      cells.push(cell)
      if (part !== 'group' && cell !== null && !NUMBERS[part].holds(Number(cell)))
        column.fault ??= `${place()}, column ${quote(name)}: a ${part} must be ${NUMBERS[part].rule}`
    }
  }

  private usable({ source, names }: Records, notes: string[]): Wanted[] {
    return this.columns.filter(({ part, name, named, cells, fault }) => {
      const problem =
        matchName(name, names, source) < 0
          ? `${source} has no column ${quote(name)}, which gave each row's ${part} in training`
          : (fault ??
            (cells.some((cell) => (part === 'group' ? cell !== null : Number(cell) > 0))
              ? undefined
              : `${source}, column ${quote(name)}: no row with an outcome has a ${part}${part === 'group' ? '' : ' above zero'}`))
      if (problem && named) throw new InputError(`${problem}; correct it, or check --${part}`)
      if (problem) notes.push(`${problem}, so ${WITHOUT[part]}; --${part} names another column`)
      return !problem
    })
  }

  /** As in training, a row of zero or missing weight or count is left out, and a row without a group stands alone. */
  apply(all: Case[], records: Records, notes: string[]): { cases: Case[]; sampling: Sampling } {
    const used = this.usable(records, notes)
    for (const { part, cells } of used) {
      const numbers = new Map<unknown, number>()
      cells.forEach((cell, i) => {
        if (part !== 'group') all[i][part] = Number(cell)
        else if (cell !== null) all[i].group = numbers.get(cell) ?? numbers.set(cell, numbers.size).size - 1
      })
    }
    const cases = all.filter(({ weight, count }) => weight !== 0 && count !== 0)
    if (cases.length === 0)
      throw new InputError(`${records.source} has no row with both a weight and a count; check --weight and --count`)
    if (cases.length < all.length)
      notes.push(`${all.length - cases.length} of the rows have a zero or missing weight or count, and were left out`)
    return { cases, sampling: Object.fromEntries(used.map(({ part, name }) => [part, name])) }
  }
}
