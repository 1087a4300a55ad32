/** Runs a GUIDE batch file as the command that it amounts to. */

import { existsSync } from 'node:fs'
import { dirname, isAbsolute, join } from 'node:path'
import { InputError } from '../../shared/errors.js'
import { sourceName } from '../data/io/source.js'
import { readText } from '../data/io/text.js'
import { FORMATS } from '../guide/formats.js'
import { parseJob } from '../guide/job.js'
import { readingSpecs } from '../options/reading.js'
import { checkOptions } from '../options/spec.js'
import { run as convert } from './convert.js'
import { run as fit } from './fit.js'
import { fitFiles, specs } from './flags.js'
import { run as importance } from './importance.js'
import { emit, save, warn } from './terminal.js'
import { protectInputs } from './write.js'

/** GUIDE's importance scores come from one tree of this many levels, which some versions also draw. */
const SCORING_LEVELS = 4

export async function run([path = '-']: [string | undefined]): Promise<void> {
  const source = sourceName(path)
  const { command, data: named, flags: asked, notices } = parseJob(await readText(path), source)
  notices.forEach(warn)
  // GUIDE reads and writes in the current folder. Inputs that are not there are looked for beside the batch file.
  const locate = (file: string): string => (existsSync(file) || isAbsolute(file) ? file : join(dirname(path), file))
  const flags = { ...checkOptions(readingSpecs, {}), ...asked, batch: true } as Record<string, unknown>
  for (const name of ['test', 'priors', 'costs'])
    if (typeof flags[name] === 'string' && !/^(equal|estimated)$/.test(flags[name])) flags[name] = locate(flags[name])
  const data = locate(named)
  const text = flags.text as string
  const execute = (name: typeof command, given: object): Promise<void> =>
    ({ fit, importance, convert })[name]([data], given as never)
  if (command === 'fit') flags.out = `${text.replace(/\.[^./\\]*$/, '')}.model.json`
  const files = [...new Set([...Object.keys(fitFiles), ...Object.keys(specs.importance), 'converted'])].flatMap(
    (name) => (typeof flags[name] === 'string' ? [flags[name]] : []),
  )
  await protectInputs(files, [path, data])

  try {
    if (command === 'convert') {
      const to = Object.keys(FORMATS)[Number(flags.formatNumber) - 1]
      if (!to || !flags.converted)
        throw new InputError('a conversion needs a format from 1 to 11 and the name of the new file')
      await execute('convert', { ...flags, to, out: flags.converted, classes: flags.family === 'classification' })
      await save(text, `Converted ${named} to ${flags.converted} in the ${to} format.\n`)
    } else await execute(command, flags)
    const { latex, splitVariables, variableNames } = flags
    if (command === 'importance' && (latex || splitVariables || variableNames)) {
      await execute('fit', {
        ...flags,
        dif: undefined,
        text: undefined,
        quiet: true,
        prune: 'none',
        maxDepth: flags.maxDepth ?? SCORING_LEVELS,
      })
    }
  } catch (error) {
    throw error instanceof InputError && error.code === 'invalid_option'
      ? new InputError(`${source}: ${error.message}`)
      : error
  }
  await emit(`Wrote ${files.join(', ')}\n`)
}
