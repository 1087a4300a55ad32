/** Measures of predicted risks against censored times. */
import { orderOf, rank, sortRows } from '../../stats/ranks.js'
import { type Case, eventsIn, predictedOf, type Subject, subjectsOf } from '../measures.js'

const timesOf = (subjects: Subject[]): number[] => subjects.map(({ time }) => time)
const weightOf = ({ weight = 1 }: Subject): number => weight
const latestFirst = (subjects: Subject[]): Int32Array => orderOf(timesOf(subjects)).reverse()

/** At one time, events come before censoring. */
const inTimeOrder = (subjects: Subject[]): Int32Array =>
  sortRows(orderOf(subjects.map(({ event }) => +!event)), timesOf(subjects))

/** For a sweep from the last time back: a function that hands over, once each, those who had not entered before a time. */
function lateEntrants(subjects: Subject[]): (time: number, leave: (i: number) => void) => void {
  if (subjects.every(({ entry }) => entry === undefined)) return () => {}
  const entryOf = (i: number): number => subjects[i].entry as number
  const late = [...subjects.keys()]
    .filter((i) => subjects[i].entry !== undefined)
    .sort((a, b) => entryOf(a) - entryOf(b))
  return (time, leave) => {
    while (late.length > 0 && entryOf(late[late.length - 1]) >= time) leave(late.pop() as number)
  }
}

/** Harrell's C, in which a pair counts for the product of its weights. A subject censored at an event's time outlived it, and events at one time are not compared. */
export function concordance(subjects: Subject[], risks: number[]): number | null {
  const ranks = new Int32Array(risks.length)
  const size = rank(risks, ranks).length
  // A Fenwick tree over the risks of those who are known to have lived longer.
  const tree = new Float64Array(size + 1)
  let survivors = 0
  const add = (i: number, sign: number): void => {
    survivors += sign
    for (let at = ranks[i] + 1; at <= size; at += at & -at) tree[at] += sign * weightOf(subjects[i])
  }
  const countBelow = (limit: number): number => (limit > 0 ? tree[limit] + countBelow(limit - (limit & -limit)) : 0)
  const order = latestFirst(subjects)
  const notYetIn = lateEntrants(subjects)
  let pairs = 0
  let agreeing = 0
  for (let from = 0; from < order.length; ) {
    const events: number[] = []
    notYetIn(subjects[order[from]].time, (i) => add(i, -1))
    for (const { time } = subjects[order[from]]; subjects[order[from]]?.time === time; from++) {
      if (subjects[order[from]].event) events.push(order[from])
      else add(order[from], 1)
    }
    // Weights that were added and taken away again may leave a little behind.
    for (const i of survivors > 0 ? events : []) {
      pairs += weightOf(subjects[i]) * countBelow(size)
      agreeing += (weightOf(subjects[i]) * (countBelow(ranks[i]) + countBelow(ranks[i] + 1))) / 2
    }
    for (const i of events) add(i, 1)
  }
  return pairs > 0 ? agreeing / pairs : null
}

/** The weight of each subject in `order` together with all that come after it, and then 0. */
function remainingWeights(subjects: Subject[], order: Int32Array): Float64Array {
  const remaining = new Float64Array(order.length + 1)
  for (let k = order.length - 1; k >= 0; k--) remaining[k] = remaining[k + 1] + weightOf(subjects[order[k]])
  return remaining
}

/** The Brier score weighted by the inverse chance of being uncensored (Graf et al. 1999); null once no one is left. */
export function survivalBrier(subjects: Subject[], survival: number[], time: number): number | null {
  const order = inTimeOrder(subjects)
  const remaining = remainingWeights(subjects, order)
  let uncensored = 1
  let total = 0
  order.forEach((i, k) => {
    const weight = weightOf(subjects[i]) / uncensored
    if (subjects[i].time > time) total += weight * (1 - survival[i]) ** 2
    else if (subjects[i].event) total += weight * survival[i] ** 2
    else uncensored *= remaining[k + 1] / remaining[k]
  })
  return uncensored > 0 ? total / remaining[0] : null
}

/** Kaplan and Meier's estimate at one time; NaN once no one is followed any longer. */
export function survivalAt(subjects: Subject[], time: number): number {
  const order = inTimeOrder(subjects)
  const remaining = remainingWeights(subjects, order)
  const alive = order.reduce(
    (share, i, k) =>
      subjects[i].event && subjects[i].time <= time ? (share * remaining[k + 1]) / remaining[k] : share,
    1,
  )
  return alive > 0 && subjects[order[order.length - 1]].time < time ? Number.NaN : alive
}

/** The coefficient of the log risks in a Cox model, with Breslow's ties. It is 1 when they are as far apart as they should be. */
export function coxSlope(subjects: Subject[], logRisks: number[]): number | null {
  const order = latestFirst(subjects)
  // A tree gives few distinct risks, so sums are kept for each risk and not for each subject.
  const kinds = new Int32Array(subjects.length)
  const xs = rank(logRisks, kinds).map((value) => value - logRisks[0])
  let slope = 0
  for (let round = 0; round < 30; round++) {
    const risks = xs.map((x) => Math.exp(slope * x))
    const [score, information] = coxScore(subjects, order, kinds, xs, risks)
    if (!(information > 1e-12)) return null
    slope += Math.max(-1, Math.min(1, score / information))
    if (Math.abs(score / information) < 1e-7) return slope
  }
  return null
}

/** The partial likelihood's score and information, from the last time back. */
function coxScore(
  subjects: Subject[],
  order: Int32Array,
  kinds: Int32Array,
  xs: Float64Array,
  risks: Float64Array,
): Float64Array {
  const result = new Float64Array(2)
  /** Sums over the risk set of the relative risk times 1, x and x². */
  const sums = new Float64Array(3)
  const add = (i: number, sign: number): void => {
    const risk = sign * weightOf(subjects[i]) * risks[kinds[i]]
    sums[0] += risk
    sums[1] += risk * xs[kinds[i]]
    sums[2] += risk * xs[kinds[i]] * xs[kinds[i]]
  }
  const notYetIn = lateEntrants(subjects)
  const leave = (i: number): void => add(i, -1)
  for (let from = 0; from < order.length; ) {
    const { time } = subjects[order[from]]
    let events = 0
    notYetIn(time, leave)
    for (; from < order.length && subjects[order[from]].time === time; from++) {
      add(order[from], 1)
      if (!subjects[order[from]].event) continue
      events += weightOf(subjects[order[from]])
      result[0] += weightOf(subjects[order[from]]) * xs[kinds[order[from]]]
    }
    if (events === 0) continue
    const mean = sums[1] / sums[0]
    result[0] -= events * mean
    result[1] += events * (sums[2] / sums[0] - mean * mean)
  }
  return result
}

export function measureSurvival(_: unknown, cases: Case[]): object {
  const [subjects, risks] = [subjectsOf(cases), predictedOf(cases)]
  const brier = cases[0].predicted.survival?.map(({ time }, k) => ({
    time,
    score: survivalBrier(
      subjects,
      cases.map((own) => own.predicted.survival?.[k].probability as number),
      time,
    ),
  }))
  return {
    events: eventsIn(cases),
    concordance: concordance(subjects, risks),
    calibrationSlope: coxSlope(subjects, risks.map(Math.log)),
    brier,
  }
}
