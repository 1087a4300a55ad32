/** What a model keeps of its training rows, so that later rows can be compared with them. No answer depends on it. */
import { isNumbers } from './leaves/shapes.js'
import type { Input, Model } from './model.js'
import type { Estimate, Prediction } from './prediction.js'

/** How the values of one input, or of one number in the predictions, were distributed. */
export interface Distribution {
  /** The weighted share of the rows in each bin. The last bin is for missing values. */
  shares: number[]
  /** How many independent rows of equal weight would be as precise. */
  rows: number
  /** Between two rows of one group. */
  correlation?: number
}

/**
 * The bins of a number or date are: below its training range, below each of `cuts`, the rest of the range, and above
 * it. Those of a category are each of `levels`, the other levels, and levels that training never saw.
 */
export type InputProfile = Distribution & ({ cuts: number[] } | { levels: number[] })

/** Its bins are below each of `cuts`, and the rest. */
export interface OutputProfile extends Distribution {
  /** The class or response, where a prediction has a number for each. */
  of?: string
  cuts: number[]
  mean: number
  sd: number
}

export interface Profile {
  /** One for each of the model's inputs. */
  inputs: InputProfile[]
  outputs: OutputProfile[]
  /** The columns that said how the training rows were sampled. */
  weight?: string
  count?: string
  group?: string
}

/** Rows counted into the bins of a profile. */
export interface Tally {
  rows: number
  inputs: number[][]
  outputs: number[][]
  /** Of each output. */
  means: number[]
}

/** Gives the bin of an encoded value. */
export type Binner = (value: number) => number

/** With so few cuts, comparing them all is faster than a search, whose branches cannot be predicted. */
function cutsUpTo(cuts: Float64Array, value: number): number {
  let count = 0
  for (let k = 0; k < cuts.length; k++) count += +(cuts[k] <= value)
  return count
}

/** One function serves every kind of input, so that the engine can inline it in the loop over rows. */
export function inputBinner(input: Input, bins: { cuts?: number[]; levels?: number[] }): Binner {
  const { levels = [], range = [-Infinity, Infinity] } = input as { levels?: string[]; range?: number[] }
  const other = bins.levels?.length ?? 0
  const places = bins.levels && new Uint8Array(levels.length).fill(other)
  for (let bin = 0; places && bin < other; bin++) places[(bins.levels as number[])[bin]] = bin
  const cuts = Float64Array.from(bins.cuts ?? [])
  const [low, high] = range
  return (value) => {
    if (places) return value >= 0 ? places[value] : value < 0 ? other + 1 : other + 2
    return value < low ? 0 : value <= high ? 1 + cutsUpTo(cuts, value) : cuts.length + (value > high ? 2 : 3)
  }
}

export function outputBinner(edges: number[]): Binner {
  const cuts = Float64Array.from(edges)
  return (value) => (Number.isFinite(value) ? cutsUpTo(cuts, value) : cuts.length + 1)
}

/** Rates and relative risks are profiled as their logarithms. */
export const hasLogOutput = ({ family }: Model): boolean => family === 'poisson' || family === 'survival'

/**
 * Reads one number from a prediction and its leaf. It does not depend on the row's arm or exposure, or on the options
 * of a request: under a treatment it is for the first arm, and for a curve it is the curve's mean.
 */
export function outputReader(model: Model, of = ''): (prediction: Prediction, leaf: number) => number {
  if (model.family === 'longitudinal') {
    const means = model.leaves
      .map((leaf) => [leaf].flat()[0].values)
      .map((values) => values.reduce((a, b) => a + b) / values.length)
    return (_, leaf) => means[leaf]
  }
  const arm = (model.inputs[(model as { treatment?: number }).treatment ?? -1] as { levels?: string[] })?.levels?.[0]
  const read: (estimate: Estimate) => unknown = hasLogOutput(model)
    ? ({ rate, relativeRisk }) => Math.log(rate ?? (relativeRisk as number))
    : 'classes' in model
      ? ({ probabilities }) => probabilities?.[of]
      : 'responses' in model
        ? ({ prediction }) => (prediction as Record<string, number>)[of]
        : ({ prediction }) => prediction
  return (arm === undefined ? read : (prediction) => read(prediction.arms?.[arm] ?? prediction)) as (
    prediction: Prediction,
  ) => number
}

/** The model's profile, unless it has none or one that does not fit it. Loading a model never checks this part. */
export function profileOf({ profile, inputs }: Model): Profile | undefined {
  const hasBins = (own: Distribution, edges: unknown, more: number): boolean =>
    isNumbers(edges) && isNumbers(own.shares) && own.shares.length === edges.length + more && own.rows > 0
  const fitsInput = (own: Distribution & { cuts?: unknown; levels?: unknown }, v: number): boolean =>
    inputs[v].kind === 'categorical' ? hasBins(own, own?.levels, 3) : hasBins(own, own?.cuts, 4) && !('levels' in own)
  const fits =
    Array.isArray(profile?.inputs) &&
    Array.isArray(profile.outputs) &&
    profile.inputs.length === inputs.length &&
    profile.inputs.every(fitsInput) &&
    profile.outputs.every((own) => hasBins(own, own?.cuts, 2) && isNumbers([own.mean, own.sd]))
  return fits ? profile : undefined
}
