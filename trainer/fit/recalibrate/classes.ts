/** Recalibrates probabilities: each is raised to the power of the slope, multiplied by its class's factor, and rescaled. */
import { quote } from '../../../shared/errors.js'
import { LEAST_SHARE, recalibrateShares } from '../../../shared/families/classification.js'
import type { Model, ModelOf, Shares } from '../../../shared/model.js'
import { listed } from '../../../shared/wording.js'
import { type Case, rowsIn, weightsOf } from '../../families/measures.js'
import { indices, sum } from '../../stats/order.js'
import { Cholesky } from '../../stats/regression/cholesky.js'
import type { Recalibrated } from './amounts.js'
import { movedBoosting, withMovedScore } from './move.js'
import { noLevel, type Occasion, trustedSlope } from './slope.js'

/** A larger slope is on its way to infinity. */
const MOST_SLOPE = 30

interface Labelled {
  logs: number[]
  label: number
  weight: number
}

/** Each class's shift, with 0 for the first, and then the slope. */
type Point = number[]

function sharesAt(point: Point, logs: number[]): number[] {
  const scores = logs.map((log, j) => point[j] + point[logs.length] * log)
  const most = Math.max(...scores)
  const masses = scores.map((score) => Math.exp(score - most))
  const total = sum(masses)
  return masses.map((mass) => mass / total)
}

const lossAt = (point: Point, rows: Labelled[]): number =>
  rows.reduce((total, { logs, label, weight }) => total - weight * Math.log(sharesAt(point, logs)[label]), 0)

/** The lower triangle of the information is filled. */
function derivatives(point: Point, rows: Labelled[]): { score: number[]; information: number[][] } {
  const last = point.length - 1
  const score = point.map(() => 0)
  const information = point.map(() => point.map(() => 0))
  for (const { logs, label, weight } of rows) {
    const shares = sharesAt(point, logs)
    const center = sum(shares.map((share, j) => share * logs[j]))
    score[label] += weight
    score[last] += weight * (logs[label] - center)
    shares.forEach((share, j) => {
      score[j] -= weight * share
      for (let k = 0; k <= j; k++) information[j][k] += weight * share * (Number(j === k) - shares[k])
      information[last][j] += weight * share * (logs[j] - center)
      information[last][last] += weight * share * (logs[j] - center) ** 2
    })
  }
  return { score, information }
}

/** Multinomial regression by Newton's method, of the first `free` entries after the first class's. */
function maximum(rows: Labelled[], start: Point, free: number): Point | undefined {
  let point = start
  for (let round = 0; round < 100 && Math.abs(point[point.length - 1]) < MOST_SLOPE; round++) {
    const { score, information } = derivatives(point, rows)
    const factored = new Cholesky().factor([...indices(free, 1)], (a, b) => information[a][b])
    const step = factored.backward(factored.forward(factored.kept.map((k) => score[k])))
    const longest = Math.max(0, ...step.map(Math.abs))
    if (longest < 1e-8) return factored.kept.length === free ? point : undefined
    const [from, loss] = [point, lossAt(point, rows)]
    for (let part = Math.min(1, 3 / longest); part > 1e-9; part /= 2) {
      point = from.map((value, k) => value + part * (step[factored.kept.indexOf(k)] ?? 0))
      if (lossAt(point, rows) <= loss * (1 + 1e-12)) break
    }
  }
  return undefined
}

function fitted(occasion: Occasion, classes: string[], all: Case[]): { shifts: number[]; slope: number } {
  const cases = all.filter(({ observed }) => classes.includes(observed[0] as string))
  if (cases.length < all.length)
    occasion.notes.push(
      `${all.length - cases.length} of the rows have a class that the model does not know, and were left out`,
    )
  const counts = classes.map((name) => rowsIn(cases.filter(({ observed }) => observed[0] === name)))
  if (counts.filter((count) => count > 0).length < 2) noLevel(occasion, "fewer than two of the model's classes")
  const weights = weightsOf(cases)
  const rows = cases.map(({ predicted, observed }, i) => ({
    logs: classes.map((name) => Math.log(Math.max(LEAST_SHARE, predicted.probabilities?.[name] ?? 0))),
    label: classes.indexOf(observed[0] as string),
    weight: weights[i],
  }))
  const absent = [...classes.keys()].filter((j) => counts[j] === 0)
  for (const label of absent)
    rows.push({ ...rows.reduce((a, b) => (b.logs[label] > a.logs[label] ? b : a)), label, weight: 0.5 })
  if (absent.length > 0)
    occasion.notes.push(
      `no row is of ${listed(
        absent.map((j) => quote(classes[j])),
        'or',
      )}, so each counts as half a row`,
    )

  const atSlope = (slope: number): Point => [...classes.map(() => 0), slope]
  const spreads = rows.map(({ logs }) => sum(logs.map((log, j) => j * (log - logs[0]))))
  const events = { events: sum(counts) - Math.max(...counts), what: 'rows outside the commonest class' }
  const slope = trustedSlope(occasion, spreads, events, () => maximum(rows, atSlope(1), classes.length)?.at(-1))
  const point = maximum(rows, atSlope(slope), classes.length - 1) ?? noLevel(occasion, 'too few rows of some class')
  return { shifts: point.slice(0, -1), slope }
}

function applied(model: ModelOf<'classification'>, shifts: number[], slope: number): Model {
  const { ensemble, leaves, recalibration: before } = model
  if (!ensemble && leaves.every(Array.isArray)) {
    const changed = (leaf: Shares): Shares => {
      const shares = new Float64Array(shifts.length)
      for (let k = 0; k < leaf.length; k += 2) shares[leaf[k]] = leaf[k + 1]
      recalibrateShares(shares, { shifts, slope })
      return [...shares.entries()].flat()
    }
    return { ...model, leaves: (leaves as Shares[]).map(changed) }
  }
  // The probabilities of a forest or of kernels are averages, and so are changed after they are made.
  const recalibration = {
    shifts: shifts.map((shift, j) => shift + slope * (before?.shifts[j] ?? 0)),
    slope: slope * (before?.slope ?? 1),
  }
  return { ...model, recalibration }
}

export function ofClasses(occasion: Occasion, cases: Case[]): Recalibrated {
  const model = { ...occasion.model, support: undefined } as ModelOf<'classification' | 'logistic'>
  const { shifts, slope } = fitted(occasion, model.classes, cases)
  // Two classes share one score, the log odds of the second.
  const moves = shifts.slice(shifts.length === 2 ? 1 : 0).map((shift) => ({ shift, slope }))
  if (model.boosting) return { model: { ...model, boosting: movedBoosting(model, moves) }, moves }
  if (model.family === 'logistic') return { model: withMovedScore(model, moves[0]), moves }
  return { model: applied(model as ModelOf<'classification'>, shifts, slope), moves }
}
