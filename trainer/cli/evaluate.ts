import { sourceName } from '../data/io/source.js'
import { readingSpecs } from '../options/reading.js'
import { pickOptions } from '../options/spec.js'
import { evaluateSpecs, reviewSpecs } from '../options/verbs.js'
import { evaluationPage, evaluationReport } from '../report/evaluation/index.js'
import { evaluate } from '../verbs.js'
import type { Flags, ReadingFlags } from './flags.js'
import { readModel } from './model-file.js'
import { emit, save, warn } from './terminal.js'
import { protectInputs } from './write.js'

export async function run([modelPath, data]: [string, string], flags: Flags<'evaluate'> & ReadingFlags): Promise<void> {
  const model = await readModel(modelPath, true)
  await protectInputs([flags.report], [modelPath, data])
  const options = pickOptions({ ...evaluateSpecs, ...reviewSpecs, ...readingSpecs }, flags)
  const { plots, ...result } = await evaluate(model, data, { ...options, plots: !!flags.report, onWarning: warn })
  if (flags.report) await save(flags.report, evaluationPage(model, { ...result, plots }, sourceName(data)))
  await emit(flags.json ? `${JSON.stringify(result)}\n` : evaluationReport(model, result))
}
