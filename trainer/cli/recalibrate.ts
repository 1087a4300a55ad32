import { InputError } from '../../shared/errors.js'
import { recalibrateModel } from '../fit/recalibrate/index.js'
import { readingSpecs } from '../options/reading.js'
import { pickOptions } from '../options/spec.js'
import { recalibrateSpecs } from '../options/verbs.js'
import { recalibrationReport } from '../report/recalibration.js'
import type { Flags, ReadingFlags } from './flags.js'
import { readModel } from './model-file.js'
import { emit, save, warn } from './terminal.js'
import { protectInputs } from './write.js'

export async function run(
  [modelPath, data]: [string, string],
  flags: Flags<'recalibrate'> & ReadingFlags,
): Promise<void> {
  if (!flags.out) throw new InputError('name the file for the recalibrated model with --out')
  await protectInputs([flags.out], [modelPath, data])
  const options = pickOptions({ ...recalibrateSpecs, ...readingSpecs }, flags)
  const { model, rows, moves } = await recalibrateModel(await readModel(modelPath, true), data, {
    ...options,
    onWarning: warn,
  })
  await save(flags.out, `${JSON.stringify(model)}\n`)
  await emit(flags.json ? `${JSON.stringify({ rows, scores: moves })}\n` : recalibrationReport(model, rows, moves))
}
