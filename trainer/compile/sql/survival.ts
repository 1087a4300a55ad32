/** Curves, medians and incidences from a row's log relative hazards, as `shared/families/survival.ts` gives them. */
import { periodCount } from '../../../shared/ensembles/scores.js'
import { cumulativeHazardAt } from '../../../shared/leaves/hazards.js'
import { normalHalfWidth } from '../../../shared/leaves/intervals.js'
import { countUpTo } from '../../../shared/leaves/sorted.js'
import type { ModelOf } from '../../../shared/model.js'
import { boundedExp, clamp, decay, firstOf, noNumber, search, sum } from './expressions.js'
import { byKey, type Fields, type Scored } from './fields.js'
import type { Query } from './query.js'

type Survival = ModelOf<'survival'>

/** A row's hazard, from `after` on. */
interface Hazard {
  after: number
  /** The event times after that. */
  steps: number[]
  /** What accrues after one time and up to another, of all causes or of one. Undefined where nothing does. */
  between(from: number, to: number, cause?: number): string | undefined
  upTo(time: number): string
}

/** `risks` are by cause and then by period. */
function hazardOf(sql: Query, model: Survival, risks: string[], after: number): Hazard {
  const baselines = [model.baseline, ...(model.competing ?? [])]
  const cuts = [Number.NEGATIVE_INFINITY, ...(model.periods ?? []), Number.POSITIVE_INFINITY]
  const count = periodCount(model)
  function between(from: number, to: number, cause?: number): string | undefined {
    const terms = risks.flatMap((risk, k) => {
      const [c, j] = [Math.floor(k / count), k % count]
      const rise =
        cumulativeHazardAt(baselines[c], Math.min(to, cuts[j + 1])) -
        cumulativeHazardAt(baselines[c], Math.max(from, cuts[j]))
      return rise > 0 && c === (cause ?? c) ? [`${sql.number(rise)} * ${risk}`] : []
    })
    return terms.length > 0 ? sum(sql, terms) : undefined
  }
  function upTo(time: number): string {
    const start = Math.max(after, ...cuts.filter((cut) => cut < time))
    const earlier = between(after, start)
    const parts = [earlier && sql.define(`hazard to ${start}`, earlier), between(start, time)]
    return sum(
      sql,
      parts.filter((part) => part !== undefined),
    )
  }
  const steps = [...new Set(baselines.flatMap(({ times }) => times))]
    .filter((time) => time > after)
    .sort((a, b) => a - b)
  return { after, steps, between, upTo }
}

/** The median of one cause. The hazard that it takes is turned into the baseline's, and looked up among its steps. */
function medianOfBaseline(sql: Query, model: Survival, risks: string[], hazard: Hazard): string {
  const { baseline, periods = [], stepped } = model
  const { after, steps } = hazard
  const slack = stepped ? 1 - 1e-12 : 1
  const targets = risks.flatMap((risk, j): [string, string][] => {
    const [from, to] = [Math.max(after, periods[j - 1] ?? after), periods[j] ?? Number.POSITIVE_INFINITY]
    if (to <= from) return []
    const rise = `(${sql.number(Math.LN2)} - ${hazard.upTo(from)}) / ${risk} * ${sql.number(slack)}`
    const target = `${sql.number(cumulativeHazardAt(baseline, from))} + ${rise}`
    return [[`${hazard.upTo(to)} >= ${sql.number(Math.LN2 * (1 - 1e-12))}`, target]]
  })
  const target = sql.define('baseline at median', firstOf(targets.slice(0, -1), targets[targets.length - 1][1]))
  const heights = [after, ...steps].map((time) => cumulativeHazardAt(baseline, time))
  return search(
    steps.length + 1,
    (k) => `${target} < ${sql.threshold(heights[k + 1])}`,
    (k) => {
      if (k === steps.length || heights[k + 1] === heights[k]) return noNumber(sql)
      if (stepped) return sql.number(steps[k])
      const from = steps[k - 1] ?? Math.max(after, baseline.times[countUpTo(baseline.times, after) - 1] ?? 0)
      const slope = (steps[k] - from) / (heights[k + 1] - heights[k])
      return `${sql.number(from)} + ${sql.number(slope)} * (${target} - ${sql.number(heights[k])})`
    },
  )
}

/** With competing risks no one baseline serves, so the search is on the row's own hazard. */
function medianOfCauses(sql: Query, { stepped }: Survival, { after, steps, between, upTo }: Hazard): string {
  const needed = sql.number(Math.LN2 * (stepped ? 1 - 1e-12 : 1))
  return search(
    steps.length + 1,
    (k) => `${upTo(steps[k])} > ${needed}`,
    (k) => {
      const jump = k < steps.length && between(steps[k - 1] ?? after, steps[k])
      if (!jump) return noNumber(sql)
      if (stepped) return sql.number(steps[k])
      const span = steps[k] - (steps[k - 1] ?? Math.max(after, 0))
      return `${sql.number(steps[k])} - ${sql.number(span)} * (${upTo(steps[k])} - ${needed}) / (${jump})`
    },
  )
}

