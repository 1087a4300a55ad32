/** A model's profile of its training rows, and of its predictions for them. */
import { InputError } from '../../../shared/errors.js'
import type { Model } from '../../../shared/model.js'
import {
  type Distribution,
  type InputProfile,
  inputBinner,
  type OutputProfile,
  outputBinner,
  outputReader,
  type Profile,
} from '../../../shared/profile.js'
import { roundedBeside, watchedPredictor } from '../../../shared/watch.js'
import type { Design } from '../../problem/design/design.js'
import { correlationWithin, unitsOf } from '../../problem/design/variance.js'
import { weightedCovariance, weightedMean } from '../../stats/metrics.js'
import { countOf, gather, sum } from '../../stats/order.js'
import { thinned } from '../../stats/random.js'
import type { Variable } from '../../tree/variable.js'
import type { Prepared } from '../prepare/prepare.js'
import { rowsFor } from '../validation/rows.js'
import { commonLevels, cutsOf } from './bins.js'
import { Precision } from './precision.js'

/** A profile of fewer rows would say too much about each, and too little about the next. */
export const LEAST_PROFILED_ROWS = 30
/** The rows that give the inputs' shares, and those that are predicted. More would slow training and add little. */
const [MOST_ROWS, MOST_PREDICTED] = [5000, 1000]
const MOST_OUTPUTS = 10

const rounded = (value: number): number => Number(value.toFixed(4))

interface Sample {
  rows: Int32Array
  weights: Float64Array
  /** Given each row's bin. */
  describe(bins: Float64Array, binCount: number, ordered: boolean): Distribution
}

function sampleOf(design: Design, rows: Int32Array): Sample {
  const weights = design.weight ? gather(design.weight, rows) : new Float64Array(rows.length).fill(1)
  const total = sum(weights)
  const units = design.groups && unitsOf(design, rows)
  const precision = new Precision()
  for (let i = 0; i < rows.length; i++) precision.add(weights[i], design.groups?.[rows[i]])

  /** The greatest among the things that are compared: being in each bin, and for a number being below each cut. */
  function correlationOf(bins: Float64Array, binCount: number, ordered: boolean): number {
    let most = 0
    for (let bin = 0; units && bin < binCount; bin++) {
      const flags = bins.map((own) => +(ordered ? own <= bin : own === bin))
      const share = sum(flags) / flags.length
      const spreads = new Float64Array(flags.length).fill(Math.sqrt(share * (1 - share)))
      const residuals = flags.map((flag) => flag - share)
      most = Math.max(most, correlationWithin(units, residuals, spreads))
    }
    return rounded(most)
  }

  return {
    rows,
    weights,
    describe(bins, binCount, ordered) {
      const shares = new Array<number>(binCount).fill(0)
      for (let i = 0; i < bins.length; i++) shares[bins[i]] += weights[i] / total
      const correlation = correlationOf(bins, binCount, ordered)
      return {
        shares: shares.map(rounded),
        rows: Math.round(precision.rows(correlation)),
        ...(correlation > 0 && { correlation }),
      }
    },
  }
}

function inputProfile(
  input: Model['inputs'][number],
  variable: Variable,
  all: Int32Array,
  sample: Sample,
): InputProfile {
  const values = gather(variable.values, sample.rows)
  if (input.kind !== 'categorical') {
    const cuts = cutsOf(values)
    return { cuts, ...sample.describe(values.map(inputBinner(input, { cuts })), cuts.length + 4, true) }
  }
  const counts = new Int32Array(input.levels.length)
  for (let i = 0; i < all.length; i++) if (variable.values[all[i]] >= 0) counts[variable.values[all[i]]]++
  const levels = commonLevels(counts, all.length)
  const own = sample.describe(values.map(inputBinner(input, { levels })), levels.length + 3, false)
  // New rows have unseen levels about as often as training rows had levels that came only once (Good 1953).
  const unseen = Math.min(own.shares[levels.length], rounded(countOf(counts, 1) / all.length))
  own.shares.splice(levels.length, 2, rounded(own.shares[levels.length] - unseen), unseen)
  return { levels, ...own }
}

/** Two classes need only the second's probability. */
function outputNames(model: Model): (string | undefined)[] {
  if ('classes' in model) return model.classes.slice(model.classes.length === 2 ? 1 : 0)
  return 'responses' in model ? model.responses : [undefined]
}

function outputProfiles(model: Model, { table, origins }: Prepared, sample: Sample): OutputProfile[] {
  const { predictor, watch } = watchedPredictor(model)
  const rows = rowsFor(model, table, origins ? sample.rows.map((row) => origins[row]) : sample.rows)
  const { result, seen } = watch(() => predictor.predictMany(rows, { times: [] }))
  const stride = model.inputs.length + 1
  const profiles = outputNames(model).map((of) => {
    const read = outputReader(model, of)
    const values = Float64Array.from(result, (prediction, r) => read(prediction, seen[(r + 1) * stride - 1]))
    const varies = values.some((value) => value !== values[0])
    const sd = varies ? Number(Math.sqrt(weightedCovariance(values, values, sample.weights)).toPrecision(4)) : 0
    const cuts = cutsOf(values)
    return {
      ...(of !== undefined && { of }),
      cuts,
      ...sample.describe(values.map(outputBinner(cuts)), cuts.length + 2, true),
      mean: roundedBeside(weightedMean(values, sample.weights), sd),
      sd,
    }
  })
  const finite = profiles.filter(({ mean, sd }) => Number.isFinite(mean + sd))
  const kept = 'classes' in model ? finite.toSorted((a, b) => b.mean - a.mean) : finite
  return finite.filter((own) => kept.indexOf(own) < MOST_OUTPUTS)
}

/** `variables` are those that the model's inputs were made from. */
export function profileFor(model: Model, variables: Variable[], prepared: Prepared): Profile | undefined {
  const { rows, design, response, options } = prepared.problem
  if (rows.length < LEAST_PROFILED_ROWS) return undefined
  // A restricted mean leaves out rows that were censored early, and the response's weights make up for them.
  const weighted = response.weighted ? { ...design, weight: response.weight } : design
  const sample = sampleOf(weighted, thinned(rows, MOST_ROWS))
  const weight = prepared.summary.columns.find(({ role }) => role === 'w')?.name
  const { count, group, subject } = options as Record<string, unknown>
  const named = Object.entries({ weight: design.weight && weight, count, group: design.groups && (group ?? subject) })
  let outputs: OutputProfile[] = []
  try {
    outputs = outputProfiles(model, prepared, sampleOf(weighted, thinned(rows, MOST_PREDICTED)))
  } catch (error) {
    // A training row so extreme that the predictor refuses it must not cost the model.
    if (!(error instanceof InputError)) throw error
  }
  return {
    inputs: model.inputs.map((input, v) => inputProfile(input, variables[v], rows, sample)),
    outputs,
    ...Object.fromEntries(named.filter(([, name]) => typeof name === 'string')),
  }
}
