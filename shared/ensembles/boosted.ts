/** A boosted model sums its trees into scores, and its family reads those as if they were one leaf. */
import type { LeafReader, ReaderMaker } from '../engine.js'
import { keyedBy } from '../leaves/keyed.js'
import { clamp } from '../leaves/line.js'
import type { Boosting, Leaf, Model, Outcome } from '../model.js'
import type { Prediction } from '../prediction.js'
import type { Router } from '../routing.js'
import { periodCount } from './scores.js'
import { shapleyValues } from './shapley.js'

type Outputs = Pick<Outcome, 'family'> & { classes?: string[]; quantiles?: number[] }

/** What each score is for, where a model has a choice. Two classes share one score: the log odds of the second. */
export const scoreNames = ({ classes, quantiles }: Outputs): string[] | undefined =>
  classes?.length === 2 ? [classes[1]] : (classes ?? quantiles?.map(String))

export function leafOfScores({ classes, quantiles }: Outputs, scores: number[]): Leaf {
  if (!classes) return quantiles || scores.length > 1 ? scores : scores[0]
  const logs = classes.length === 2 ? [0, scores[0]] : scores
  const most = Math.max(...logs)
  const masses = logs.map((log) => Math.exp(log - most))
  const total = masses.reduce((a, b) => a + b)
  const shares: number[] = []
  for (let j = 0; j < masses.length; j++) shares.push(j, masses[j] / total)
  return shares
}

export const withinRange = (scores: number[], range: Boosting['range']): number[] =>
  range ? scores.map((score) => clamp(score, range[0], range[1])) : scores

export const variableNames = ({ inputs, derived }: Model): string[] =>
  [...inputs, ...derived].map((variable) => ('name' in variable ? variable.name : ''))

const ONLY_LEAF = [0]

export function boostedReader(model: Model, reader: ReaderMaker, router: Router): LeafReader {
  const { start, steps, range } = model.boosting as Boosting
  const table = [model.leaves[0]]
  const read = reader({ ...model, leaves: table } as Model)
  const names = scoreNames(model)
  const byVariable = keyedBy<number>(variableNames(model))
  let explain: ReturnType<typeof shapleyValues> | undefined

  // Quantiles are sorted before they are named, so the score behind the prediction is found by its value.
  const outputOf = ({ prediction }: Prediction, scores: number[]): number =>
    Math.max(
      0,
      typeof prediction === 'string' ? (names?.indexOf(prediction) ?? 0) : scores.indexOf(prediction as number),
    )

  return (leaves, values, options) => {
    const sums = start.slice()
    for (let k = 0; k < sums.length; k++) {
      let sum = sums[k]
      for (let t = k; t < leaves.length; t += sums.length) sum += steps[leaves[t]]
      sums[k] = sum
    }
    const scores = withinRange(sums, range)
    table[0] = leafOfScores(model, scores)
    const result = read(ONLY_LEAF, values, options)
    if (!options.explain) return result
    explain ??= shapleyValues(router, model.boosting as Boosting)
    // A relative risk comes from the mean of the first cause's scores over the periods.
    const outputs = model.family === 'survival' ? [...Array(periodCount(model)).keys()] : [outputOf(result, scores)]
    const means = new Float64Array(values.length)
    let mean = 0
    for (const output of outputs) {
      const { baseline, shares } = explain(values, output)
      // Where the range held the score back, the shares shrink in proportion, so that they still add up to it.
      const kept = scores[output] === sums[output] ? 1 : (scores[output] - baseline) / (sums[output] - baseline)
      for (let v = 0; v < means.length; v++)
        means[v] += ((Number.isFinite(kept) ? kept : 1) * shares[v]) / outputs.length
      mean += baseline / outputs.length
    }
    result.contributions = {
      ...('classes' in model && { of: names?.[outputs[0]] }),
      baseline: mean,
      variables: byVariable(means),
    }
    return result
  }
}
