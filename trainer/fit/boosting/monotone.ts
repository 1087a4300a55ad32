/** `--monotone`: a score that never falls, or never rises, with a variable. */
import { InputError, quote } from '../../../shared/errors.js'
import { clamp } from '../../../shared/leaves/line.js'
import { findName } from '../../options/names.js'
import type { Problem } from '../../problem/problem.js'

/** For each variable: 1 for up, −1 for down, and otherwise 0. */
export function directionsOf({ options, variables, response }: Problem): number[] {
  const refuse = (message: string): never => {
    throw new InputError(`--monotone ${message}`, 'invalid_option', 'monotone')
  }
  const names = variables.map(({ name }) => name)
  const directions = names.map(() => 0)
  for (const [name, way] of Object.entries(options.monotone ?? {})) {
    const v = findName(name, names, 'the list of predictors')
    if (response.classes.length > 2) refuse(`needs two classes, and there are ${response.classes.length}`)
    if (variables[v].kind === 'categorical' || variables[v].period)
      refuse(`needs a number or a date that is not periodic, which ${quote(name)} is not; code its levels as numbers`)
    directions[v] = way === 'up' ? 1 : -1
  }
  return directions
}

/**
 * Holds a tree's steps to its splits' directions. `nodes` lists in preorder each split's direction, or undefined for a
 * leaf. At such a split, no step on one side may pass the value midway between the two sides' mean steps.
 */
export function holdToDirections(nodes: (number | undefined)[], steps: number[], sizes: number[]): void {
  // Each node's rows and total step, and where the next node after its subtree is.
  const [rows, totals, ends] = [0, 1, 2].map(() => new Float64Array(nodes.length))
  for (let at = nodes.length - 1, leaf = steps.length - 1; at >= 0; at--) {
    const right = ends[at + 1]
    const isLeaf = nodes[at] === undefined
    rows[at] = isLeaf ? sizes[leaf] : rows[at + 1] + rows[right]
    totals[at] = isLeaf ? sizes[leaf] * steps[leaf--] : totals[at + 1] + totals[right]
    ends[at] = isLeaf ? at + 1 : ends[right]
  }
  let leaf = 0
  function hold(at: number, low: number, high: number): void {
    const direction = nodes[at]
    if (direction === undefined) {
      steps[leaf] = clamp(steps[leaf++], low, high)
      return
    }
    const [left, right] = [at + 1, ends[at + 1]]
    const middle = clamp((totals[left] / rows[left] + totals[right] / rows[right]) / 2, low, high)
    hold(left, direction < 0 ? middle : low, direction > 0 ? middle : high)
    hold(right, direction > 0 ? middle : low, direction < 0 ? middle : high)
  }
  hold(0, Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY)
}
