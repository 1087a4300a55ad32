/** A model's profile of its training rows, and of its predictions for them. */
import { rowEncoder } from '../../../shared/encode.js'
import { InputError } from '../../../shared/errors.js'
import type { Model } from '../../../shared/model.js'
import type { Row } from '../../../shared/prediction.js'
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
import { countOf, gather, indices, sum } from '../../stats/order.js'
import { thinned } from '../../stats/random.js'
import type { Variable } from '../../tree/variable.js'
import type { Prepared } from '../prepare/prepare.js'
import { rowsFor } from '../validation/rows.js'
import { commonLevels, cutsOf } from './bins.js'
import { Precision } from './precision.js'

/** A profile of fewer rows would say too much about each, and too little about the next. */
export const LEAST_PROFILED_ROWS = 30
/** The rows that give the inputs' shares, and those that are predicted. More would slow training and add little. */
const MOST_ROWS = { inputs: 5000, tree: 1000, ensemble: 500 }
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
  column: Float64Array,
  all: Int32Array,
  sample: Sample,
): InputProfile {
  const values = gather(column, sample.rows)
  if (input.kind !== 'categorical') {
    const cuts = cutsOf(values)
    return { cuts, ...sample.describe(values.map(inputBinner(input, { cuts })), cuts.length + 4, true) }
  }
  const counts = new Int32Array(input.levels.length)
  for (let i = 0; i < all.length; i++) if (column[all[i]] >= 0) counts[column[all[i]]]++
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

function outputProfiles(model: Model, rows: Row[], sample: Sample): OutputProfile[] {
  const { predictor, watch } = watchedPredictor(model)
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

/** The rows that a profile describes. */
interface Population {
  rows: Int32Array
  design: Design
  /** Each input's values by row, as the predictor encodes them. */
  columns: Float64Array[]
  rowsAt(rows: Int32Array): Row[]
  /** The columns that say how the rows were sampled. */
  named: Record<'weight' | 'count' | 'group', unknown>
}

function profileOf(model: Model, { rows, design, columns, rowsAt, named }: Population): Profile | undefined {
  if (rows.length < LEAST_PROFILED_ROWS) return undefined
  const sample = sampleOf(design, thinned(rows, MOST_ROWS.inputs))
  const predicted = sampleOf(design, thinned(rows, model.ensemble ? MOST_ROWS.ensemble : MOST_ROWS.tree))
  let outputs: OutputProfile[] = []
  try {
    outputs = outputProfiles(model, rowsAt(predicted.rows), predicted)
  } catch (error) {
    // A training row so extreme that the predictor refuses it must not cost the model.
    if (!(error instanceof InputError)) throw error
  }
  return {
    inputs: model.inputs.map((input, v) => inputProfile(input, columns[v], rows, sample)),
    outputs,
    ...Object.fromEntries(Object.entries(named).filter(([, name]) => typeof name === 'string')),
  }
}

/** `variables` are those that the model's inputs were made from. */
export function profileFor(model: Model, variables: Variable[], prepared: Prepared): Profile | undefined {
  const { problem, table, origins, summary } = prepared
  const { rows, design, response, options } = problem
  if (problem.inner) return undefined
  const weight = summary.columns.find(({ role }) => role === 'w')?.name
  const { count, group, subject } = options
  return profileOf(model, {
    rows,
    // A restricted mean leaves out rows that were censored early, and the response's weights make up for them.
    design: response.weighted ? { ...design, weight: response.weight } : design,
    columns: variables.map(({ values }) => values),
    rowsAt: (own) => rowsFor(model, table, origins ? own.map((row) => origins[row]) : own),
    named: { weight: design.weight && weight, count, group: design.groups && (group ?? subject) },
  })
}

/** For a model that has been fitted to a new population. */
export function profileOfRows(
  model: Model,
  rows: Row[],
  design: Design,
  { weight, count, group }: Partial<Population['named']>,
): Profile | undefined {
  const encode = rowEncoder(model)
  const values = new Float64Array(model.inputs.length + model.derived.length)
  const columns = model.inputs.map(() => new Float64Array(rows.length))
  rows.forEach((row, i) => {
    encode(row, values, false)
    for (let v = 0; v < columns.length; v++) columns[v][i] = values[v]
  })
  const rowsAt = (own: Int32Array): Row[] => Array.from(own, (i) => rows[i])
  return profileOf(model, { rows: indices(rows.length), design, columns, rowsAt, named: { weight, count, group } })
}
