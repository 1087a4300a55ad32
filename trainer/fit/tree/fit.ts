/** One tree: grown, pruned, settled and summarised. */

import type { Model } from '../../../shared/model.js'
import { sizeRule } from '../../../shared/pruning.js'
import type { Support } from '../../../shared/support.js'
import type { NodeSummary, PruningRow, Training } from '../../../shared/training.js'
import { loadLearner } from '../../families/index.js'
import { assignFolds } from '../../problem/design/folds.js'
import type { Problem } from '../../problem/problem.js'
import { sum } from '../../stats/order.js'
import { seededRandom } from '../../stats/random.js'
import type { HeldOut, Learner } from '../../tree/fitter.js'
import { type Grown, type Growth, growTree } from '../../tree/grow.js'
import { descend, leavesOf, listNodes, type TreeNode } from '../../tree/node.js'
import { pruneAt, scoreSequence, weakestLink } from '../../tree/prune.js'
import { chooseSize, pruningTable, typicalPenalty } from '../../tree/validate.js'
import { runJob, type Watchers } from '../jobs.js'
import { assemble } from '../model/assemble.js'
import { Flattener } from '../model/flatten.js'
import type { Prepared } from '../prepare/prepare.js'
import { holdOut, measureHeldOut, predictHeldOut } from '../validation/held-out.js'
import { calibrate } from './calibrate.js'
import { type Fold, foldsJob, heldOutUnits } from './folds.js'
import { heterogeneity } from './heterogeneity.js'
import { regressorFactor } from './regressor-bias.js'

async function growAndPrune(
  problem: Problem,
  learner: Learner,
  observe: Growth['observe'],
  watchers: Watchers,
): Promise<Grown & { pruning: PruningRow[]; held: HeldOut[]; tops: number[][][] }> {
  const { variables, rules, rows, options } = problem
  const { seed } = options
  let grown!: Grown
  const growWhole = async (): Promise<void> => {
    grown = await growTree(learner, rows, {
      variables,
      rules,
      random: seededRandom(seed, 'tree'),
      observe,
      signal: watchers.signal,
    })
  }
  const results: Fold[] = []
  const folds = options.folds && assignFolds(rows, problem.design, options.folds, seededRandom(seed, 'folds'))
  if (folds && folds.count > 0) {
    await runJob(foldsJob, problem, {
      setup: folds,
      count: folds.count,
      consume: (fold) => results.push(fold),
      meanwhile: growWhole,
      ...watchers,
    })
  } else await growWhole()

  const steps = weakestLink(grown.root)
  const { testRows } = problem
  if (options.prune === 'test') {
    const visits = descend(grown.root, testRows, variables)
    results.push({
      scores: scoreSequence(grown.fitter, steps, visits, heldOutUnits(problem, testRows)),
      held: holdOut(grown.fitter, testRows, visits, problem),
    })
  }
  const scores = results.map((fold) => fold.scores)
  const pruning =
    scores.length > 0
      ? pruningTable(steps, scores, seededRandom(seed, 'bootstrapSe'), options.seOf === 'difference')
      : []
  const { leaves } = options
  const chosen = leaves
    ? steps.find((step) => step.leaves <= leaves)
    : pruning.length > 0
      ? chooseSize(pruning, sizeRule(problem))
      : options.prune === 'balance'
        ? grown.fitter.chooseSize?.(grown.root, steps)
        : undefined
  const penalty = typicalPenalty(
    steps,
    Math.max(
      0,
      steps.findIndex((step) => step.leaves === chosen?.leaves),
    ),
  )
  const held = results.flatMap((fold) => predictHeldOut(fold.held, penalty, problem))
  return {
    fitter: grown.fitter,
    root: chosen ? pruneAt(grown.root, chosen.alpha) : grown.root,
    pruning,
    held,
    tops: results.flatMap(({ top }) => (top ? [top] : [])),
  }
}

function supportOf({ fitter, root }: Grown, nodes: NodeSummary[], held: HeldOut[]): Support {
  const { leaves: parts = [], ...whole } = fitter.support?.(leavesOf(root), held) ?? {}
  const leaves = nodes
    .filter(({ variable }) => variable === undefined)
    .map(({ id, rows, events }, k) => ({ node: id, rows, ...(events !== undefined && { events }), ...parts[k] }))
  return { leaves, ...whole }
}

function summarizeNodes({ fitter, root }: Grown, { variables }: Problem): NodeSummary[] {
  return listNodes(root).map(({ node: { rows, fit, branch }, id }) => ({
    id,
    rows: rows.length,
    ...(branch && { variable: variables[branch.split.variable].name }),
    ...(branch?.partner !== undefined && { partner: variables[branch.partner].name }),
    loss: (fitter.errors ? sum(fitter.errors(rows, fit)) : fit.loss) / rows.length,
    ...fitter.describe(rows, fit),
  }))
}

function stabilityOf(root: TreeNode, tops: number[][][], { variables }: Problem): Pick<Training, 'stability'> {
  const stability = [root, root.branch?.left, root.branch?.right].flatMap((node, k) => {
    const variable = node?.branch?.split.variable
    if (variable === undefined) return []
    const agreeing = tops.filter((top) => top[Math.min(k, 1)].includes(variable)).length
    return [{ node: k + 1, variable: variables[variable].name, agreeing, folds: tops.length }]
  })
  return tops.length > 0 ? { stability } : {}
}

/** Also returns the trainer's own tree, whose nodes hold the rows that it routed there. */
export async function fitTree(prepared: Prepared, watchers: Watchers = {}): Promise<Grown & { model: Model }> {
  const makeLearner = await loadLearner(prepared.problem)
  const factor = regressorFactor(prepared.problem, makeLearner)
  const problem = { ...prepared.problem, rules: { ...prepared.problem.rules, regressorFactor: factor ?? 1 } }
  let strongest: number[] = []
  const observe: Growth['observe'] = ({ ranking }, _, depth) => {
    if (depth === 0) strongest = ranking.slice(0, 2)
  }
  const {
    root,
    pruning,
    held,
    tops,
    fitter: unsettled,
  } = await growAndPrune(problem, makeLearner(problem), observe, watchers)
  const overallTest = heterogeneity(problem, unsettled, makeLearner)
  const fitter = unsettled.settle?.(root) ?? unsettled
  if ((root.branch || pruning.length > 1) && held.length > 0) fitter.calibrate?.(leavesOf(root), held)

  const nodes = summarizeNodes({ fitter, root }, problem)
  if (problem.options.calibrate)
    await calibrate(
      problem,
      nodes.filter((node) => node.variable === undefined),
      watchers,
    )
  const runnerUp = strongest.find((v, k) => (root.branch ? v !== root.branch.split.variable : k === 1))
  const statistics: Partial<Training> = {
    nodes,
    pruning,
    ...(runnerUp !== undefined && { secondBest: problem.variables[runnerUp].name }),
    ...(factor !== undefined && { regressorFactor: factor }),
    ...overallTest,
    ...stabilityOf(root, tops, problem),
    ...fitter.assess?.(leavesOf(root)),
  }
  const { flat } = new Flattener(problem.variables.length).add(root, (node) => fitter.leaf(node.fit))
  const outcome = fitter.outcome(flat.leaves)
  Object.assign(statistics, measureHeldOut(problem, outcome, held))
  return {
    fitter,
    root,
    model: assemble(prepared, flat, outcome, statistics, supportOf({ fitter, root }, nodes, held)),
  }
}
