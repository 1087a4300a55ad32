/** Predictions for rows that a tree did not see. The size is not yet chosen when a fold is grown, so it keeps every node. */

import { familyOf } from '../../shared/families/index.js'
import type { Leaf, Model, Outcome } from '../../shared/model.js'
import type { Prediction } from '../../shared/prediction.js'
import type { Training } from '../../shared/training.js'
import { definitionOf } from '../families/index.js'
import type { Case } from '../families/measures.js'
import type { Problem } from '../problem/problem.js'
import { extent } from '../stats/order.js'
import { thinned } from '../stats/random.js'
import { ticks } from '../stats/ticks.js'
import type { HeldOut } from '../tree/family.js'
import type { Grown } from '../tree/grow.js'
import { descend, type TreeNode } from '../tree/node.js'

/** This many rows, over all the folds, fix a quantile or a measure well enough. */
const MOST_ROWS = 10_000

export interface HeldTree {
  /** Its leaves are the nodes that pruning can leave a held-out row in. */
  outcome: Outcome
  nodes: { parent: number; alpha: number; size: number; loss: number }[]
  rows: Int32Array
  /** The deepest such node of each row. */
  deepest: Int32Array
}

/** The tree must have been through `weakestLink`. */
export function holdOut({ family, root }: Grown, held: Int32Array, { variables, rows: all }: Problem): HeldTree {
  const rows = thinned(held, Math.ceil((MOST_ROWS * held.length) / Math.max(all.length, held.length)))
  const nodes: HeldTree['nodes'] = []
  const leaves: Leaf[] = []
  const places = new Map<TreeNode | undefined, number>()
  const deepest = new Map<number, number>()
  descend(root, rows, variables, (node, reached, parent) => {
    const above = places.get(parent) ?? -1
    if (parent && parent.alpha <= node.alpha) return void places.set(node, above)
    places.set(node, nodes.length)
    for (let i = 0; i < reached.length; i++) deepest.set(reached[i], nodes.length)
    nodes.push({ parent: above, alpha: node.alpha, size: node.rows.length, loss: node.fit.loss / node.rows.length })
    leaves.push(family.leaf(node.fit))
  })
  return { outcome: family.outcome(leaves), nodes, rows, deepest: rows.map((row) => deepest.get(row) as number) }
}

function leafPredictor(outcome: Outcome, problem: Problem): (leaf: number, row: number) => Prediction {
  const { variables } = problem
  const times = commonTimes(problem)
  const read = familyOf(outcome).reader({ ...outcome, inputs: variables } as unknown as Model)
  const values = new Float64Array(variables.length)
  return (leaf, row) => {
    for (let v = 0; v < values.length; v++) values[v] = variables[v].values[row]
    return read([leaf], values, { times })
  }
}

export function predictHeldOut(
  { outcome, nodes, rows, deepest }: HeldTree,
  penalty: number,
  problem: Problem,
): HeldOut[] {
  const predict = leafPredictor(outcome, problem)
  return Array.from(rows, (row, i) => {
    let at = deepest[i]
    while (at > 0 && nodes[nodes[at].parent].alpha <= penalty) at = nodes[at].parent
    return { row, prediction: predict(at, row), size: nodes[at].size, loss: nodes[at].loss }
  })
}

type Predicted = Pick<HeldOut, 'row' | 'prediction'>

/** Predictions for some of the rows, given a leaf for each. */
export function predictFromLeaves(
  problem: Problem,
  outcome: Outcome,
  rows: Int32Array,
  leafAt: (row: number) => Leaf,
): Predicted[] {
  const own = thinned(rows, MOST_ROWS)
  const predict = leafPredictor({ ...outcome, leaves: Array.from(own, leafAt) } as Outcome, problem)
  return Array.from(own, (row, i) => ({ row, prediction: predict(i, row) }))
}

export function casesOf(problem: Problem, held: Predicted[]): Case[] {
  const { response, variables, treatment = -1 } = problem
  const arms = definitionOf(problem).roles.response === 'arm' ? variables[treatment] : undefined
  const [classes, labels] = arms ? [arms.levels, arms.codes] : [response.classes, response.labels]
  return held.map(({ row, prediction }) => ({
    predicted: prediction,
    observed:
      classes.length > 0 ? [classes[labels[row]]] : response.y.map((own) => (Number.isNaN(own[row]) ? null : own[row])),
    times: [response.time[row]],
  }))
}

/** The single numbers among the family's measures. */
export const numbersIn = (measures: object): Record<string, number> =>
  Object.fromEntries(Object.entries(measures).filter(([, value]) => Number.isFinite(value)))

export function measureHeldOut(
  problem: Problem,
  outcome: Outcome,
  held: Predicted[],
): Pick<Training, 'heldOut' | 'diagnostics'> {
  const { measure, diagnose, lossOnly } = definitionOf(problem)
  const { labels } = problem.response
  const cases = casesOf(
    problem,
    held.filter(({ row }) => !(labels[row] < 0)),
  )
  if (lossOnly || cases.length === 0) return {}
  return {
    heldOut: { rows: cases.length, ...numbersIn(measure(outcome as Model, cases)) },
    diagnostics: diagnose?.(outcome as Model, cases) ?? [],
  }
}

/** A few times that span follow-up, so that every fold's curves are read at the same ones. */
function commonTimes({ response: { time, entry }, rows }: Problem): number[] {
  if (time.length === 0) return []
  const [first, last] = extent(time, rows)
  return ticks(entry ? first : 0, 0.8 * last, 4).filter((own) => own > 0)
}
