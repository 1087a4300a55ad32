/** A tree as every printer, plot and compiler sees it. */

import { leafTotal, unpacker } from '../../../shared/ensembles/packing.js'
import { InputError } from '../../../shared/errors.js'
import type { Leaf, Model } from '../../../shared/model.js'
import type { Step } from '../../../shared/routing.js'
import type { NodeSummary } from '../../../shared/training.js'
import { sum } from '../../stats/order.js'

export interface ViewNode {
  id: number
  /** The steps from the root to here. */
  path: Step[]
  /** Absent from a compiled model. */
  summary?: NodeSummary
  split?: number
  children: ViewNode[]
  leaf?: Leaf
  /** A leaf's position in the model's `leaves`, or in boosting's `steps`. */
  place?: number
}

export function viewTrees(model: Model): ViewNode[] {
  const summaries = new Map(model.training?.nodes?.map((node) => [node.id, node]))
  const unpack = unpacker()
  let leavesSeen = 0
  return model.trees.map((tree) => {
    const codes = unpack(tree)
    let at = 0
    const build = (id: number, path: Step[]): ViewNode => {
      const code = codes[at++]
      const summary = summaries.get(id)
      if (code < 0)
        return {
          id,
          path,
          summary,
          children: [],
          leaf: model.leaves[~code],
          place: model.boosting ? leavesSeen++ : ~code,
        }
      const children = [true, false].map((left) => build(2 * id + Number(!left), [...path, { split: code, left }]))
      return { id, path, summary, split: code, children }
    }
    return build(1, [])
  })
}

export function viewTree(model: Model): ViewNode {
  if (model.ensemble)
    throw new InputError(
      `this model is an ensemble of ${model.trees.length} trees, so it has no one diagram; use --format text or html`,
    )
  return viewTrees(model)[0]
}

export const preorder = (node: ViewNode): ViewNode[] => [node, ...node.children.flatMap(preorder)]

export const leavesIn = (root: ViewNode): ViewNode[] => preorder(root).filter((node) => node.children.length === 0)

export function armsOf(model: Model): string[] {
  const input = 'treatment' in model && model.treatment !== undefined ? model.inputs[model.treatment] : undefined
  return input?.kind === 'categorical' ? input.levels : []
}

/** Each class's share of a node's training rows, by weight where there are weights. */
export function classShares({ classCounts = [], classWeights = classCounts }: NodeSummary): number[] {
  const total = sum(classWeights)
  return classWeights.map((weight) => weight / total)
}

export const leafCount = (model: Model): number => leafTotal(model.trees)
