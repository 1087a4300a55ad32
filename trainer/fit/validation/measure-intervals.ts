/**
 * 95% intervals for the held-out measures, by the method of random groups (Wolter 2007): the rows are dealt into parts,
 * and the spread of the parts' measures gives the standard error. It costs a few passes over the rows, where a bootstrap
 * would take longer than the fit.
 */

import { InputError } from '../../../shared/errors.js'
import { shareInterval } from '../../../shared/leaves/intervals.js'
import { clamp } from '../../../shared/leaves/line.js'
import { placesInTime } from '../../problem/design/forward.js'
import { unitsOf } from '../../problem/design/variance.js'
import { effectiveEvents } from '../../problem/information.js'
import type { Problem } from '../../problem/problem.js'
import { indices, mean, squaresAbout } from '../../stats/order.js'
import { seededRandom, shuffled } from '../../stats/random.js'
import { twoSidedCritical } from '../../stats/tails.js'
import { skillOf } from './skill.js'

export type Intervals = Record<string, [number, number]>

/** A part needs this many units and events for its measures to vary as those of the whole would. */
const [UNITS_PER_PART, EVENTS_PER_PART] = [40, 8]
const MOST_PARTS = 40
/** The rows are dealt again until the standard errors have this many degrees of freedom. */
const LEAST_DF = 24
/** Rows that are near in time are alike, so stretches of time take the place of rows as the units. */
const STRETCHES = 16

/** How a measure's limits follow from its value and the margin of error. */
type Limits = (value: number, margin: number) => [number, number]

const positive: Limits = (value, margin) => [value * Math.exp(-margin / value), value * Math.exp(margin / value)]

/** Wilson's interval, for the number of trials that would give this margin. */
const share: Limits = (value, margin) => {
  const trials = (value * (1 - value)) / (margin * margin)
  const { lower, upper } = shareInterval(value * trials, trials, 1)
  return [lower, upper]
}

const explained: Limits = (value, margin) => {
  const [low, high] = positive(1 - value, margin)
  return [1 - high, 1 - low]
}

const LIMITS: Record<string, Limits> = {
  ...{ errorRate: share, auc: share, concordance: share, brier: positive, integratedBrier: positive },
  ...{ logLoss: positive, rmse: positive, mae: positive, meanDeviance: positive, checkLoss: positive },
  ...{ rSquared: explained, meanRSquared: explained, devianceExplained: explained, checkLossExplained: explained },
}

/** A scale on which the mean of the parts' measures is about that of the whole, and its slope at a value. */
function scaleOf(key: string): { of(value: number): number; slope(value: number): number } {
  if (key === 'rmse') return { of: (value) => value * value, slope: (value) => 2 * value }
  if (LIMITS[key] === explained) return { of: (value) => -Math.log(1 - value), slope: (value) => 1 / (1 - value) }
  return { of: (value) => value, slope: () => 1 }
}

/** The unit of each row, numbered from 0. */
function unitsFor({ design }: Problem, rows: Int32Array): { of: Int32Array; count: number } {
  const own = unitsOf(design, rows)
  if (!design.order || (design.groups && own.count < STRETCHES)) return own
  const stretches = Int32Array.from(placesInTime(rows, design.order), (place) => place * STRETCHES)
  const used = [...new Set(stretches)]
  // A few dates say too little of how dates differ, and then only the rows' own variation is shown.
  return used.length < 4 ? own : { of: stretches.map((stretch) => used.indexOf(stretch)), count: used.length }
}

/**
 * Every row is both trained on and held out, so chance patterns count twice: with no signal, a cross-validated measure
 * has up to twice the variance that its rows suggest (Bates, Hastie and Tibshirani 2024). That fades as the signal grows.
 */
const forReuse = (z: number): number => Math.sqrt(1 + 1 / (1 + (Math.max(0, z) / 5) ** 2))

/** `values` are the measures of all the `rows`, and `measure` gives those of some positions among them. */
export function measureIntervals(
  problem: Problem,
  rows: Int32Array,
  values: Record<string, number>,
  measure: (positions: number[]) => Record<string, number>,
): Intervals {
  const units = unitsFor(problem, rows)
  if (units.count < 2) return {}
  const events = effectiveEvents({ ...problem, rows })
  const count = clamp(Math.floor(Math.min(units.count / UNITS_PER_PART, events / EVENTS_PER_PART)), 2, MOST_PARTS)
  const random = seededRandom(problem.options.seed, 'bootstrapSe', 1)
  const deals = Array.from({ length: Math.ceil(LEAST_DF / (count - 1)) }, () => {
    const places = shuffled(indices(units.count), random)
    const parts = Array.from({ length: count }, (): number[] => [])
    for (let i = 0; i < rows.length; i++) parts[places[units.of[i]] % count].push(i)
    return parts.map((part) => {
      try {
        return measure(part)
      } catch (error) {
        if (error instanceof InputError) return {}
        throw error
      }
    })
  })

  const errors: Record<string, { se: number; df: number }> = {}
  for (const key of Object.keys(values).filter((own) => Object.hasOwn(LIMITS, own))) {
    const scale = scaleOf(key)
    let [squares, df] = [0, 0]
    for (const parts of deals) {
      const known = parts.map((part) => scale.of(part[key])).filter(Number.isFinite)
      if (known.length < 2) continue
      squares += squaresAbout(known, mean(known))
      df += known.length - 1
    }
    const se = Math.sqrt(squares / df / count) / scale.slope(values[key])
    if (se > 1e-9 * Math.abs(values[key]) && Number.isFinite(se))
      errors[key] = { se, df: Math.min(df, units.count - 1) }
  }
  const skill = skillOf(values)
  const reused = problem.options.prune !== 'test' && !problem.design.order && skill && errors[skill.key]
  const factor = reused ? forReuse((skill.value - skill.chance) / reused.se) : 1
  return Object.fromEntries(
    Object.entries(errors)
      .map(([key, { se, df }]) => [key, LIMITS[key](values[key], factor * se * twoSidedCritical(0.05, df))] as const)
      .filter(([, limits]) => limits.every(Number.isFinite)),
  )
}
