import { InputError } from '../../../shared/errors.js'
import type { CategoricalColumn } from '../../data/table.js'
import { formatNumber } from '../../format.js'
import type { Options } from '../../options/training.js'
import type { Frame } from '../../problem/frame.js'
import type { Response } from '../../problem/problem.js'
import type { Roles } from '../../problem/roles.js'
import { extent, sum } from '../../stats/order.js'
import type { Definition } from '../definition.js'
import { leastSquares } from '../least-squares/definition.js'
import { eventsIn, predictedOf, subjectsOf, weightsOf } from '../measures.js'
import { MEAN, type Quantity } from '../quantities.js'
import { concordance } from '../survival/concordance.js'
import { followUpOf } from '../survival/follow-up.js'
import { readTimes } from '../survival/times.js'
import { censoringWeights } from './censoring.js'

function byArm(frame: Frame, roles: Roles, rows: Int32Array): Int32Array[] {
  const [treatment] = roles.having('r')
  if (!treatment) return [rows]
  const { codes, levels } = frame.whole(treatment) as CategoricalColumn
  return levels.map((_, arm) => rows.filter((row) => codes[row] === arm)).filter((own) => own.length > 0)
}

/** A weighted least-squares problem for the time up to the horizon. Censoring is estimated within each arm. */
function readRestricted(frame: Frame, roles: Roles, options: Options): Partial<Response> {
  const {
    y: [event],
    time,
    timeName,
    first,
    censoringCodes,
  } = readTimes(frame, roles, options)
  const arms = byArm(frame, roles, frame.trainingRows())
  const lastOf = (rows: Int32Array): number => extent(time, rows)[1]
  const followed = Math.min(...arms.map(lastOf))
  const reach =
    arms.length > 1
      ? Math.min(
          ...arms.map((rows) => lastOf(rows.some((row) => event[row]) ? rows.filter((row) => event[row]) : rows)),
        )
      : followed
  const middle = Math.min(followed, (first + reach) / 2)
  const horizon = options.horizon ?? (middle >= 10 ? Math.floor(middle) : middle)
  if (horizon > followed || !(horizon > 0))
    throw new InputError(
      `--horizon must lie within follow-up, which ${arms.length > 1 ? 'in one arm ' : ''}ends at ${followed}`,
      'invalid_option',
      'horizon',
    )
  if (options.horizon === undefined)
    frame.notes.push(`means are restricted to the first ${horizon} of ${timeName}; --horizon sets another limit`)
  options.horizon = horizon
  const [given] = roles.having('w')
  const weight = given ? frame.numbers(given).slice() : new Float64Array(frame.rowCount).fill(1)
  // GUIDE's way of reading survival curves, which its preset asks for, includes its estimate of the censoring curve.
  const estimate = options.median === 'interpolated' ? 'nelson-aalen' : 'product-limit'
  for (const rows of [...arms, ...byArm(frame, roles, frame.testRows())]) {
    const subjects = Array.from(rows, (row) => ({ time: time[row], event: event[row] === 1, weight: weight[row] }))
    censoringWeights(subjects, horizon, estimate).forEach((factor, i) => {
      weight[rows[i]] *= factor
    })
  }
  frame.omit('censoring before the horizon, which the weights of the others allow for,', (row) => !(weight[row] > 0))
  return { y: [time.map((own) => Math.min(own, horizon))], time, timeName, censoringCodes, weight, weighted: true }
}

/** Its observed mean is the area under the Kaplan-Meier curve, which is unknown if follow-up ends before the curve does. */
const timeUpTo = (horizon: number): Quantity => ({
  ...MEAN,
  happened(cases) {
    const [subjects, predictionWeights] = [subjectsOf(cases), weightsOf(cases)]
    const values = subjects.map(({ time }) => Math.min(time, horizon))
    const last = extent(values)[1]
    if (last < horizon && subjects.some(({ time, event }) => time === last && !event)) return undefined
    const weights = censoringWeights(subjects, horizon).map((factor, i) => factor * predictionWeights[i])
    return { values, weights, predictionWeights }
  },
})

export const restrictedMean: Definition<'restricted-mean'> = {
  roles: { response: 'event', offset: false, subgroups: true, weights: true },
  implied: (_, { horizon }) => horizon !== undefined,
  nodeModels: leastSquares.nodeModels,
  growth: leastSquares.growth,
  leafSizes: (_, usual) => ({ minNode: Math.max(5, usual) }),
  readResponse: readRestricted,
  learner: leastSquares.learner,
  measure({ horizon }, cases) {
    const predicted = predictedOf(cases)
    const subjects = subjectsOf(cases)
    const factors = censoringWeights(subjects, horizon)
    const weights = weightsOf(cases).map((weight, i) => weight * factors[i])
    const squares = sum(subjects.map(({ time }, i) => weights[i] * (Math.min(time, horizon) - predicted[i]) ** 2))
    return {
      events: eventsIn(cases),
      concordance: concordance(
        followUpOf(subjects),
        predicted.map((mean) => -mean),
      ),
      rmse: sum(weights) > 0 ? Math.sqrt(squares / sum(weights)) : null,
    }
  },
  quantities: ({ horizon }) => [timeUpTo(horizon)],
  lossOnly: true,
  words: { title: 'Restricted-mean', loss: 'squared error, weighted for censoring' },
  phrases: ({ horizon }, { value }) => [`mean ${formatNumber(Number(value))} of the first ${formatNumber(horizon)}`],
  plot: () => ({ kind: 'box' }),
  fitted: (_, { time }) => [
    ['observed', (_, row) => time[row]],
    ['predicted', ({ prediction }) => prediction as number | null],
  ],
}
