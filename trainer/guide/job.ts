/** Turns the answers in a batch file into the flags of one of our commands. */
import { InputError, quote } from '../../shared/errors.js'
import { parseDecimal } from '../../shared/values.js'
import { type Answer, chosenWords, listsChoices, parseBatch } from './batch.js'
import { CHOICES, Next, type Settings, VALUES } from './questions.js'

export interface Job {
  command: 'fit' | 'importance' | 'convert'
  data: string
  flags: Settings
}

const LISTS = ['quantiles', 'responseWeights']

function readAnswers(answers: Answer[], source: string): Settings {
  const settings: Settings = {}
  let awaited: string | undefined
  for (const answer of answers) {
    const { value, label, line } = answer
    const fail = (fault: string): never => {
      throw new InputError(`${source}, line ${line}: ${fault}`, 'unsupported_option')
    }
    if (!awaited && listsChoices(answer)) {
      const words =
        chosenWords(answer) ?? fail(`${quote(value)} is not one of the choices in (${label}); pick one of them`)
      const [, ...choices] =
        CHOICES.find(([question]) => question.test(label)) ??
        fail(`the option (${label}) is not supported; remove the line if its default will do`)
      const [, meaning] =
        choices.find(([pattern]) => pattern.test(words)) ??
        fail(`the choice ${quote(words)} is not supported; pick another`)
      if (meaning instanceof Next) awaited = meaning.setting
      else Object.assign(settings, meaning)
      continue
    }
    const [, setting, isText] = awaited
      ? [undefined, awaited]
      : (VALUES.find(([question]) => question.test(label)) ??
        fail(
          label
            ? `the option (${label}) is not supported; remove the line if its default will do`
            : `${quote(value)} has no label, so its meaning is unknown; restore the label`,
        ))
    awaited = undefined
    const numbers = value.split(/[\s,]+/).map(parseDecimal)
    if (!isText && (numbers.some(Number.isNaN) || (numbers.length > 1 && !LISTS.includes(setting))))
      fail(`${quote(value)} should be a number${label ? ` (${label})` : ''}`)
    if (setting === 'rootRank' && numbers[0] !== 1)
      fail('splitting the root on a variable other than the top-ranked one is not supported; set the rank to 1')
    settings[setting] = isText
      ? value
      : LISTS.includes(setting)
        ? [...((settings[setting] as number[]) ?? []), ...numbers]
        : numbers[0]
  }
  if (awaited) throw new InputError(`${source} ends where a value should follow; complete the file`)
  return settings
}

export function parseJob(text: string, source: string): Job {
  const {
    job,
    data,
    rootRank: _,
    variablesAs = 'splitVariables',
    variablesFile,
    selected = 'keepSelected',
    selectedFile,
    ...flags
  } = readAnswers(parseBatch(text, source), source)
  for (const [value, what] of [
    [job, 'the kind of job'],
    [data, 'the description file'],
    [flags.text, 'the output file'],
  ]) {
    if (value === undefined) throw new InputError(`${source} does not name ${what}; complete the file`)
  }
  if (variablesFile) flags[variablesAs as string] = variablesFile
  if (selectedFile) flags[selected as string] = selectedFile
  // GUIDE writes these even where they mean nothing: 0 for no limit, a fraction beside quantiles, and an SE with no pruning.
  if (flags.maxRegressors === 0) delete flags.maxRegressors
  if (flags.splitFraction !== undefined) delete flags.splitPoints
  if (flags.prune === 'none') delete flags.se
  // It also uses every subject of longitudinal data, whatever this answer is.
  if (flags.family === 'longitudinal') delete flags.completeRows
  if (job === 'importance') {
    flags.threshold = 'satterthwaite'
    flags.alpha ??= 0.01
  }
  return { command: job as Job['command'], data: data as string, flags: { preset: 'guide', ...flags } }
}
