import { formatBytes } from '../compile/footprint.js'
import type { Compared } from '../fit/validation/compare.js'
import { formatNumber, formatShare, layOut } from '../format.js'
import { readingSpecs } from '../options/reading.js'
import { pickOptions } from '../options/spec.js'
import { trainingSpecs } from '../options/training.js'
import { flagWords, shellWord } from '../report/sections/command.js'
import { curveNotes } from '../report/sections/curves.js'
import { measureName } from '../report/wording.js'
import { compare } from '../verbs.js'
import type { Flags } from './flags.js'
import { emit } from './terminal.js'
import { type JobFlags, loadJob } from './training.js'

/** Those that the table has room for; --json has them all. */
const SHOWN = [
  'auc',
  'errorRate',
  'logLoss',
  'concordance',
  'integratedBrier',
  'meanDeviance',
  'rmse',
  'rSquared',
  'meanRSquared',
  'checkLoss',
  'intervalCoverage',
  'calibrationSlope',
]

/** A share of the lowest integrated Brier score. */
const CLEARLY_WORSE = 0.01

function tableOf(models: Compared[]): string[][] {
  const keys = SHOWN.filter((key) => models.some(({ measures }) => key in measures))
  const rows = models.map(({ name, measures, errors, gzipped, microseconds }) => [
    name,
    ...keys.map((key) =>
      key in measures
        ? `${formatNumber(measures[key], 3)}${key in errors ? ` ± ${formatNumber(errors[key], 2)}` : ''}`
        : '',
    ),
    formatBytes(gzipped),
    formatNumber(microseconds, 2),
  ])
  return [['model', ...keys.map(measureName), 'gzipped', 'µs a row'], ...rows]
}

/** Says so when the model that ranks subjects best does not have the best curves. */
function curveWarning(models: Compared[]): string[] {
  const scored = models.filter(({ measures }) => 'concordance' in measures && 'integratedBrier' in measures)
  const [ranker] = scored.toSorted((a, b) => b.measures.concordance - a.measures.concordance)
  const [best] = scored.toSorted((a, b) => a.measures.integratedBrier - b.measures.integratedBrier)
  if (!ranker) return []
  const excess = ranker.measures.integratedBrier / best.measures.integratedBrier - 1
  if (!(excess > CLEARLY_WORSE && Number.isFinite(excess))) return []
  return [
    `The highest concordance is that of ${ranker.name}, but its integrated Brier score is ${formatShare(excess)} above that of ${best.name}. Concordance judges only the order of the risks: for probabilities, go by the Brier score.`,
  ]
}

export async function run([data]: [string], flags: Flags<'compare'> & JobFlags): Promise<void> {
  const { table, options } = await loadJob(data, flags, [])
  const { folds, weighted, grouped, ordered, span, models } = await compare(table, {
    ...options,
    outerFolds: flags.outerFolds,
  })
  const specs = { ...trainingSpecs, ...readingSpecs }
  const given = Object.entries(pickOptions(specs, flags)).filter(
    ([name, value]) => value !== undefined && value !== (specs[name as 'seed'] as { fallback?: unknown }).fallback,
  )
  const results = models.map(({ options: own, ...rest }) => ({
    ...rest,
    command: ['guide-train', shellWord(data), ...flagWords({ ...Object.fromEntries(given), ...own }).flags].join(' '),
  }))
  if (flags.json) return emit(`${JSON.stringify({ folds, weighted, grouped, ordered, span, models: results })}\n`)
  const notes = [
    `Each figure is a mean over ${folds} folds, with its standard error. Sizes are of one fold's model.`,
    ...(weighted ? ['Rows count by their weights.'] : []),
    ...(grouped ? ['Each group is held out whole.'] : []),
    ...(ordered ? [`Each fold is predicted by models that were fitted to rows of earlier ${options.order}.`] : []),
    ...curveNotes(span, 'competing' in options && options.competing ? options.event : undefined),
    ...curveWarning(models),
  ]
  const commands = {
    title: 'To train one',
    table: results.map(({ name, command }) => [name, command]),
    textColumns: [0, 1],
  }
  await emit(
    `${layOut({ title: ordered ? 'On later rows' : 'On held-out rows', table: tableOf(models), notes })}\n\n${layOut(commands)}\n`,
  )
}
