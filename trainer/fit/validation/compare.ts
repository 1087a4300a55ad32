/** The kinds of model that suit a response, measured on the same outer folds. Each is tuned within its training part. */

import { canonicalText } from '../../../shared/api.js'
import { InputError } from '../../../shared/errors.js'
import { predictorFor } from '../../../shared/predictor.js'
import type { Data } from '../../data/objects.js'
import { definitionOf } from '../../families/index.js'
import type { Schedule, Span } from '../../families/measures.js'
import { timesToAsk } from '../../families/survival/forecasts.js'
import { Buffer, gzippedSize } from '../../host/index.js'
import { checkOptions, type OptionsOf } from '../../options/spec.js'
import type { GivenOptions } from '../../options/training.js'
import { compareSpecs } from '../../options/verbs.js'
import { assignFolds, type Folds, splitFold } from '../../problem/design/folds.js'
import { varianceOf } from '../../problem/design/variance.js'
import { weightedMean } from '../../stats/metrics.js'
import { gather, indices, sum } from '../../stats/order.js'
import { seededRandom } from '../../stats/random.js'
import { leakFindings } from '../findings/leaks/index.js'
import type { Watchers } from '../jobs.js'
import type { Prepared } from '../prepare/prepare.js'
import { prepareFrom, type TrainOptions } from '../train.js'
import { addForecasts, scheduleFor } from './curves.js'
import { casesOf, numbersIn } from './held-out.js'
import { refits } from './refits.js'
import { NOT_OF_THE_MODEL } from './uncertainty.js'

export interface Compared {
  name: string
  /** What it adds to the options that were given. */
  options: GivenOptions
  /** Means over the folds, each counting for the weight of its rows, and their standard errors. */
  measures: Record<string, number>
  errors: Record<string, number>
  /** Of the compiled JSON of a fold's model. */
  bytes: number
  gzipped: number
  microseconds: number
}

export type CompareOptions = TrainOptions & OptionsOf<typeof compareSpecs>

export interface Comparison {
  folds: number
  weighted: boolean
  grouped: boolean
  /** Set when each fold's rows come after those that its models were trained on. */
  ordered?: true
  /** For survival: what every model's integrated Brier score is over. */
  span?: Span
  models: Compared[]
}

function contenders({ problem }: Prepared): Record<string, GivenOptions> {
  const { nodeModels, roles } = definitionOf(problem)
  const { priors, costs } = problem.options
  const logistic = roles.response === 'class' && problem.response.classes.length === 2 && !priors && !costs
  return {
    'no predictors': { nodeModel: 'constant', maxDepth: 0 },
    tree: {},
    ...((logistic || nodeModels.includes('multiple')) && {
      'linear leaves': { ...(logistic && { family: 'logistic' }), nodeModel: 'multiple' },
    }),
    forest: { ensemble: 'forest' },
    boosting: { ensemble: 'boosting' },
  }
}

interface Score {
  measures: Record<string, number>
  /** Of the fold's rows. */
  weight: number
}

/** No group is in two folds, so the folds can be taken for the units that were sampled. */
function overFolds(scores: Score[], key: string): { mean: number; error: number } {
  const known = scores.filter(({ measures }) => key in measures)
  const values = Float64Array.from(known, ({ measures }) => measures[key])
  const weight = Float64Array.from(known, (score) => score.weight)
  const mean = weightedMean(values, weight)
  const influence = values.map((value, k) => (weight[k] * (value - mean)) / sum(weight))
  return { mean, error: Math.sqrt(varianceOf({ weight }, indices(known.length), influence)?.variance ?? Number.NaN) }
}

async function measureOn(
  prepared: Prepared,
  folds: Folds,
  schedule: Schedule | undefined,
  name: string,
  watchers: Watchers,
): Promise<Omit<Compared, 'name' | 'options'>> {
  const { problem } = prepared
  const scores: Score[] = []
  let [text, fastest] = ['', Number.POSITIVE_INFINITY]
  for await (const { model, held, rows } of refits(prepared, folds, name, watchers)) {
    const predictor = predictorFor(model)
    const start = performance.now()
    const usual = predictor.predictMany(rows)
    fastest = Math.min(fastest, (performance.now() - start) / rows.length)
    const predictions = schedule ? predictor.predictMany(rows, { times: timesToAsk(schedule) }) : usual
    const cases = casesOf(
      problem,
      predictions.map((prediction, i) => ({ row: held[i], prediction })),
    )
    if (schedule) addForecasts(cases, model, schedule)
    const { weight } = problem.design
    scores.push({
      measures: numbersIn(definitionOf(problem).measure(model, cases)),
      weight: weight ? sum(gather(weight, held)) : held.length,
    })
    text = canonicalText(model)
  }
  const keys = [...new Set(scores.flatMap(({ measures }) => Object.keys(measures)))].filter(
    (key) => !NOT_OF_THE_MODEL.includes(key),
  )
  const each = (summary: 'mean' | 'error'): Record<string, number> =>
    numbersIn(Object.fromEntries(keys.map((key) => [key, overFolds(scores, key)[summary]])))
  return {
    measures: each('mean'),
    errors: each('error'),
    bytes: Buffer.byteLength(text),
    gzipped: gzippedSize(text),
    microseconds: 1000 * fastest,
  }
}

export async function compareModels(data: Data, { outerFolds, ...given }: CompareOptions): Promise<Comparison> {
  const { outerFolds: foldCount } = checkOptions(compareSpecs, { outerFolds })
  const plain = await prepareFrom(data, given)
  const { problem, table } = plain
  const { lossOnly, roles } = definitionOf(problem)
  if (lossOnly || roles.response === 'arm')
    throw new InputError(
      `the ${problem.family} family has no measures to compare by; fit it, and read its report`,
      'invalid_option',
    )
  const folds = assignFolds(problem.rows, problem.design, foldCount, seededRandom(problem.options.seed, 'test'))
  if (folds.count === 0) throw new InputError(`${table.source} has too few rows to hold any out`)
  const heldRows = Array.from(indices(folds.count), (fold) => splitFold(problem.rows, folds, fold).held)
  const schedule = scheduleFor(problem, heldRows)
  const models: Compared[] = []
  let last = plain
  for (const [name, options] of Object.entries(contenders(plain))) {
    const prepared = await prepareFrom(table, { ...given, ...options, onWarning: undefined }).catch((error) => {
      if (!(error instanceof InputError)) throw error
      if (error.field !== 'ensemble') given.onWarning?.(`${name} was left out: ${error.message}`)
    })
    if (!prepared) continue
    models.push({ name, options, ...(await measureOn(prepared, folds, schedule, name, given)) })
    last = prepared
  }
  // The most flexible model gains most from held-out rows that are too easy.
  for (const { message } of (await leakFindings(last, undefined, given)).findings) given.onWarning?.(message)
  return {
    folds: folds.count,
    weighted: !!problem.design.weight,
    grouped: !!problem.design.groups,
    ...(problem.design.order && { ordered: true }),
    ...(schedule && { span: { from: schedule.from, to: schedule.to } }),
    models,
  }
}