/**
 * A cause's incidence at each time. Every fall in survival is shared among the causes by their hazards, and steps in a
 * row that belong to this cause alone make one fall.
 */
function incidences(sql: Query, hazard: Hazard, cause: number, times: number[]): string[] {
  const { after, steps, between, upTo } = hazard
  const alive = (time: number): string => `exp(-${sql.least}(${upTo(time)}, 300))`
  function gained(start: number, end: number): string {
    const falls: { from: number; to: number; share: string }[] = []
    for (let k = countUpTo(steps, start); steps[k] <= end; k++) {
      const [from, to] = [steps[k - 1] ?? after, steps[k]]
      const [own, all] = [between(from, to, cause), between(from, to)]
      if (!own) continue
      const [share, last] = [own === all ? '' : ` * ${own} / ${all}`, falls.at(-1)]
      if (last?.to === from && !last.share && !share) last.to = to
      else falls.push({ from, to, share })
    }
    return sum(
      sql,
      falls.map(({ from, to, share }) => `(${alive(from)} - ${alive(to)})${share}`),
    )
  }
  const ends = [...new Set(times)].filter((time) => time > after).sort((a, b) => a - b)
  const parts = ends.map((end, k) => sql.define(`incidence by ${end}`, gained(ends[k - 1] ?? after, end)))
  return times.map((time) => clamp(sql, sum(sql, parts.slice(0, countUpTo(ends, time))), 0, 1))
}

/** What a cumulative hazard is multiplied and divided by for its limits, once so many event times have passed. */
function spreadOf(
  { support }: Survival,
  { sql, lines, reached, level }: Scored,
): ((passed: number) => string) | undefined {
  if (!level || !reached || !support) return undefined
  const { knots = [], variances = [] } = support
  const ofLine = sql.define('variance', reached.byLeaf(lines.variance))
  return (passed) => {
    const below = countUpTo(knots, passed) - 1
    const part = passed > knots[below] ? (passed - knots[below]) / (knots[below + 1] - knots[below]) : 0
    const blend = (at: (knot: number) => number): number =>
      part > 0 ? (1 - part) * at(below) + part * at(below + 1) : at(below)
    const ofBaseline = blend((knot) => variances[knot])
    if (!Number.isFinite(ofBaseline)) return sql.number(1)
    const drift = reached.byLeaf((line, own) =>
      lines.along(
        line,
        (own?.covariance ?? []).map((_, k) => 2 * blend((knot) => own?.drift?.[knot]?.[k] ?? 0)),
      ),
    )
    const variance = `${sql.greatest}(${sql.number(0)}, ${sql.number(ofBaseline)} + ${ofLine} + ${drift})`
    return sql.define('spread', boundedExp(sql, `${sql.number(normalHalfWidth(level))} * sqrt(${variance})`))
  }
}

export function survivalFields(model: Survival, scored: Scored): Fields {
  const { sql, scores, times = model.times, after = Number.NEGATIVE_INFINITY } = scored
  const { causes } = model
  const risks = scores.map((score) => sql.define('risk', boundedExp(sql, score)))
  const count = periodCount(model)
  const risk =
    count > 1 ? sql.define('mean risk', boundedExp(sql, `${sum(sql, scores.slice(0, count))} / ${count}`)) : risks[0]
  const hazard = hazardOf(sql, model, risks, after)
  const spread = spreadOf(model, scored)
  const survival = times.map((time) => {
    const accrued = hazard.upTo(time)
    const factor = spread?.(countUpTo(model.baseline.times, time))
    const limits = factor && {
      lower: decay(sql, `${accrued} * ${factor}`),
      upper: decay(sql, `${accrued} / ${factor}`),
    }
    return { time, probability: decay(sql, accrued), ...limits }
  })
  const curveOf = (cause: number): Fields[] =>
    incidences(sql, hazard, cause, times).map((probability, k) => ({ time: times[k], probability }))
  return {
    prediction: risk,
    relativeRisk: risk,
    medianSurvival: causes ? medianOfCauses(sql, model, hazard) : medianOfBaseline(sql, model, risks, hazard),
    survival,
    ...(causes && { incidence: byKey(causes, [...causes.keys()].map(curveOf)) }),
    ...(spread && { interval: { lower: `${risk} / ${spread(0)}`, upper: `${risk} * ${spread(0)}` } }),
  }
}
