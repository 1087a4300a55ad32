/**
 * A fit measures itself on the rows that chose its size, depth or rounds, or out of bag. Where that would mislead, the
 * whole fit is repeated in outer folds, and those give the held-out figures.
 */
import { InputError } from '../../../shared/errors.js'
import type { Leaf, Model } from '../../../shared/model.js'
import type { Prediction } from '../../../shared/prediction.js'
import { predictorFor } from '../../../shared/predictor.js'
import type { Training } from '../../../shared/training.js'
import type { Case } from '../../families/measures.js'
import { timesToAsk } from '../../families/survival/forecasts.js'
import { FORWARD_FOLDS } from '../../options/groups/growth.js'
import { assignFolds, splitFold } from '../../problem/design/folds.js'
import { effectiveEvents } from '../../problem/information.js'
import type { Problem } from '../../problem/problem.js'
import { weightedMean } from '../../stats/metrics.js'
import { indices, joined } from '../../stats/order.js'
import { seededRandom } from '../../stats/random.js'
import type { Watchers } from '../jobs.js'
import { fitModel } from '../learners.js'
import type { Prepared } from '../prepare/prepare.js'
import { predictsCurves, scheduleFor } from './curves.js'
import { lossStatistics, meanSupport } from './ensemble.js'
import {
  type Amendment,
  MOST_ROWS,
  measureAt,
  measuredRows,
  type Numbers,
  numbersIn,
  type Predicted,
} from './held-out.js'
import { refits } from './refits.js'
import { CHANCE, skillOf } from './skill.js'

export type Trained = Model & { training: Training }

const OUTER_FOLDS = 5
/** The best of several choices gains about one standard error by chance. With more events, that is too little to matter. */
const MOST_EVENTS = 600
const MOST_ROWS_TO_REFIT = 20_000
/** A measure this many margins of error above chance owes its choices to the signal. */
const CLEAR_SIGNAL = 2

/** Out-of-bag rows are not later rows, and boosting's folds share one baseline hazard, from rows of every date. */
const seesLaterRows = (problem: Problem): boolean =>
  !!problem.design.order &&
  !!problem.options.ensemble &&
  (problem.options.ensemble !== 'boosting' || predictsCurves(problem))

function mayBeLuck(problem: Problem, { inputs, training }: Trained): boolean {
  const skill = skillOf(training.heldOut)
  if (!skill || inputs.length === 0 || problem.treatment !== undefined || problem.options.prune === 'test') return false
  if (problem.rows.length > MOST_ROWS_TO_REFIT || effectiveEvents(problem) > MOST_EVENTS) return false
  return skill.value - skill.chance < CLEAR_SIGNAL * (skill.value - skill.low)
}

/**
 * A fold's model leans away from the rows that it lacks. So ranks are compared only within a fold: across folds, even a
 * model with no predictors would seem worse than chance.
 */
function ranksWithinFolds(folds: Case[][], measure: (cases: Case[]) => Numbers): Numbers {
  const measures = folds.flatMap((cases) => (cases.length > 1 ? [{ size: cases.length, values: measure(cases) }] : []))
  const keys = Object.entries(CHANCE).flatMap(([key, chance]) => (chance > 0 ? [key] : []))
  const meanOf = (key: string): number => {
    const known = measures.filter(({ values }) => key in values)
    return weightedMean(
      known.map(({ values }) => values[key]),
      known.map(({ size }) => size),
    )
  }
  return numbersIn(Object.fromEntries(keys.map((key) => [key, meanOf(key)])))
}

/**
 * A share explained compares the loss with that of the rows' own mean. The mean of the other folds, which is all that a
 * model could know, has a larger loss by this factor, and is the fair thing to compare with (Hawinkel et al. 2023).
 */
function againstHeldOutMean(values: Numbers, rows: number, folds: number): Numbers {
  const factor = (1 + folds / (folds - 1) / rows) / (1 - 1 / rows)
  const keys = Object.entries(CHANCE).flatMap(([key, chance]) => (chance === 0 && key in values ? [key] : []))
  return Object.fromEntries(keys.map((key) => [key, 1 - (1 - values[key]) / factor]))
}

