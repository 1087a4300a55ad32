/** Bootstrap intervals for a model's measures on new rows. Groups are drawn whole, and rows keep their weights. */

import { InputError } from '../../../shared/errors.js'
import { normalHalfWidth } from '../../../shared/leaves/intervals.js'
import { clamp } from '../../../shared/leaves/line.js'
import { countUpTo } from '../../../shared/leaves/sorted.js'
import { type Case, rowsIn } from '../../families/measures.js'
import { pause } from '../../host/pause.js'
import { indices, sortedQuantile, sum } from '../../stats/order.js'
import { seededRandom, thinned } from '../../stats/random.js'
import { twoSidedCritical } from '../../stats/tails.js'
import { numbersIn } from './held-out.js'

const RESAMPLES = 300
/** Beyond this many rows, smaller resamples are drawn, and their spread is scaled down. */
const MOST_ROWS = 2000
/** A resample has at least this many groups, if there are as many, and a group is thinned to this many rows. */
const LEAST_GROUPS = 50
const MOST_IN_GROUP = 400
/** Totals, and facts about the rows alone. */
export const NOT_OF_THE_MODEL = ['events', 'observations', 'deviance', 'nullErrorRate', 'nullIntegratedBrier']

/** What was sampled independently: a group, or a row that stands for `copies` such rows. */
interface Unit {
  cases: Case[]
  copies: number
}

/** Some of a large group's rows, weighted to stand for them all. That can only widen an interval. */
function thinnedGroup(cases: Case[]): Case[] {
  if (cases.length <= MOST_IN_GROUP) return cases
  return Array.from(thinned(indices(cases.length), MOST_IN_GROUP), (i) => ({
    ...cases[i],
    weight: ((cases[i].weight ?? 1) * cases.length) / MOST_IN_GROUP,
  }))
}

function unitsOf(cases: Case[]): Unit[] {
  const units: Unit[] = []
  const groups = new Map<number, Case[]>()
  for (const own of cases) {
    const { group, count } = own
    if (group === undefined) units.push({ cases: [count ? { ...own, count: 1 } : own], copies: count ?? 1 })
    else if (!groups.get(group)?.push(own)) groups.set(group, [own])
  }
  for (const members of groups.values()) units.push({ cases: thinnedGroup(members), copies: 1 })
  return units
}

/**
 * The bootstrap understates the variance when a few units hold most of the weight, and takes it as known. This widens
 * its intervals as Student's t does, for Kish's effective number of units.
 */
function smallSampleFactor(units: Unit[]): number {
  const masses = units.map(({ cases }) => sum(cases.map(({ weight = 1, count = 1 }) => weight * count)))
  const [total, squares] = [1, 2].map((power) => sum(units.map(({ copies }, k) => copies * masses[k] ** power)))
  const df = Math.max(1, (total * total) / squares - 1)
  return (Math.sqrt(1 + 1 / df) * twoSidedCritical(0.05, Math.min(df, 1e6))) / normalHalfWidth(0.95)
}

/** The range of each measure that has one. */
function rangeOf(key: string): [number, number] {
  if (['errorRate', 'auc', 'concordance', 'integratedBrier', 'intervalCoverage'].includes(key)) return [0, 1]
  if (/rSquared|explained/i.test(key)) return [Number.NEGATIVE_INFINITY, 1]
  return [key === 'calibrationSlope' ? Number.NEGATIVE_INFINITY : 0, Number.POSITIVE_INFINITY]
}

/** Empty if the cases are all of one group. */
export async function bootstrapIntervals(
  cases: Case[],
  measure: (cases: Case[]) => object,
  signal?: AbortSignal,
): Promise<Record<string, [number, number]>> {
  const units = unitsOf(cases)
  const ends: number[] = []
  for (const { copies } of units) ends.push((ends.at(-1) ?? 0) + copies)
  const count = ends[ends.length - 1]
  if (count < 2 && rowsIn(cases) > 1) return {}
  const rows = sum(units.map((unit) => unit.copies * unit.cases.length))
  const size = Math.min(count, Math.max(LEAST_GROUPS, Math.round((MOST_ROWS * count) / rows)))
  const random = seededRandom(1, 'bootstrapSe')
  const draws: Record<string, number>[] = []
  while (draws.length < RESAMPLES) {
    await pause(signal)
    const drawn: Case[] = []
    for (let k = 0; k < size; k++)
      for (const own of units[countUpTo(ends, Math.floor(random() * count))].cases) drawn.push(own)
    try {
      draws.push(numbersIn(measure(drawn)))
    } catch (error) {
      // A resample may be refused where the whole is not, as when most of its labels are unknown.
      if (!(error instanceof InputError)) throw error
      draws.push({})
    }
  }
  const factor = Math.sqrt(size / count) * smallSampleFactor(units)
  const entries = Object.entries(numbersIn(measure(cases))).flatMap(([key, value]) => {
    const sorted = Float64Array.from(draws.flatMap((draw) => draw[key] ?? [])).sort()
    if (NOT_OF_THE_MODEL.includes(key) || sorted.length < RESAMPLES / 2) return []
    return [
      [key, [0.025, 0.975].map((p) => clamp(value + (sortedQuantile(sorted, p) - value) * factor, ...rangeOf(key)))],
    ]
  })
  return Object.fromEntries(entries)
}
