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
   * then its leaf in the first tree.
   */
  watch<T>(work: () => T): { result: T; seen: number[] }
}

export function watchedPredictor(model: Model): Watched {
  const width = model.inputs.length
  const { treatment = -1 } = model as { treatment?: number }
  let seen: number[] | undefined
  const { reader } = familyOf(model)
  const watching: ReaderMaker = (own) => {
    const read = reader(own)
    return (leaves, values, options, support) => {
      // A reader overwrites the arm, as it tries each in turn.
      const arm = treatment < 0 ? 0 : values[treatment]
      const prediction = read(leaves, values, options, support)
      if (seen) {
        for (let v = 0; v < width; v++) seen.push(v === treatment ? arm : values[v])
        seen.push(leaves[0])
      }
      return prediction
    }
  }
  return {
    predictor: createPredictor(model, watching),
    watch(work) {
      seen = []
      try {
        return { result: work(), seen }
      } finally {
        seen = undefined
      }
    },
  }
}

export interface Counter {
  /** Counts the rows that a watched predictor saw, given their predictions. */
  add(seen: number[], predictions: Prediction[], weights?: number[]): void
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
    add(seen, predictions, weights) {
      for (let r = 0, at = 0; r < predictions.length; r++, at += width + 1) {
        const weight = weights ? weights[r] : 1
        tally.rows += weight
        for (let v = 0; v < width; v++) tally.inputs[v][inputBins[v](seen[at + v])] += weight
        for (let k = 0; k < readers.length; k++) {
          const value = readers[k](predictions[r], seen[at + width])
          tally.outputs[k][outputBins[k](value)] += weight
          tally.means[k] += weight * value
        }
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