const leafOf = (model: Model, { prediction, probabilities }: Prediction): Leaf =>
  'classes' in model ? model.classes.flatMap((name, j) => [j, probabilities?.[name] ?? 0]) : (prediction as number)

async function measureInOuterFolds(prepared: Prepared, model: Trained, watchers: Watchers): Promise<Trained> {
  const { problem } = prepared
  const { rows, design, options } = problem
  const most = design.order ? FORWARD_FOLDS : OUTER_FOLDS
  const folds = assignFolds(rows, design, most, seededRandom(options.seed, 'test'))
  const sampleOf = (held: Int32Array): Int32Array =>
    measuredRows(problem, held, Math.ceil((2 * MOST_ROWS * held.length) / rows.length))
  const heldRows = joined(
    Array.from(indices(folds.count), (fold) => sampleOf(splitFold(rows, folds, fold).held)),
  ).sort()
  if (heldRows.length === 0) return model
  const schedule = scheduleFor(problem, [heldRows])
  const byFold: Predicted[][] = []
  for await (const own of refits(prepared, folds, 'validation', watchers, sampleOf)) {
    const predictions = predictorFor(own.model).predictMany(own.rows, schedule && { times: timesToAsk(schedule) })
    byFold.push(predictions.map((prediction, i) => ({ row: own.held[i], prediction })))
  }
  const all = byFold.flat()
  const foldOf = new Map(byFold.flatMap((held, fold) => held.map(({ row }) => [row, fold])))
  const amend: Amendment = (values, cases, own, measure) => ({
    ...againstHeldOutMean(values, rows.length, folds.count),
    ...(skillOf(values)?.chance &&
      ranksWithinFolds(
        byFold.map((_, fold) => cases.filter((_, i) => foldOf.get(own[i]) === fold)),
        measure,
      )),
  })
  const training = {
    ...model.training,
    ...measureAt(schedule, problem, model, all, design.order ? undefined : amend),
    outerFolds: folds.count,
  }
  if (!options.ensemble) return { ...model, training }

  const predictions = new Map(all.map(({ row, prediction }) => [row, prediction]))
  const held = { rows: heldRows, leafAt: (row: number) => leafOf(model, predictions.get(row) as Prediction) }
  const { oobLoss: _, ...statistics } = lossStatistics(problem, model, held)
  const support = design.order && meanSupport(problem, held)
  return { ...model, ...(support && { support }), training: { ...training, ...statistics } }
}

/**
 * A model that reads no input is at chance by its nature, whatever its folds' trees happened to score. On later rows or a
 * test sample that holds only for its ranking, since its level can be wrong.
 */
function atChance(model: Trained, { design, options }: Problem): Trained {
  const ranksOnly = !!design.order || options.prune === 'test'
  const { calibrationSlope: _, ...heldOut } = model.training.heldOut ?? {}
  const intervals = { ...(heldOut.intervals as Record<string, unknown>) }
  for (const [key, chance] of Object.entries(CHANCE)) {
    if (ranksOnly && chance === 0) continue
    if (typeof heldOut[key] === 'number') heldOut[key] = chance
    delete intervals[key]
  }
  return { ...model, training: { ...model.training, heldOut: { ...heldOut, intervals } } }
}

export async function fitAndValidate(prepared: Prepared, watchers: Watchers): Promise<Trained> {
  const { problem } = prepared
  const model = (await fitModel(prepared, watchers)) as Trained
  if (!model.training.heldOut) return model
  if (seesLaterRows(problem)) return measureInOuterFolds(prepared, model, watchers)
  if (model.inputs.length === 0) return atChance(model, problem)
  if (!mayBeLuck(problem, model)) return model
  return measureInOuterFolds(prepared, model, watchers).catch((error) => {
    // The rows of a fold may be too few for options that the whole table can bear.
    if (!(error instanceof InputError)) throw error
    watchers.onWarning?.(
      `the held-out figures may flatter the model, since it cannot be fitted again on part of the rows: ${error.message}`,
    )
    return model
  })
}
