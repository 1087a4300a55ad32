/** Turns the answers in a batch file into the flags of one of our commands. */
import { InputError, quote } from '../../shared/errors.js'
import { parseDecimal } from '../../shared/values.js'
import { type Answer, chosenWords, listsChoices, parseBatch } from './batch.js'
import { CHOICES, COSMETIC, Next, Notice, type Settings, VALUES } from './questions.js'

export interface Job {
  command: 'fit' | 'importance' | 'convert'
  data: string
  flags: Settings
  notices: string[]
}

const LISTS = ['quantiles', 'responseWeights', 'segmentBreaks']
/** From this version on, classes too are tested by quartiles, and a regressor with gaps gets an indicator of them. */
const LATER_RULES = 40
const UNKNOWN =
  'is not known here, and may change the model; give the job to guide-train fit, whose options the page on moving from GUIDE lists'

type Fail = (fault: string) => never

function meaningOf(answer: Answer, fail: Fail): Settings | Next | Notice {
  const { value, label } = answer
  const [, ...choices] = CHOICES.find(([question]) => question.test(label)) ?? []
  if (choices.length === 0 && COSMETIC.test(label))
    return new Notice("the diagram's looks are passed over; guide-train show has options for them")
  const words = chosenWords(answer) ?? fail(`${quote(value)} is not one of the choices in (${label}); pick one of them`)
  if (choices.length === 0)
    return /default/.test(words)
      ? new Notice(`the question (${label}) is not known here; its answer is the default`)
      : fail(`the question (${label}) ${UNKNOWN}`)
  return (
    choices.find(([pattern]) => pattern.test(words))?.[1] ??
    fail(`the choice ${quote(words)} is not supported; another choice would fit another model`)
  )
}

/** The lines after a choice of custom segments give their number and their limits. */
function settingOf(
  { value, label }: Answer,
  { segmentBreaks }: Settings,
  fail: Fail,
): [setting: string | undefined, isText?: true] {
  if (segmentBreaks && /^number of.*(groups|segments)/.test(label)) return [undefined]
  if (segmentBreaks && /^$|cut|break|bound|end ?point|limit|t value/.test(label)) return ['segmentBreaks']
  const [, setting, isText] = VALUES.find(([question]) => question.test(label)) ?? []
  if (setting) return [setting, isText]
  return fail(
    label
      ? `the question (${label}) ${UNKNOWN}`
      : `${quote(value)} has no label, so its meaning is unknown; restore the label`,
  )
}

function readAnswers(answers: Answer[], source: string, notices: string[]): Settings {
  const settings: Settings = {}
  let awaited: string | undefined
  for (const answer of answers) {
    const { value, label, line } = answer
    const fail: Fail = (fault) => {
      throw new InputError(`${source}, line ${line}: ${fault}`, 'unsupported_option')
    }
    const isCosmetic = COSMETIC.test(label) && !VALUES.some(([question]) => question.test(label))
    if (!awaited && (listsChoices(answer) || isCosmetic)) {
      const meaning = meaningOf(answer, fail)
      if (meaning instanceof Next) awaited = meaning.setting
      else if (meaning instanceof Notice) notices.push(`${source}, line ${line}: ${meaning.message}`)
      else Object.assign(settings, meaning)
      continue
    }
    const [setting, isText] = awaited ? [awaited] : settingOf(answer, settings, fail)
    awaited = undefined
    if (!setting) continue
    const numbers = value.split(/[\s,]+/).map(parseDecimal)
    if (!isText && (numbers.some(Number.isNaN) || (numbers.length > 1 && !LISTS.includes(setting))))
      fail(`${quote(value)} should be a number${label ? ` (${label})` : ''}`)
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
  const notices: string[] = []
  const {
    job,
    data,
    variablesAs = 'splitVariables',
    variablesFile,
    selected = 'keepSelected',
    selectedFile,
    ...flags
  } = readAnswers(parseBatch(text, source), source, notices)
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
  if (flags.prune === 'none') for (const name of ['se', 'folds']) delete flags[name]
  // It also uses every subject of longitudinal data, whatever this answer is.
  if (flags.family === 'longitudinal') delete flags.completeRows
  if (flags.rootRank === 1) delete flags.rootRank
  const isLater = Number(flags.guideVersion) >= LATER_RULES
  if (isLater) flags.grouping = 'quartiles'
  if (isLater && /multiple|stepwise/.test(String(flags.nodeModel))) flags.missingRegressors ??= 'indicator'
  if (job === 'importance') {
    flags.threshold = 'satterthwaite'
    flags.alpha ??= 0.01
  }
  return { command: job as Job['command'], data: data as string, flags: { preset: 'guide', ...flags }, notices }
}
