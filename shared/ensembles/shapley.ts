/**
 * Exact Shapley values of a sum of trees, where a variable that is left out follows both branches in proportion to their
 * training rows (Lundberg et al. 2020). Shapley's weights are integrals of polynomials, which quadrature gets exactly.
 */
import type { Boosting } from '../model.js'
import type { Router } from '../routing.js'

/** Gauss and Legendre's points and weights on (0, 1), exact up to degree 2n − 1. */
function quadrature(n: number): { point: number; weight: number }[] {
  return Array.from({ length: n }, (_, k) => {
    let x = Math.cos((Math.PI * (k + 0.75)) / (n + 0.5))
    let slope = 1
    for (let round = 0; round < 8; round++) {
      let [value, previous] = [1, 0]
      for (let j = 1; j <= n; j++) [value, previous] = [((2 * j - 1) * x * value - (j - 1) * previous) / j, value]
      slope = (n * (x * value - previous)) / (x * x - 1)
      x -= value / slope
    }
    return { point: (1 + x) / 2, weight: 1 / ((1 - x * x) * slope * slope) }
  })
}

/** The training rows under each node and their mean step, by position in `nodes`, and the greatest depth. */
export function nodeTotals(
  { nodes, roots }: Router,
  { steps, rows }: Boosting,
): { sizes: Float64Array; means: Float64Array; depth: number } {
  const [sizes, means] = [new Float64Array(nodes.length), new Float64Array(nodes.length)]
  const visit = (at: number): number => {
    if (nodes[at] < 0) {
      sizes[at] = rows[~nodes[at]]
      means[at] = steps[~nodes[at]]
      return 0
    }
    const [left, right] = [at + 2, at + nodes[at + 1]]
    const depth = 1 + Math.max(visit(left), visit(right))
    sizes[at] = sizes[left] + sizes[right]
    means[at] = (sizes[left] * means[left] + sizes[right] * means[right]) / sizes[at]
    return depth
  }
  return { sizes, means, depth: roots.reduce((most, root) => Math.max(most, visit(root)), 1) }
}

export function shapleyValues(
  router: Router,
  boosting: Boosting,
): (values: Float64Array, output: number) => { baseline: number; shares: Float64Array } {
  const { nodes, roots, variable, left } = router
  const { start, steps } = boosting
  const { sizes, means, depth } = nodeTotals(router, boosting)
  const grid = quadrature(Math.ceil(depth / 2))
  // At each depth and point: the product of the path's factors, and that times the step, summed over the leaves below.
  const [products, sums] = [0, 1].map(() => Array.from({ length: depth + 1 }, () => new Float64Array(grid.length)))
  products[0].fill(1)

  return (values, output) => {
    const shares = new Float64Array(values.length)
    // For each variable: whether the row meets its conditions on this path, and the share of training rows that do.
    const [met, kept] = [0, 1].map(() => new Float64Array(values.length).fill(1))

    function visit(at: number, level: number): void {
      const split = nodes[at]
      const sum = sums[level]
      for (let k = 0; k < grid.length; k++) sum[k] = split < 0 ? steps[~split] * products[level][k] : 0
      if (split < 0) return
      const v = variable[split]
      const [metBefore, keptBefore] = [met[v], kept[v]]
      const goesLeft = left(split, values[v])
      for (let side = 0; side < 2; side++) {
        const child = at + (side === 0 ? 2 : nodes[at + 1])
        met[v] = goesLeft === (side === 0) ? metBefore : 0
        kept[v] = (keptBefore * sizes[child]) / sizes[at]
        const [gap, gapBefore] = [met[v] - kept[v], metBefore - keptBefore]
        for (let k = 0; k < grid.length; k++)
          products[level + 1][k] =
            (products[level][k] * (kept[v] + gap * grid[k].point)) / (keptBefore + gapBefore * grid[k].point)
        visit(child, level + 1)
        for (let k = 0; k < grid.length; k++) {
          const { point, weight } = grid[k]
          const below = sums[level + 1][k]
          shares[v] += weight * below * (gap / (kept[v] + gap * point) - gapBefore / (keptBefore + gapBefore * point))
          sum[k] += below
        }
      }
      met[v] = metBefore
      kept[v] = keptBefore
    }

    let baseline = start[output]
    for (let tree = output; tree < roots.length; tree += start.length) {
      baseline += means[roots[tree]]
      visit(roots[tree], 0)
    }
    return { baseline, shares }
  }
}
