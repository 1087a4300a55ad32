/** A tree as a CASE expression. */
import type { Model } from '../../../shared/model.js'
import type { ViewNode } from '../../tree/view/nodes.js'
import type { Variables } from './variables.js'

/** A bare value, or the arms of a CASE whose last value is its ELSE. `depth` counts nested CASEs. */
interface Branches {
  arms: { test: string; then: Branches }[]
  otherwise: string
  depth: number
}

function written({ arms, otherwise }: Branches, indent?: string): string {
  if (arms.length === 0) return otherwise
  const inner = indent && `${indent}  `
  const gap = inner ? `\n${inner}` : ' '
  const tests = arms.map(({ test, then }) => `WHEN ${test} THEN ${written(then, inner)}`)
  return `CASE${gap}${tests.join(gap)}${gap}ELSE ${otherwise}${indent ? `\n${indent}` : ' '}END`
}

/**
 * The shallower child is tested for, and the other goes on in the same CASE. So a tree of n leaves nests at most
 * log2(n) deep, whatever its shape. Splits with one value on both sides are left out.
 */
export function treeCase(
  model: Model,
  variables: Variables,
  root: ViewNode,
  valueAt: (leaf: ViewNode) => string,
): string {
  function test(split: number, left: boolean): string {
    const variable = model.splits.variable[split]
    const present = variables.goes(variable, model.splits.cut[split], left)
    return !!model.splits.missingLeft[split] === left ? `${present} OR ${variables.values[variable]} IS NULL` : present
  }
  function branches(node: ViewNode): Branches {
    if (node.split === undefined) return { arms: [], otherwise: valueAt(node), depth: 0 }
    const [left, right] = node.children.map(branches)
    if (left.depth + right.depth === 0 && left.otherwise === right.otherwise) return left
    const testsLeft = left.depth === right.depth ? !model.splits.missingLeft[node.split] : left.depth < right.depth
    const [then, rest] = testsLeft ? [left, right] : [right, left]
    return {
      arms: [{ test: test(node.split, testsLeft), then }, ...rest.arms],
      otherwise: rest.otherwise,
      depth: Math.max(then.depth + 1, rest.depth),
    }
  }
  return written(branches(root), model.ensemble ? undefined : '    ')
}
