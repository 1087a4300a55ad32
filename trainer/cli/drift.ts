import { InputError } from '../../shared/errors.js'
import type { Model } from '../../shared/model.js'
import { type Profile, profileOf } from '../../shared/profile.js'
import { openBytes } from '../data/io/bytes.js'
import { sourceName } from '../data/io/source.js'
import { decodeText } from '../data/io/text.js'
import { judgeDrift, type Observed } from '../fit/drift/drift.js'
import { isLog, observeLog } from '../fit/drift/log.js'
import { observeTable } from '../fit/drift/table.js'
import { LEAST_PROFILED_ROWS } from '../fit/model/profile.js'
import { readingSpecs } from '../options/reading.js'
import { pickOptions } from '../options/spec.js'
import { driftPage, driftReport } from '../report/drift.js'
import type { Flags, ReadingFlags } from './flags.js'
import { readModel } from './model-file.js'
import { rereadable } from './rereadable.js'
import { emit, save, warn } from './terminal.js'
import { protectInputs } from './write.js'

/** Apart from 1 and 2, which say that the check itself failed. */
const DRIFTED = 3

async function observe(model: Model, profile: Profile, path: string, flags: ReadingFlags): Promise<Observed> {
  const [file, source] = [await rereadable(path), sourceName(path)]
  const bytes = await openBytes(file, flags.maxUnpacked)
  // PowerShell redirects output as UTF-16, which has a zero beside each character.
  if (isLog(bytes.head.toString('latin1').replaceAll('\0', ''), model))
    return observeLog(model, profile, (await decodeText(bytes, source, flags.encoding, [])).all, source, warn)
  for await (const _ of bytes.all) break
  return observeTable(model, profile, file, pickOptions(readingSpecs, flags), warn)
}

export async function run([modelPath, path]: [string, string], flags: Flags<'drift'> & ReadingFlags): Promise<void> {
  const model = await readModel(modelPath)
  const profile = profileOf(model)
  if (!profile)
    throw new InputError(
      model.profile
        ? `${modelPath}: its profile of the training rows is damaged; train it again`
        : `${modelPath} keeps no profile of its training rows, since it is from an earlier release or had fewer than ${LEAST_PROFILED_ROWS}; train it again`,
    )
  await protectInputs([flags.report], [modelPath, path])
  const drift = judgeDrift(model, profile, await observe(model, profile, path, flags))
  if (flags.report) await save(flags.report, driftPage(model, drift, sourceName(path)))
  if (drift.flagged) process.exitCode = DRIFTED
  await emit(flags.json ? `${JSON.stringify(drift)}\n` : driftReport(model, drift, sourceName(path)))
}
