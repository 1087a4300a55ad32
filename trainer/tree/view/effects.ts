/** What a boosted model says of each variable, from its trees alone. */
import { variableNames } from '../../../shared/ensembles/boosted.js'
import { nodeTotals } from '../../../shared/ensembles/shapley.js'
import type { Boosting, Model } from '../../../shared/model.js'
import { createRouter } from '../../../shared/routing.js'
import { extent, sum } from '../../stats/order.js'
import { plottedScores, type ShownScore, scoresByCause } from './scores.js'

const GRID_POINTS = 60
const MOST_LEVELS = 10

export interface Dependence {
  name: string
  kind: 'numeric' | 'date' | 'categorical'
  /** Values of the variable, or its levels. */
  at: (number | string)[]
  /** The score there, for each of the first few scores. */
  series: { name?: string; scores: number[] }[]
}

export interface Effects {
  /**
   * Each variable's share of the variance that the splits make, largest first. With competing risks it is of the first
   * cause's trees, and `others` has the other causes' shares.
   */
  shares: { variable: string; share: number; others: number[] }[]
  dependence: Dependence[]
}

export function effectsOf(model: Model, boosting: Boosting, plotted: number): Effects {
  const router = createRouter(model)
  const { nodes, roots, variable, left } = router
  const { sizes, means } = nodeTotals(router, boosting)
  const names = variableNames(model)
  function sharesIn({ outputs }: ShownScore): number[] {
    const gains = names.map(() => 0)
    for (let t = 0; t < roots.length; t++) {
      if (!outputs.includes(t % boosting.start.length)) continue
      for (let at = roots[t]; at < (roots[t + 1] ?? nodes.length); at += 2) {
        if (nodes[at] < 0) continue
        const [first, second] = [at + 2, at + nodes[at + 1]]
        gains[variable[nodes[at]]] += ((sizes[first] * sizes[second]) / sizes[at]) * (means[first] - means[second]) ** 2
      }
    }
    const total = sum(gains)
    return gains.map((gain) => gain / total || 0)
  }
  const [shares, ...others] = scoresByCause(model, boosting).map(sharesIn)
  const ranking = [...names.keys()]
    .filter((v) => [shares, ...others].some((own) => own[v] > 0))
    .sort((a, b) => shares[b] - shares[a])

  // Friedman's partial dependence: other variables follow both branches, in proportion to their training rows.
  function meanStep(at: number, v: number, value: number): number {
    const split = nodes[at]
    if (split < 0) return means[at]
    const [first, second] = [at + 2, at + nodes[at + 1]]
    if (variable[split] === v) return meanStep(left(split, value) ? first : second, v, value)
    return (sizes[first] * meanStep(first, v, value) + sizes[second] * meanStep(second, v, value)) / sizes[at]
  }
  function scoreAt(output: number, v: number, value: number): number {
    let score = boosting.start[output]
    for (let t = output; t < roots.length; t += boosting.start.length) score += meanStep(roots[t], v, value)
    return score
  }
  function dependenceOf(v: number): Dependence {
    const input = model.inputs[v]
    const seriesAt = (values: number[]): Dependence['series'] =>
      plottedScores(model, boosting).map(({ name, outputs }) => ({
        name,
        scores: values.map((value) => sum(outputs.map((k) => scoreAt(k, v, value))) / outputs.length),
      }))
    if (input?.kind === 'categorical') {
      const byScore = [...input.levels.keys()]
        .slice(0, 200)
        .map((level) => [level, scoreAt(0, v, level)])
        .sort((a, b) => b[1] - a[1])
      const shown = byScore
        .filter((_, k) => k < MOST_LEVELS / 2 || k >= byScore.length - MOST_LEVELS / 2)
        .map(([level]) => level)
      return {
        name: names[v],
        kind: input.kind,
        at: shown.map((level) => input.levels[level]),
        series: seriesAt(shown),
      }
    }
    const cuts = model.splits.cut.filter((cut, k): cut is number => variable[k] === v && typeof cut === 'number')
    const [low, high] = cuts.length > 0 ? extent(cuts) : [0, 0]
    const [least, most] = input?.range ?? [low - 1, high + 1]
    const margin = (high - low) / 10 || most - least
    const [from, to] = [Math.max(least, low - margin), Math.min(most, high + margin)]
    const at = Array.from({ length: GRID_POINTS }, (_, k) => from + ((to - from) * k) / (GRID_POINTS - 1))
    return { name: names[v], kind: input?.kind ?? 'numeric', at, series: seriesAt(at) }
  }
  return {
    shares: ranking.map((v) => ({ variable: names[v], share: shares[v], others: others.map((own) => own[v]) })),
    dependence: ranking.slice(0, plotted).map(dependenceOf),
  }
}
