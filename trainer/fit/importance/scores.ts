/** Importance scores with a threshold, from four unpruned levels and permutations of the response (Loh and Zhou 2021). */

import type { Importance } from '../../../shared/training.js'
import type { LearnerMaker } from '../../families/definition.js'
import { loadLearner } from '../../families/index.js'
import { intraclassCorrelations, permuterOf } from '../../problem/design/permutations.js'
import type { Problem } from '../../problem/problem.js'
import { seededRandom } from '../../stats/random.js'
import { type Grown, growTree } from '../../tree/grow.js'
import { listNodes } from '../../tree/node.js'
import type { Selection } from '../../tree/selection/select.js'
import { type Job, runJob, type Watchers } from '../jobs.js'
import { byMaxima, bySatterthwaite, byStandardizedMaxima } from './thresholds.js'
import { robustShares } from './variances.js'

const LEVELS = 4
/** A variable with less intraclass correlation than this varies mostly within the groups. */
const MOSTLY_WITHIN = 0.5
/**
 * In a node that holds few groups, any variable of the groups seems to explain their differences, and that noise would
 * drown a true effect at the root. So its tests are discounted by the node's share of the rows, to this power.
 */
const GROUP_DISCOUNT = 1.5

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
      // A few dozen groups are too few for the eight ranges that their rows would be cut into.
      grouping: rules.grouping === 'ranks' && !problem.design.groups ? 'ranks' : 'importance',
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

/** Shows `visit` the selection in each node that is split, in preorder. */
function growScoring(
  problem: Problem,
  makeLearner: LearnerMaker,
  signal: AbortSignal | undefined,
  visit: (own: Selection, size: number) => void,
): Promise<Grown> {
  const { variables, rules, rows, options } = problem
  return growTree(makeLearner(problem), rows, {
    variables,
    rules,
    random: seededRandom(options.seed, 'tree'),
    observe: visit,
    signal,
  })
}

/** Each variable's raw score, and a function that adds a node's tests to it. */
function scoreSheet({ rows }: Problem, correlations: number[]) {
  const totals = new Float64Array(correlations.length)
  function addNode({ ranking, scores, pair }: Selection, size: number, shares?: number[]): void {
    for (const v of ranking) {
      const weight = Math.sqrt(size) * (size / rows.length) ** (GROUP_DISCOUNT * correlations[v])
      totals[v] += weight * (shares?.[v] ?? 1) * (v === pair?.first || v === pair?.second ? pair.score : scores[v])
    }
  }
  return { totals, addNode }
}

/** The scores of the data as they are. These allow for unequal variances, which no permutation has. */
async function observedScores(problem: Problem, correlations: number[], signal?: AbortSignal): Promise<Float64Array> {
  const selections: Selection[] = []
  const { fitter, root } = await growScoring(problem, await loadLearner(problem), signal, (own) =>
    selections.push({ ...own, scores: own.scores.slice() }),
  )
  const { totals, addNode } = scoreSheet(problem, correlations)
  listNodes(root)
    .filter(({ node }) => node.branch)
    .forEach(({ node }, k) => {
      addNode(selections[k], node.rows.length, robustShares(problem, fitter, node, selections[k]))
    })
  return totals
}

/** Its setup gives the variables' intraclass correlations, and lists those that are not permuted. */
export const permutationsJob: Job<{ correlations: number[]; kept: number[] }, Float64Array> = {
  stage: 'permutations',
  async start(problem, { correlations, kept }, signal) {
    const makeLearner = await loadLearner(problem)
    const permute = permuterOf(problem, correlations, kept)
    return async (index) => {
      const { totals, addNode } = scoreSheet(problem, correlations)
      await growScoring(permute(seededRandom(problem.options.seed, 'permutation', index)), makeLearner, signal, addNode)
      return totals
    }
  },
}

export async function importanceScores(whole: Problem, size: Size, watchers: Watchers): Promise<Importance['scores']> {
  const problem = scoringProblem(whole, size)
  const { variables, options, design } = problem
  const scored = variables.flatMap(({ splits }, v) => (splits ? [v] : []))
  if (scored.length === 0) return []
  const correlations = intraclassCorrelations(problem)
  const raw = await observedScores(problem, correlations, watchers.signal)
  const scale =
    options.threshold === 'satterthwaite' ? bySatterthwaite : design.groups ? byStandardizedMaxima : byMaxima
  const scores = new Float64Array(variables.length)

  async function scoreAllBut(kept: number[]): Promise<void> {
    const permuted = scored.filter((v) => !kept.includes(v))
    const nulls: number[][] = permuted.map(() => [])
    const consume = (totals: Float64Array): void => {
      for (const [k, v] of permuted.entries()) nulls[k].push(totals[v])
    }
    await runJob(permutationsJob, problem, {
      setup: { correlations, kept },
      count: options.permutations,
      consume,
      ...watchers,
    })
    const observed = permuted.map((v) => raw[v])
    for (const [k, score] of scale(observed, nulls, options.alpha).entries()) scores[permuted[k]] = score
  }

  await scoreAllBut([])
  if (design.groups) {
    // Splits on a strong variable within the groups lay bare the groups' own differences, which any variable of the
    // groups would then seem to explain. So those are judged again, with the strong ones left in place.
    const important = scored.filter((v) => scores[v] > 1)
    const within = important.filter((v) => correlations[v] < MOSTLY_WITHIN)
    if (within.length > 0 && within.length < important.length) await scoreAllBut(within)
  }
  return scored
    .map((v) => ({ variable: variables[v].name, score: scores[v], important: scores[v] > 1 }))
    .sort((a, b) => b.score - a.score)
}
