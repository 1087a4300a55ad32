import { quote } from '../../shared/errors.js'
import { openRecords } from '../data/read.js'
import { definitionOf } from '../families/index.js'
import { rowsIn } from '../families/measures.js'
import { readCases } from '../fit/validation/cases.js'
import { bootstrapIntervals } from '../fit/validation/uncertainty.js'
import { readingSpecs } from '../options/reading.js'
import { pickOptions } from '../options/spec.js'
import { evaluationPage, evaluationReport } from '../report/evaluation.js'
import type { Flags, ReadingFlags } from './flags.js'
import { readModel } from './model-file.js'
import { emit, save, warn } from './terminal.js'
import { protectInputs } from './write.js'

export async function run([modelPath, data]: [string, string], flags: Flags<'evaluate'> & ReadingFlags): Promise<void> {
  const model = await readModel(modelPath, true)
  await protectInputs([flags.report], [modelPath, data])
  const notes: string[] = []
  const records = await openRecords(data, pickOptions(readingSpecs, flags), notes)
  const { cases, sampling } = await readCases(model, records, flags, notes)
  const { measure, diagnose } = definitionOf(model)
  const measures = measure(model, cases)
  const result = {
    family: model.family,
    rows: rowsIn(cases),
    ...(Object.keys(sampling).length > 0 && { sampling }),
    ...measures,
    intervals: bootstrapIntervals(cases, (own) => (own === cases ? measures : measure(model, own))),
  }
  const unknown = 'classes' in model ? (result as { classes?: string[] }).classes?.slice(model.classes.length) : []
  if (unknown?.length)
    notes.push(`the model does not know the labels ${unknown.map(quote).join(', ')}, so their rows count as errors`)
  if (sampling.group && cases.every(({ group }) => group === cases[0].group) && result.rows > 1)
    notes.push(
      `${quote(sampling.group)} makes one group of all the rows, so there are no intervals; --group "" takes the rows as independent`,
    )
  const entry = model.training?.options.entry
  if (entry !== undefined)
    notes.push(
      `concordance and the calibration slope allow for delayed entry at ${quote(entry)}, where a row has one; Brier scores and the calibration plot take every row as followed from time 0`,
    )
  notes.forEach(warn)
  if (flags.report)
    await save(flags.report, evaluationPage(model, result, diagnose?.(model, cases) ?? [], records.source))
  await emit(flags.json ? `${JSON.stringify(result)}\n` : evaluationReport(model, result))
}
