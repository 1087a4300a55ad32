/** The one grower: fit the node, label its rows, select a variable, split, and go on in each child. */

import { pause } from '../host/pause.js'
import type { Random } from '../stats/random.js'
import type { Fitter, Learner } from './fitter.js'
import type { Fitted, TreeNode } from './node.js'
import { partition } from './partition.js'
import type { GrowthRules } from './rules.js'
import { creditOf, type Selection, Selector } from './selection/select.js'
import { Splitter } from './splitter.js'
import type { Variable } from './variable.js'
import { workspaceOf } from './workspace.js'

export interface Grown<Fit extends Fitted = Fitted> {
  fitter: Fitter<Fit>
  root: TreeNode<Fit>
}

export interface Growth {
  variables: Variable[]
  rules: GrowthRules
  random: Random
  signal?: AbortSignal
  /** Sees the selection of every node that is then split. */
  observe?(selection: Selection, rowCount: number, depth: number): void
}

function fromRank(selection: Selection, rank = 1): Selection {
  if (rank === 1) return selection
  const { ranking } = selection
  const first = Math.min(rank, ranking.length) - 1
  return {
    ...selection,
    ranking: [...ranking.slice(first), ...ranking.slice(0, first)],
    contenders: 1,
    pair: undefined,
    direction: undefined,
  }
}

async function growOnce<Fit extends Fitted>(
  fitter: Fitter<Fit>,
  sample: Int32Array,
  { variables, rules, random, observe, signal }: Growth,
): Promise<TreeNode<Fit>> {
  const rowCount = variables[0]?.values.length
  const selector = new Selector(variables, rules, random)
  const splitter = new Splitter(variables, fitter, rules, sample.length, random)

  async function grow(rows: Int32Array, depth: number, parent?: Fit): Promise<TreeNode<Fit>> {
    await pause(signal)
    // Another job may have taken the kernels' memory meanwhile, and a bootstrap sample can outnumber the table's rows.
    if (sample.length > rowCount) workspaceOf(variables, rowCount, sample.length)
    const fit = fitter.fit(rows, parent)
    const node: TreeNode<Fit> = { rows, fit, branch: undefined, alpha: 0 }
    const divisible = depth < rules.maxDepth
    if (rows.length < 2 * rules.minNode || !(divisible || fitter.adapt)) return node
    const contrast = fitter.contrast(rows, fit)
    const found = selector.select(rows, contrast)
    const selection = found && depth === 0 ? fromRank(found, rules.rootRank) : found
    if (!selection) return node
    if (fitter.adapt) {
      const { pair, ranking } = selection
      node.fit = fitter.adapt(rows, fit, pair ? [pair.first, pair.second] : [ranking[0]])
    }
    const choice = divisible && splitter.choose(rows, fit, contrast, selection)
    if (!choice) return node
    observe?.(selection, rows.length, depth)
    const credit = rules.discountsGains && choice.partner === undefined ? creditOf(selection, choice.split.variable) : 1
    const leftCount = partition(rows, choice.split, variables)
    const left = await grow(rows.subarray(0, leftCount), depth + 1, fit)
    const right = await grow(rows.subarray(leftCount), depth + 1, fit)
    node.branch = { split: choice.split, partner: choice.partner, credit, left, right }
    return node
  }
  return grow(sample.slice(), 0)
}

export async function growTree<Fit extends Fitted>(
  learner: Learner<Fit>,
  sample: Int32Array,
  growth: Growth,
): Promise<Grown<Fit>> {
  const { variables, rules } = growth
  const rowCount = variables[0]?.values.length
  if (sample.length > rowCount) workspaceOf(variables, rowCount, sample.length)
  const pilot: Growth = { ...growth, rules: { ...rules, stopLevel: Math.min(rules.stopLevel, rules.mainLevel) } }
  for (let fitter = learner(sample); ; ) {
    const root = await growOnce(fitter, sample, fitter.provisional ? pilot : growth)
    const revised = fitter.revise?.(root)
    if (!revised) return { fitter, root }
    fitter = revised
  }
}
