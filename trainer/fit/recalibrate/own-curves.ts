/** Recalibrates a tree whose leaves have their own curves. Each keeps its shape, and its hazards are multiplied. */
import { cumulativeHazardAt, type OwnCurve } from '../../../shared/leaves/hazards.js'
import { clamp } from '../../../shared/leaves/line.js'
import { countUpTo } from '../../../shared/leaves/sorted.js'
import type { ModelOf } from '../../../shared/model.js'
import { type Case, weightsOf } from '../../families/measures.js'
import { plural } from '../../format.js'
import { sum } from '../../stats/order.js'
import { leavesIn, viewTree } from '../../tree/view/nodes.js'
import type { Recalibrated } from './amounts.js'
import { baselineFor, type Episode, episodesOf, slopeOf } from './cox.js'
import { moved } from './move.js'
import type { Occasion } from './slope.js'

const ROUNDS = 40
const NONE = 1e-9
/** A leaf with one or two steps may be unable to reach its target. */
const MOST_FACTOR = 1000

interface Tally {
  curve: OwnCurve
  /** By cause and then by step. */
  hazards: number[][]
  /** The weight of the new rows that is at risk at each step, and that of their events by cause. */
  atRisk: number[]
  events: number[]
}

/** A step's hazard is shared among the causes as its rise in incidence is. */
function hazardsOf({ cumulativeHazard, incidence = [cumulativeHazard] }: OwnCurve): number[][] {
  const rise = (values: number[], k: number): number => values[k] - (values[k - 1] ?? 0)
  const totals = cumulativeHazard.map((_, k) => sum(incidence.map((own) => rise(own, k))))
  return incidence.map((own) => totals.map((total, k) => (rise(cumulativeHazard, k) * rise(own, k)) / total || 0))
}

function talliesOf(curves: OwnCurve[], cases: Case[], leafOf: number[]): Tally[] {
  const tallies = curves.map((curve) => {
    const hazards = hazardsOf(curve)
    return { curve, hazards, atRisk: curve.times.map(() => 0), events: hazards.map(() => 0) }
  })
  const weights = weightsOf(cases)
  cases.forEach(({ times: [end], observed, entry }, i) => {
    const { curve, atRisk, events } = tallies[leafOf[i]]
    const [from, to] = [entry ?? -1, Number(end)].map((time) => countUpTo(curve.times, time))
    if (from < atRisk.length) atRisk[from] += weights[i]
    if (to < atRisk.length) atRisk[to] -= weights[i]
    if (observed.includes(1)) events[observed.indexOf(1)] += weights[i]
  })
  for (const { atRisk } of tallies) for (let k = 1; k < atRisk.length; k++) atRisk[k] += atRisk[k - 1]
  return tallies
}

/** With each cause's hazard multiplied by its factor: each step's hazard, and by cause the chance of failing at it. */
function stepsUnder({ hazards }: Tally, factors: number[]): { totals: number[]; chances: number[][] } {
  const totals = hazards[0].map((_, k) => sum(hazards.map((own, cause) => factors[cause] * own[k])))
  const chances = hazards.map((own, cause) =>
    totals.map((total, k) => (-Math.expm1(-total) * factors[cause] * own[k]) / total || 0),
  )
  return { totals, chances }
}

function curveUnder(tally: Tally, factors: number[]): OwnCurve {
  const { totals, chances } = stepsUnder(tally, factors)
  const running = (steps: number[]): number[] => {
    let total = 0
    return steps.map((step) => {
      total += step
      return total
    })
  }
  const cumulativeHazard = running(totals)
  const incidence = chances.map((own) =>
    running(own.map((chance, k) => chance * Math.exp(-(cumulativeHazard[k - 1] ?? 0)))),
  )
  return { ...tally.curve, cumulativeHazard, ...(tally.curve.incidence && { incidence }) }
}

/** The first cause's events that a Cox model of the leaves' risks expects in each leaf. */
function expectedByLeaf(episodes: Episode[], slope: number, leafOf: number[], leafCount: number): number[] {
  const { baseline } = baselineFor(episodes, slope)
  const expected = new Array<number>(leafCount).fill(0)
  for (const { time, entry = -1, weight = 1, score, owner } of episodes) {
    const exposure = cumulativeHazardAt(baseline, time) - cumulativeHazardAt(baseline, entry)
    expected[leafOf[owner]] += weight * Math.exp(slope * score) * exposure
  }
  const scale = sum(episodes.map(({ event, weight = 1 }) => Number(event) * weight)) / sum(expected)
  return expected.map((own) => own * scale)
}

/** Each leaf's factor for each cause. The first cause's meet `targets`, and each other cause has one for all leaves. */
function factorsFor(tallies: Tally[], targets: number[]): number[][] {
  let factors = tallies.map(({ events }) => events.map(() => 1))
  for (let round = 0; round < ROUNDS; round++) {
    const expected = tallies.map((tally, leaf) =>
      stepsUnder(tally, factors[leaf]).chances.map((own) => sum(own.map((chance, k) => chance * tally.atRisk[k]))),
    )
    const overall = factors[0].map((_, cause) => {
      const informed = [...tallies.keys()].filter((leaf) => expected[leaf][cause] > NONE)
      const wanted = informed.map((leaf) => (cause === 0 ? targets[leaf] : tallies[leaf].events[cause]))
      return sum(wanted) / sum(informed.map((leaf) => expected[leaf][cause])) || 1
    })
    factors = factors.map((own, leaf) =>
      own.map((factor, cause) => {
        const step = cause === 0 && expected[leaf][0] > NONE ? targets[leaf] / expected[leaf][0] : overall[cause]
        return clamp(factor * step, 1 / MOST_FACTOR, MOST_FACTOR)
      }),
    )
  }
  return factors
}

export function ofOwnCurves(occasion: Occasion, all: Case[]): Recalibrated {
  const model = occasion.model as ModelOf<'survival'>
  const [logRisks, own] = [model.leaves as number[], model.curves as OwnCurve[]]
  const places = new Map(leavesIn(viewTree(model)).map(({ id, place = 0 }) => [id, place]))
  const leafOf = all.map(({ predicted }) => places.get(predicted.node as number) as number)
  // A curve says nothing of the time after its leaf's follow-up.
  const cases = all.map((one, i) => {
    const end = Math.max(own[leafOf[i]].lastFollowUp, one.entry ?? 0)
    return Number(one.times[0]) > end ? { ...one, times: [end], observed: one.observed.map(() => 0) } : one
  })
  const scores = leafOf.map((leaf) => (model.causes ?? ['']).map(() => logRisks[leaf]))
  const [episodes] = scores[0].map((_, cause) => episodesOf(occasion, cause, cases, scores))
  const slope = slopeOf(occasion, episodes)
  const tallies = talliesOf(own, cases, leafOf)
  const factors = factorsFor(tallies, expectedByLeaf(episodes, slope, leafOf, own.length))
  const flat = tallies.filter(({ hazards, events }) =>
    events.some((count, cause) => count > 0 && sum(hazards[cause]) === 0),
  )
  if (flat.length > 0)
    occasion.notes.push(
      `${plural(flat.length, 'leaf', 'leaves')} had none of some event in training, so that risk stays at zero although these rows have it; train on these rows, or with a larger --min-events`,
    )
  const curves = tallies.map((tally, leaf) => curveUnder(tally, factors[leaf]))
  const leaves = logRisks.map((logRisk) => moved(logRisk, { shift: 0, slope }))
  return { model: { ...model, curves, leaves, support: undefined }, moves: [{ slope }] }
}
