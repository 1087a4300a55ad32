/** What a boosted model says of each variable, from its trees alone. */
import { scoreNames, variableNames } from '../../../shared/ensembles/boosted.js'
import { nodeTotals } from '../../../shared/ensembles/shapley.js'
import type { Boosting, Model } from '../../../shared/model.js'
import { createRouter } from '../../../shared/routing.js'
import { extent } from '../../stats/order.js'

const GRID_POINTS = 60
const MOST_LEVELS = 10
const MOST_SCORES = 4

export interface Dependence {
  name: string
  kind: 'numeric' | 'date' | 'categorical'
  /** Values of the variable, or its levels. */
  at: (number | string)[]
  /** The score there, for each of the first few scores. */
  series: { name?: string; scores: number[] }[]
}

export interface Effects {
  /** Each variable's share of the variance that the splits make, largest first. */
  shares: { variable: string; share: number }[]
  dependence: Dependence[]
}

export function effectsOf(model: Model, boosting: Boosting, plotted: number): Effects {
  const router = createRouter(model)
  const { nodes, roots, variable, left } = router
  const { sizes, means } = nodeTotals(router, boosting)
  const names = variableNames(model)
  const gains = names.map(() => 0)
  for (let at = 0; at < nodes.length; at += 2) {
    if (nodes[at] < 0) continue
    const [first, second] = [at + 2, at + nodes[at + 1]]
    gains[variable[nodes[at]]] += ((sizes[first] * sizes[second]) / sizes[at]) * (means[first] - means[second]) ** 2
  }
  const total = gains.reduce((a, b) => a + b, 0)
  const ranking = [...gains.keys()].filter((v) => gains[v] > 0).sort((a, b) => gains[b] - gains[a])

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
      boosting.start
        .slice(0, MOST_SCORES)
        .map((_, k) => ({ name: scoreNames(model)?.[k], scores: values.map((value) => scoreAt(k, v, value)) }))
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
    shares: ranking.map((v) => ({ variable: names[v], share: gains[v] / total })),
    dependence: ranking.slice(0, plotted).map(dependenceOf),
  }
}
