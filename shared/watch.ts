/** A predictor that also shows each row as the model read it, and a counter of such rows into a profile's bins. */
import { createPredictor, type ReaderMaker } from './engine.js'
import { familyOf } from './families/index.js'
import type { Model } from './model.js'
import type { Prediction, Predictor } from './prediction.js'
import { inputBinner, outputBinner, outputReader, type Profile, type Tally } from './profile.js'

export interface Watched {
  predictor: Predictor
  /**
   * Runs `work`, which calls the predictor. `seen` has, for each row that was answered in turn, its encoded inputs and
   * then its leaf in the first tree. It is overwritten by the next call for any model.
   */
  watch<T>(work: () => T): { result: T; seen: Float64Array }
}

/** Shared by all models, since `work` never waits. */
let seen = new Float64Array(256)

export function watchedPredictor(model: Model): Watched {
  const width = model.inputs.length
  /** The next place in `seen`, or -1 when nobody is watching. */
  let at = -1
  const { reader } = familyOf(model)
  const watching: ReaderMaker = (own) => {
    const read = reader(own)
    return (leaves, values, options, support) => {
      if (at < 0) return read(leaves, values, options, support)
      if (at + width >= seen.length) {
        const larger = new Float64Array(2 * (at + width + 1))
        larger.set(seen)
        seen = larger
      }
      // These are copied first, since a reader overwrites the arm as it tries each in turn.
      for (let v = 0; v < width; v++) seen[at + v] = values[v]
      seen[at + width] = leaves[0]
      const prediction = read(leaves, values, options, support)
      at += width + 1
      return prediction
    }
  }
  return {
    predictor: createPredictor(model, watching),
    watch(work) {
      at = 0
      try {
        return { result: work(), seen }
      } finally {
        at = -1
      }
    },
  }
}

export interface Counter {
  /** Counts the rows that a watched predictor saw, given their predictions. */
  add(seen: Float64Array, predictions: Prediction[], weights?: number[]): void
  /** What has been counted, if that is at least so many rows. Counting then starts again. */
  take(least: number): Tally | undefined
}

export function counterFor(model: Model, { inputs, outputs }: Profile): Counter {
  const width = inputs.length
  const inputBins = inputs.map((own, v) => inputBinner(model.inputs[v], own))
  const outputBins = outputs.map(({ cuts }) => outputBinner(cuts))
  const readers = outputs.map(({ of }) => outputReader(model, of))
  const zeros = ({ shares }: { shares: number[] }): number[] => shares.map(() => 0)
  // Until it is taken, a tally's `means` are sums.
  const empty = (): Tally => ({
    rows: 0,
    inputs: inputs.map(zeros),
    outputs: outputs.map(zeros),
    means: outputs.map(() => 0),
  })
  let tally = empty()
  return {
    add(values, predictions, weights) {
      const count = predictions.length
      for (let r = 0; r < count; r++) tally.rows += weights ? weights[r] : 1
      for (let v = 0; v < width; v++) {
        const counts = tally.inputs[v]
        const binOf = inputBins[v]
        for (let r = 0; r < count; r++) counts[binOf(values[r * (width + 1) + v])] += weights ? weights[r] : 1
      }
      for (let k = 0; k < readers.length; k++) {
        const counts = tally.outputs[k]
        const binOf = outputBins[k]
        const read = readers[k]
        let total = 0
        for (let r = 0; r < count; r++) {
          const weight = weights ? weights[r] : 1
          const value = read(predictions[r], values[r * (width + 1) + width])
          counts[binOf(value)] += weight
          total += weight * value
        }
        tally.means[k] += total
      }
    },
    take(least) {
      if (tally.rows < least) return undefined
      const taken = tally
      tally = empty()
      return { ...taken, means: taken.means.map((total, k) => roundedBeside(total / taken.rows, outputs[k].sd)) }
    },
  }
}

/** A mean to about a thousandth of the standard deviation, since further digits would tell of single rows. */
export function roundedBeside(mean: number, sd: number): number {
  const digits = sd > 0 && mean !== 0 ? 4 + Math.ceil(Math.log10(Math.abs(mean) / sd)) : 6
  return Number(mean.toPrecision(Math.max(1, Math.min(15, digits || 1)))) + 0
}
