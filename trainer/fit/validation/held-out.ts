/** Predictions for rows that a tree did not see. The size is not yet chosen when a fold is grown, so it keeps every node. */

import { familyOf } from '../../../shared/families/index.js'
import { countUpTo } from '../../../shared/leaves/sorted.js'
import type { Leaf, Model, Outcome } from '../../../shared/model.js'
import type { Prediction } from '../../../shared/prediction.js'
import type { Training } from '../../../shared/training.js'
import { definitionOf } from '../../families/index.js'
import type { Case, Schedule } from '../../families/measures.js'
import { spreadOf } from '../../families/residuals.js'
import { timesToAsk } from '../../families/survival/forecasts.js'
import { membersOf } from '../../problem/design/design.js'
import type { Problem } from '../../problem/problem.js'
import { indices } from '../../stats/order.js'
import { thinned } from '../../stats/random.js'
import type { Fitter, HeldOut, LeafSpread } from '../../tree/fitter.js'
import type { TreeNode, Visit } from '../../tree/node.js'
import { categoryAt } from '../../tree/variable.js'
import { addForecasts, scheduleFor } from './curves.js'
import { measureIntervals } from './measure-intervals.js'

/** This many rows, over all the folds, fix a quantile or a measure well enough. */
export const MOST_ROWS = 10_000

/** With fewer groups than this to keep, rows are thinned in their place. */
const LEAST_GROUPS = 20

/** About `most` of the ascending rows. A subject's rows of (start, stop] are measured together, so they are kept together. */
export function measuredRows(
  { response, design: { groups } }: Problem,
  rows: Int32Array,
  most = MOST_ROWS,
): Int32Array {
  if (rows.length <= most || !response.entry || !groups) return thinned(rows, most)
  const members = membersOf(rows, groups)
  const count = Math.ceil((members.length * most) / rows.length)
  if (count < LEAST_GROUPS) return thinned(rows, most)
  return Int32Array.from(Array.from(thinned(indices(members.length), count), (k) => members[k]).flat()).sort()
}

const schedules = new WeakMap<Problem, Schedule | undefined>()

/** The times at which every fold's tree is read. */
function treeSchedule(problem: Problem): Schedule | undefined {
  const rows = problem.options.prune === 'test' ? problem.testRows : problem.rows
  if (!schedules.has(problem)) schedules.set(problem, scheduleFor(problem, [measuredRows(problem, rows)]))
  return schedules.get(problem)
}

export interface HeldTree {
  /** Its leaves are the nodes that pruning can leave a held-out row in. */
  outcome: Outcome
  nodes: (LeafSpread & { parent: number; alpha: number })[]
  rows: Int32Array
  /** The deepest such node of each row. */
  deepest: Int32Array
}

/** Notes a place for those of the ascending `rows` that are among `reached`. */
function markReached(rows: Int32Array, reached: Int32Array, place: number, deepest: Int32Array): void {
  for (let i = 0; i < reached.length; i++) {
    const at = countUpTo(rows, reached[i]) - 1
    if (at >= 0 && rows[at] === reached[i]) deepest[at] = place
  }
}

/** `visits` are those of the ascending rows `held`, in a tree that has been through `weakestLink`. */
export function holdOut(fitter: Fitter, held: Int32Array, visits: Visit[], problem: Problem): HeldTree {
  const rows = measuredRows(
    problem,
    held,
    Math.ceil((MOST_ROWS * held.length) / Math.max(problem.rows.length, held.length)),
  )
  const nodes: HeldTree['nodes'] = []
  const leaves: Leaf[] = []
  const places = new Map<TreeNode | undefined, number>()
  const deepest = new Int32Array(rows.length)
  for (const { node, reached, parent } of visits) {
    let place = places.get(parent) ?? -1
    if (!parent || parent.alpha > node.alpha) {
      place = nodes.push({ parent: place, alpha: node.alpha, ...spreadOf(problem, node) }) - 1
      leaves.push(fitter.leaf(node.fit))
    }
    if (node.branch) places.set(node, place)
    else markReached(rows, reached, place, deepest)
  }
  return { outcome: fitter.outcome(leaves), nodes, rows, deepest }
}

function leafPredictor(
  outcome: Outcome,
  problem: Problem,
  schedule?: Schedule,
): (leaf: number, row: number) => Prediction {
  const { variables } = problem
  const times = schedule ? timesToAsk(schedule) : []
  const read = familyOf(outcome).reader({ ...outcome, inputs: variables } as unknown as Model)
  const values = new Float64Array(variables.length)
  // A leaf of plain numbers gives all its rows one answer, unless they have an offset or an arm.
  const readsRow = 'offset' in outcome || 'treatment' in outcome
  const known: Prediction[] = new Array(outcome.leaves.length)
  return (leaf, row) => {
    if (known[leaf]) return known[leaf]
    const own = outcome.leaves[leaf]
    const constant = !readsRow && (Array.isArray(own) ? own.every(Number.isFinite) : typeof own === 'number')
    if (!constant) for (let v = 0; v < values.length; v++) values[v] = variables[v].values[row]
    const prediction = read([leaf], values, { times })
    if (constant) known[leaf] = prediction
    return prediction
  }
}

