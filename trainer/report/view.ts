/** A single tree as every printer and plot sees it. */

import { InputError } from '../../shared/errors.js'
import type { Leaf, Model } from '../../shared/model.js'
import type { Step } from '../../shared/routing.js'
import type { NodeSummary } from '../../shared/training.js'
import { sum } from '../stats/order.js'
import { formatNumber, formatShare, plural } from './format.js'

export interface ViewNode {
  id: number
  /** The steps from the root to here. */
  path: Step[]
  /** Absent from a compiled model. */
  summary?: NodeSummary
  split?: number
  children: ViewNode[]
  leaf?: Leaf
}

export function viewTree(model: Model): ViewNode {
  if (model.ensemble)
    throw new InputError(
      `this model is an ensemble of ${model.trees.length} trees, so it has no one diagram; use --format text or html`,
    )
  const summaries = new Map(model.training?.nodes?.map((node) => [node.id, node]))
  let at = 0
  const build = (id: number, path: Step[]): ViewNode => {
    const code = model.trees[0][at++]
    const summary = summaries.get(id)
    if (code < 0) return { id, path, summary, children: [], leaf: model.leaves[~code] }
    const children = [true, false].map((left) => build(2 * id + Number(!left), [...path, { split: code, left }]))
    return { id, path, summary, split: code, children }
  }
  return build(1, [])
}

export const preorder = (node: ViewNode): ViewNode[] => [node, ...node.children.flatMap(preorder)]

export const leavesIn = (root: ViewNode): ViewNode[] => preorder(root).filter((node) => node.children.length === 0)

export function armsOf(model: Model): string[] {
  const input = 'treatment' in model && model.treatment !== undefined ? model.inputs[model.treatment] : undefined
  return input?.kind === 'categorical' ? input.levels : []
}

const VALUE_NAMES: Partial<Record<Model['family'], string>> = {
  lms: 'centre',
  poisson: 'rate',
  survival: 'relative risk',
}

/** Each class's share of a node's training rows, by weight where there are weights. */
export function classShares({ classCounts = [], classWeights = classCounts }: NodeSummary): number[] {
  const total = sum(classWeights)
  return classWeights.map((weight) => weight / total)
}

/** What a node says, as a few short phrases. */
export function nodePhrases(model: Model, { summary }: ViewNode): string[] {
  if (!summary) return []
  const { value, values = [], classCounts, effects = [], fitVariables } = summary
  const effectPhrases = effects.map(({ arm, estimate, interval, calibrated }) => {
    const ratio = model.family === 'survival' ? 'hazard ratio' : model.family === 'poisson' ? 'rate ratio' : undefined
    const shown = (x: number): string => formatNumber(ratio ? Math.exp(x) : x, 3)
    const limits = calibrated ?? interval
    return `${arm}: ${ratio ?? 'effect'} ${shown(estimate)}${limits ? ` (${shown(limits[0])} to ${shown(limits[1])})` : ''}`
  })
  if ('classes' in model && classCounts) {
    const share = formatShare(classShares(summary)[model.classes.indexOf(String(value))])
    return [
      `${value} (${share})`,
      ...(fitVariables ? [`fitted on ${fitVariables.join(' and ')}`] : []),
      ...effectPhrases,
    ]
  }
  if (model.family === 'quantile')
    return values.map((quantile, q) => `q${model.quantiles[q]} = ${formatNumber(quantile)}`)
  if (model.family === 'multiresponse') return values.map((mean, k) => `${model.responses[k]} = ${formatNumber(mean)}`)
  return [`${VALUE_NAMES[model.family] ?? 'mean'} ${formatNumber(Number(value))}`, ...effectPhrases]
}

const TITLES: Record<Model['family'], string> = {
  classification: 'Classification',
  'least-squares': 'Least-squares',
  lms: 'Least-median-of-squares',
  quantile: 'Quantile',
  poisson: 'Poisson',
  survival: 'Survival',
  multiresponse: 'Multi-response',
  longitudinal: 'Longitudinal',
  propensity: 'Propensity',
}

export const leafCount = (model: Model): number => model.trees.reduce((total, tree) => total + (tree.length + 1) / 2, 0)

export function titleOf(model: Model): string {
  const targets = model.target.split(', ')
  const target = targets.length > 4 ? `${targets[0]} to ${targets.at(-1)}` : model.target
  return `${TITLES[model.family]} ${model.ensemble === 'bagging' ? 'bagged trees' : (model.ensemble ?? 'tree')} for ${target}`
}

export function sizeOf(model: Model): string {
  const leaves = plural(leafCount(model), 'leaf', 'leaves')
  const rows = model.training ? [plural(model.training.rows, 'training row')] : []
  return [
    `family ${model.family}`,
    ...rows,
    model.ensemble ? `${plural(model.trees.length, 'tree')} with ${leaves}` : leaves,
  ].join(', ')
}
