/** A model's measures on rows whose outcomes are known. */
import { quote } from '../../../shared/errors.js'
import type { FamilyName, Model } from '../../../shared/model.js'
import type { Diagnostic } from '../../../shared/training.js'
import type { Source } from '../../data/io/source.js'
import { type Data, isTable, recordsOf } from '../../data/objects.js'
import { openRecords } from '../../data/read.js'
import { definitionOf } from '../../families/index.js'
import { rowsIn } from '../../families/measures.js'
import { type ReadOptions, readingSpecs } from '../../options/reading.js'
import { checkOptions, pickOptions } from '../../options/spec.js'
import { evaluateSpecs, type OutcomeOptions } from '../../options/verbs.js'
import { readCases } from './cases.js'
import type { Sampling } from './sampling.js'
import { bootstrapIntervals } from './uncertainty.js'

export type EvaluateOptions = OutcomeOptions &
  ReadOptions & {
    /** Adds `plots`: the points of the calibration plot and its like. */
    plots?: boolean
    onWarning?(message: string): void
    signal?: AbortSignal
  }

/** The other fields are the family's measures, such as `rmse` or `auc`. */
export interface Evaluation extends Record<string, unknown> {
  family: FamilyName
  rows: number
  sampling?: Sampling
  /** 95% intervals, by measure. */
  intervals: Record<string, [number, number]>
  plots?: Diagnostic[]
}

export async function evaluateModel(
  model: Model,
  data: Data | Source,
  { plots, onWarning = () => {}, signal, ...options }: EvaluateOptions,
): Promise<Evaluation> {
  const given = checkOptions({ ...evaluateSpecs, ...readingSpecs }, options)
  const notes: string[] = []
  const records =
    Array.isArray(data) || isTable(data)
      ? recordsOf(data)
      : await openRecords(data, pickOptions(readingSpecs, given), notes)
  const { cases, sampling } = await readCases(model, { ...records, signal }, given, notes, onWarning)
  const { measure, diagnose } = definitionOf(model)
  const measures = measure(model, cases)
  const result = {
    family: model.family,
    rows: rowsIn(cases),
    ...(Object.keys(sampling).length > 0 && { sampling }),
    ...measures,
    intervals: await bootstrapIntervals(cases, (own) => (own === cases ? measures : measure(model, own)), signal),
  }
  const unknown = 'classes' in model ? (result as { classes?: string[] }).classes?.slice(model.classes.length) : []
  if (unknown?.length)
    notes.push(`the model does not know the labels ${unknown.map(quote).join(', ')}, so their rows count as errors`)
  if (sampling.group && cases.every(({ group }) => group === cases[0].group) && result.rows > 1)
    notes.push(
      `${quote(sampling.group)} makes one group of all the rows, so there are no intervals; --group "" takes the rows as independent`,
    )
  for (const note of notes) onWarning(note)
  return plots ? { ...result, plots: diagnose?.(model, cases) ?? [] } : result
}
