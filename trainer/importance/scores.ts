/** Importance scores with a threshold, from four unpruned levels and permutations of the response (Loh and Zhou 2021). */

import type { Importance } from '../../shared/training.js'
import type { LearnerMaker } from '../families/definition.js'
import { loadFamily } from '../families/index.js'
import { permutedRows } from '../problem/design/permutations.js'
import type { Problem } from '../problem/problem.js'
import { withResponsesOf } from '../problem/reshuffle.js'
import { mean, standardDeviation } from '../stats/order.js'
import { seededRandom } from '../stats/random.js'
import { chiSquareCritical } from '../stats/tails.js'
import { type Job, type Progress, runJob } from '../threads/pool.js'
import { type Growth, growTree } from '../tree/grow.js'

const LEVELS = 4

type Size = { minNode?: number; maxDepth?: number }

/** The same data and loss, with constant fits and the scoring's own rules of growth. */
function scoringProblem(problem: Problem, { minNode, maxDepth }: Size): Problem {
  const { rules, options, variables, rows } = problem
  return {
    ...problem,
    variables: variables.map((variable) => ({ ...variable, fits: false })),
    options: {
      ...options,
      nodeModel: 'constant',
      noIntercept: false,
      iterations: 1,
      minEvents: 0,
      shrinkage: 0,
      pruneLoss: undefined,
    },
    rules: {
      minNode:
        minNode ??
        (rules.arms ? Math.max(10, Math.floor(rows.length / 20)) : Math.max(2, Math.floor(rows.length / 200))),
      maxDepth: maxDepth ?? LEVELS,
      splitFraction: rules.splitFraction,
      splitPoints: rules.splitPoints,
      grouping: rules.grouping === 'ranks' ? 'ranks' : 'importance',
      finePairs: false,
      discountsGains: false,
      weight: rules.weight,
      pairs: rules.pairs === 'never' && !options.ensemble ? 'never' : 'fallback',
      linear: 'never',
      mainLevel: 0.1,
      stopLevel: 1,
      pairLevel: 0.2,
      runOff: 1,
      regressorFactor: 1,
      arms: rules.arms,
    },
  }
}

function rawScores(problem: Problem, makeLearner: LearnerMaker): Float64Array {
  const { variables, rules, rows, options } = problem
  const totals = new Float64Array(variables.length)
  const observe: Growth['observe'] = ({ ranking, scores, pair }, rowCount) => {
    for (const v of ranking)
      totals[v] += Math.sqrt(rowCount) * (v === pair?.first || v === pair?.second ? pair.score : scores[v])
  }
  growTree(makeLearner(problem), rows, { variables, rules, random: seededRandom(options.seed, 'tree'), observe })
  return totals
}

export const permutationsJob: Job<undefined, Float64Array> = {
  stage: 'permutations',
  async start(problem) {
    const makeLearner = await loadFamily(problem)
    return (index) =>
      rawScores(
        withResponsesOf(problem, permutedRows(problem, seededRandom(problem.options.seed, 'permutation', index))),
        makeLearner,
      )
  },
}

/** The value that a fresh draw exceeds with chance at most alpha. */
function upperPoint(draws: number[], alpha: number): number {
  return draws.sort((a, b) => a - b)[Math.min(draws.length, Math.ceil((1 - alpha) * (draws.length + 1))) - 1]
}

/** Scores against their permutation means. As many are important as have raw scores beyond the permutations' maxima. */
function byMaxima(raw: number[], nulls: number[][], alpha: number): number[] {
  const means = nulls.map((draws) => mean(draws) || Number.POSITIVE_INFINITY)
  const maxima = (scale: number[]): number[] =>
    nulls[0].map((_, b) => nulls.reduce((most, draws, v) => Math.max(most, draws[b] / scale[v]), 0))
  const limit = upperPoint(maxima(means.map(() => 1)), alpha)
  const count = raw.filter((score) => score > limit).length
  const adjusted = raw.map((score, v) => score / means[v])
  const sorted = adjusted.toSorted((a, b) => b - a)
  // The threshold is the permutations' own where that separates the same variables, else the nearest value that does.
  const threshold = Math.min(
    Math.max(upperPoint(maxima(means), alpha), (sorted[count] ?? 0) * 1.001),
    (sorted[count - 1] ?? Number.POSITIVE_INFINITY) / 1.000001,
  )
  return adjusted.map((score) => score / (threshold || 1))
}

/** Each score against the upper point of a scaled χ² with its permutation mean and variance. */
function bySatterthwaite(raw: number[], nulls: number[][], alpha: number): number[] {
  return raw.map((score, v) => {
    const scale = standardDeviation(nulls[v]) ** 2 / (2 * mean(nulls[v]))
    return scale > 0 ? score / (scale * chiSquareCritical(Math.log(alpha), mean(nulls[v]) / scale)) : 0
  })
}

export async function importanceScores(
  whole: Problem,
  size: Size,
  onProgress?: (progress: Progress) => void,
): Promise<Importance['scores']> {
  const problem = scoringProblem(whole, size)
  const { variables, options } = problem
  const scored = variables.flatMap(({ splits }, v) => (splits ? [v] : []))
  if (scored.length === 0) return []
  const nulls: number[][] = scored.map(() => [])
  const consume = (totals: Float64Array): void => {
    for (const [k, v] of scored.entries()) nulls[k].push(totals[v])
  }
  await runJob(permutationsJob, problem, { setup: undefined, count: options.permutations, consume, onProgress })
  const totals = rawScores(problem, await loadFamily(problem))
  const scale = options.threshold === 'satterthwaite' ? bySatterthwaite : byMaxima
  return scale(
    scored.map((v) => totals[v]),
    nulls,
    options.alpha,
  )
    .map((score, k) => ({ variable: variables[scored[k]].name, score, important: score > 1 }))
    .sort((a, b) => b.score - a.score)
}