export function predictHeldOut(
  { outcome, nodes, rows, deepest }: HeldTree,
  penalty: number,
  problem: Problem,
): HeldOut[] {
  const predict = leafPredictor(outcome, problem, treeSchedule(problem))
  const pruned = new Int32Array(nodes.length)
  nodes.forEach(({ parent }, at) => {
    pruned[at] = at > 0 && nodes[parent].alpha <= penalty ? pruned[parent] : at
  })
  const held: HeldOut[] = []
  for (let i = 0; i < rows.length; i++) {
    const at = pruned[deepest[i]]
    held.push({ row: rows[i], prediction: predict(at, rows[i]), size: nodes[at].size, loss: nodes[at].loss })
  }
  return held
}

export type Predicted = Pick<HeldOut, 'row' | 'prediction'>

export function casesOf(problem: Problem, held: Predicted[]): Case[] {
  const { response, design, variables, treatment = -1 } = problem
  const arms = definitionOf(problem).roles.response === 'arm' ? categoryAt(variables, treatment) : undefined
  const [classes, labels] = arms ? [arms.levels, arms.codes] : [response.classes, response.labels]
  return held.map(({ row, prediction }) => ({
    predicted: prediction,
    observed:
      classes.length > 0 ? [classes[labels[row]]] : response.y.map((own) => (Number.isNaN(own[row]) ? null : own[row])),
    times: [response.time[row]],
    entry: response.entry?.[row],
    weight: design.weight?.[row],
    group: design.groups?.[row],
  }))
}

export type Numbers = Record<string, number>

/** The single numbers among the family's measures. */
export const numbersIn = (measures: object): Numbers =>
  Object.fromEntries(Object.entries(measures).filter(([, value]) => Number.isFinite(value)))

/** A family's measures, without the tables that a model keeps elsewhere or not at all. */
function keptMeasures(measures: Record<string, unknown>): Record<string, unknown> {
  const { span, brier, auc } = measures
  return { ...numbersIn(measures), ...(span !== undefined && { span, brier, auc }) }
}

type Measured = Pick<Training, 'heldOut' | 'heldOutWeighted' | 'diagnostics'>

export function measureHeldOut(problem: Problem, outcome: Outcome, held: Predicted[]): Measured {
  return held.length > 0 && !problem.inner ? measureAt(treeSchedule(problem), problem, outcome, held) : {}
}

/** The measures of some of the rows, given a leaf for each. */
export function measureLeaves(
  problem: Problem,
  outcome: Outcome,
  rows: Int32Array,
  leafAt: (row: number) => Leaf,
): Measured {
  if (problem.inner) return {}
  const own = measuredRows(problem, rows)
  const schedule = scheduleFor(problem, [own])
  const predict = leafPredictor({ ...outcome, leaves: Array.from(own, leafAt) } as Outcome, problem, schedule)
  const held = Array.from(own, (row, i) => ({ row, prediction: predict(i, row) }))
  return measureAt(schedule, problem, outcome, held)
}

/** Gives replacements for some of the `values` that `measure` gave for these cases, which are those of `rows`. */
export type Amendment = (
  values: Numbers,
  cases: Case[],
  rows: Int32Array,
  measure: (cases: Case[]) => Numbers,
) => Numbers

export function measureAt(
  schedule: Schedule | undefined,
  problem: Problem,
  outcome: Outcome,
  held: Predicted[],
  amend?: Amendment,
): Measured {
  const { measure, diagnose, lossOnly } = definitionOf(problem)
  const { labels } = problem.response
  const known = held.filter(({ row }) => !(labels[row] < 0))
  const cases = casesOf(problem, known)
  if (cases.length === 0) return {}
  const weighted = problem.design.weight && { heldOutWeighted: true }
  if (lossOnly) return { ...weighted }
  if (schedule) addForecasts(cases, outcome, schedule)
  const measures = keptMeasures({ ...measure(outcome as Model, cases) })
  const plain = (own: Case[]): Numbers => numbersIn(measure(outcome as Model, own))
  const amended = (values: Numbers, own: Case[], rows: Int32Array): Numbers => ({
    ...values,
    ...amend?.(values, own, rows, plain),
  })
  const rows = Int32Array.from(known, ({ row }) => row)
  const values = amended(numbersIn(measures), cases, rows)
  const intervals = measureIntervals(problem, rows, values, (part) => {
    const own = part.map((i) => cases[i])
    return amended(
      plain(own),
      own,
      Int32Array.from(part, (i) => rows[i]),
    )
  })
  return {
    ...weighted,
    heldOut: { rows: cases.length, ...measures, ...values, intervals },
    diagnostics: diagnose?.(outcome as Model, cases) ?? [],
  }
}
