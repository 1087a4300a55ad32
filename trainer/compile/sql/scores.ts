/** From the trees to a row's scores: the values of its leaf's lines, a forest's means, or boosting's sums. */
import { hazardScoreCount } from '../../../shared/ensembles/scores.js'
import type { Boosting, Line, Model, Shares } from '../../../shared/model.js'
import type { LeafSupport } from '../../../shared/support.js'
import { leavesIn, type ViewNode, viewTrees } from '../../tree/view/nodes.js'
import { clamp, decay, extreme, lookUp, sum } from './expressions.js'
import type { Lines } from './lines.js'
import type { Query } from './query.js'
import { treeCase } from './trees.js'
import type { Variables } from './variables.js'

/** The leaf that a row reaches in a single tree. */
export interface Reached {
  node: string
  leaves: { node: ViewNode; own?: LeafSupport }[]
  /** Chooses among expressions, one for each leaf. */
  byLeaf(value: (line: Line, own: LeafSupport | undefined, k: number) => string): string
}

export function reachLeaf(sql: Query, model: Model, variables: Variables): Reached {
  const [root] = viewTrees(model)
  const node = sql.define(
    'node',
    treeCase(model, variables, root, ({ id }) => String(id)),
  )
  const supportOf = new Map(model.support?.leaves.map((own) => [own.node, own]))
  const leaves = leavesIn(root).map((leaf) => ({ node: leaf, own: supportOf.get(leaf.id) }))
  const byLeaf: Reached['byLeaf'] = (value) =>
    lookUp(
      node,
      leaves.map((leaf, k) => [leaf.node.id, value(leaf.node.leaf as Line, leaf.own, k)]),
    )
  return { node, leaves, byLeaf }
}

/** A quantile's leaf has a line for each quantile, and any other just one. */
export function leafScores(sql: Query, { leaves, byLeaf }: Reached, lines: Lines): string[] {
  const listed = (leaf: unknown): Line[] => [leaf].flat() as Line[]
  return listed(leaves[0].node.leaf).map((_, k) =>
    sql.define(
      'score',
      byLeaf((leaf) => lines.value(listed(leaf)[k])),
    ),
  )
}

function boostedScores(sql: Query, model: Model, variables: Variables): string[] {
  const { start, steps, range } = model.boosting as Boosting
  const roots = viewTrees(model)
  const scores = start.map((first, k) => {
    const trees = roots
      .filter((_, t) => t % start.length === k)
      .map((root) => treeCase(model, variables, root, ({ place = 0 }) => sql.number(steps[place])))
    const total = sum(sql, [sql.number(first), ...trees])
    return sql.define('score', range ? clamp(sql, total, ...range) : total)
  })
  if (!('classes' in model)) return scores
  const logs = model.classes.length === 2 ? [sql.number(0), scores[0]] : scores
  const most = sql.define('top score', extreme(sql.greatest, logs))
  const masses = logs.map((log) => sql.define('mass', decay(sql, `${most} - ${log}`)))
  const total = sql.define('total mass', sum(sql, masses))
  return masses.map((mass, j) => sql.define(`p ${model.classes[j]}`, `${mass} / ${total}`))
}

function forestScores(sql: Query, model: Model, variables: Variables, lines: Lines): string[] {
  const { leafWeights } = model
  const roots = viewTrees(model)
  function mean(trees: ViewNode[], value: (leaf: unknown) => Line): string {
    const total = (at: (leaf: ViewNode) => string): string =>
      sum(
        sql,
        trees.map((root) => treeCase(model, variables, root, at)),
      )
    const weightAt = ({ place = 0 }: ViewNode): number => leafWeights?.[place] ?? 1
    const weighted = total((node) => {
      const [line, weight] = [value(node.leaf), weightAt(node)]
      return typeof line === 'number' ? sql.number(weight * line) : `${sql.number(weight)} * ${lines.value(line)}`
    })
    if (!leafWeights) return `${weighted} / ${sql.number(trees.length)}`
    const weights = total((node) => sql.number(weightAt(node)))
    return `${sql.define('weighted sum', weighted)} / ${sql.define('weight', weights)}`
  }

  if (!('classes' in model)) {
    const count = hazardScoreCount(model)
    const treesOf = (k: number): ViewNode[] => roots.filter((_, t) => t % count === k)
    return Array.from({ length: count }, (_, k) =>
      sql.define(
        'score',
        mean(treesOf(k), (leaf) => leaf as Line),
      ),
    )
  }
  const shareOf = (leaf: unknown, j: number): number =>
    (leaf as Shares).reduce((total, value, k, all) => (k % 2 && all[k - 1] === j ? total + value : total), 0)
  const named = (j: number, value: string): string => sql.define(`p ${model.classes[j]}`, value)
  const probability = (j: number): string =>
    named(
      j,
      mean(roots, (leaf) => shareOf(leaf, j)),
    )
  // Each class needs its own copy of the trees, save the second of two whose shares were not rounded apart.
  if (
    model.classes.length !== 2 ||
    model.leaves.some((leaf) => Math.abs(shareOf(leaf, 0) + shareOf(leaf, 1) - 1) > 1e-14)
  )
    return model.classes.map((_, j) => probability(j))
  const first = probability(0)
  return [first, named(1, `${sql.number(1)} - ${first}`)]
}

/** With classes, the scores are their probabilities. */
export const ensembleScores = (sql: Query, model: Model, variables: Variables, lines: Lines): string[] =>
  model.boosting ? boostedScores(sql, model, variables) : forestScores(sql, model, variables, lines)
