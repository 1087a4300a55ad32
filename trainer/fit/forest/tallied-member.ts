/** A forest's tree of constant fits, which the kernels grow whole. It is the tree that the grower would make. */
import type { Leaf } from '../../../shared/model.js'
import type { Problem } from '../../problem/problem.js'
import type { Random } from '../../stats/random.js'
import type { Fitter } from '../../tree/fitter.js'
import { GROUPINGS } from '../../tree/selection/groups.js'
import { candidatesOf } from '../../tree/selection/select.js'
import { foundSplit, kernelsCanSearch } from '../../tree/tallied-search.js'
import type { Tally } from '../../tree/tally.js'
import { workspaceOf } from '../../tree/workspace.js'
import { Flattener } from '../model/flatten.js'

export interface Bootstrap {
  sample: Int32Array
  leftOut: Int32Array
  /** What a leaf of these rows counts for, where leaves do not count alike. */
  weightOf?(rows: Int32Array): number
}

export function kernelsCanGrow({ variables, rules, options }: Problem, tally: Tally): boolean {
  const plainTests = rules.pairs === 'never' && rules.linear === 'never' && (!rules.weight || !!tally.scored)
  return (
    options.ensemble === 'forest' &&
    plainTests &&
    (rules.rootRank ?? 1) === 1 &&
    variables.every(
      (own) => !own.splits || (!own.period && own.flag === undefined && kernelsCanSearch(tally, own, rules)),
    )
  )
}

/** `finish` gives each leaf the form in which it is kept. */
export function growTallied(
  { variables, rules, rowCount }: Problem,
  fitter: Fitter,
  { sample, leftOut, weightOf }: Bootstrap,
  random: Random,
  finish: (leaf: Leaf) => Leaf,
): { flat: Flattener['flat']; reached: Int32Array } {
  const tally = fitter.tally as Tally
  const workspace = workspaceOf(variables, rowCount)
  const { kernels, buffers } = workspace
  const flattener = new Flattener(variables.length)
  const codes: number[] = []
  workspace.random = random
  workspace.addSplit = (variable) => {
    const { cut, missingLeft } = foundSplit(workspace, variables[variable])
    codes.push(flattener.splitCode(variable, cut, missingLeft ? 1 : 0))
    return typeof cut === 'number' ? cut : Number.POSITIVE_INFINITY
  }
  workspace.addLeaf = (from, count) => {
    const leaf = tally.leaf?.(buffers.results[0]) ?? fitter.leaf(fitter.fit(buffers.rows.subarray(from, from + count)))
    const code = flattener.leafCode(finish(leaf), weightOf?.(buffers.rows.subarray(from, from + count)))
    codes.push(~code)
    return code
  }

  const candidates = candidatesOf(variables)
  workspace.unload()
  workspace.adopt(tally)
  workspace.copyColumn('testWeight', rules.weight)
  buffers.candidates.set(candidates)
  buffers.rows.set(sample)
  buffers.rows.set(leftOut, sample.length)
  const { minNode, maxDepth, grouping, mtry = candidates.length } = rules
  kernels.setForest(minNode, maxDepth, GROUPINGS[grouping], candidates.length, mtry, !!tally.scored, !!rules.weight)
  kernels.growMember(sample.length, leftOut.length)

  const reached = new Int32Array(leftOut.length)
  for (let i = 0; i < leftOut.length; i++) reached[i] = buffers.reached[leftOut[i]]
  flattener.flat.trees.push(new Int32Array(codes))
  return { flat: flattener.flat, reached }
}
