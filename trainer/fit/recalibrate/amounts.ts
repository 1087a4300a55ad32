/** Recalibrates means, quantiles and counts: each by the regression that minimises its own loss. */
import type { Curve } from '../../../shared/families/longitudinal.js'
import { boundedExp } from '../../../shared/leaves/line.js'
import type { Line, Model, ModelOf } from '../../../shared/model.js'
import type { Support } from '../../../shared/support.js'
import { definitionOf } from '../../families/index.js'
import { visitsOf } from '../../families/longitudinal/definition.js'
import {
  type Case,
  knownPairs,
  observedOf,
  type PairsOf,
  predictedOf,
  rowsIn,
  subjectsOf,
  weightsOf,
} from '../../families/measures.js'
import { pairOf } from '../../families/multiresponse/definition.js'
import { residualQuantiles } from '../../families/residuals.js'
import { censoringWeights } from '../../families/restricted-mean/censoring.js'
import { weightedMean } from '../../stats/metrics.js'
import { extent, indices, mean, sum } from '../../stats/order.js'
import { tweedieRegression } from '../../stats/regression/glm.js'
import { leastSquares } from '../../stats/regression/least-squares.js'
import { quantileRegression } from '../../stats/regression/quantile.js'
import type { Sample, Solver } from '../../stats/regression/solver.js'
import { designOf } from './design.js'
import { type Move, moved, movedBoosting, movedLine, withMovedScore } from './move.js'
import { noLevel, type Occasion, trustedSlope } from './slope.js'

export interface Recalibrated {
  model: Model
  /** One for each of the model's scores. A new baseline hazard takes the place of a shift. */
  moves: (Move | Pick<Move, 'slope'>)[]
}

interface Pairs {
  scores: number[]
  observed: number[]
  weights: number[]
}

const sampleOf = (y: number[], weights: number[], ...more: number[][]): Sample => ({
  columns: [new Float64Array(y.length).fill(1), ...more.map((own) => Float64Array.from(own))],
  y: Float64Array.from(y),
  weight: Float64Array.from(weights),
  intercept: true,
})

function slopeBy(regress: (sample: Sample) => Solver, { scores, observed, weights }: Pairs): number | undefined {
  const center = mean(scores)
  const centered = scores.map((score) => score - center)
  const solution = regress(sampleOf(observed, weights, centered)).solve([0, 1])
  return solution?.penalized ? undefined : solution?.coefficients[1]
}

function lineThrough(occasion: Occasion, pairs: Pairs, rows: number, regress: (sample: Sample) => Solver): Move {
  const { scores, observed, weights } = pairs
  if (!(sum(weights) > 0)) noLevel(occasion, 'no row with a known outcome')
  const slope = trustedSlope(occasion, scores, { events: rows, what: 'rows' }, () => slopeBy(regress, pairs))
  const rest = observed.map((value, i) => value - slope * scores[i])
  return { shift: regress(sampleOf(rest, weights)).solve([0])?.coefficients[0] ?? 0, slope }
}

const pairsOf = (cases: Case[]): Pairs => ({
  scores: predictedOf(cases),
  observed: observedOf(cases),
  weights: weightsOf(cases),
})

/** Prediction intervals come from the new rows' residuals, each in its own leaf's scale as before. */
function supportFor({ support }: Model, cases: Case[], move: Move): Support | undefined {
  const leaves = support?.leaves ?? []
  const scales = new Map(leaves.map(({ node, scale }) => [node, scale]))
  const { scores, observed } = pairsOf(cases)
  const predictions = scores.map((score) => moved(score, move))
  const residuals = Float64Array.from(
    cases,
    ({ predicted: { node = 0 } }, i) => (observed[i] - predictions[i]) / (scales.get(node) ?? 1),
  )
  if (cases.length < 3) return undefined
  const positive = support?.floor !== undefined && extent(observed)[0] >= 0
  return {
    leaves: leaves.map(({ node, rows, scale }) => ({ node, rows, scale })),
    residuals: residualQuantiles(designOf(cases), indices(cases.length), residuals),
    ...(positive && { floor: Math.min(0, move.shift + move.slope * (support.floor ?? 0), extent(predictions)[0]) }),
  }
}

function ofQuantiles(occasion: Occasion, model: ModelOf<'quantile'>, cases: Case[]): Recalibrated {
  const moves = model.quantiles.map((tau) => {
    const scores = cases.map(({ predicted }) => predicted.quantiles?.[tau] as number)
    return lineThrough(occasion, { ...pairsOf(cases), scores }, rowsIn(cases), (own) => quantileRegression(own, tau))
  })
  const parts = model.boosting
    ? { boosting: movedBoosting(model, moves) }
    : { leaves: model.leaves.map((lines: Line[]) => lines.map((line, k) => movedLine(line, moves[k]))) }
  return { model: { ...model, ...parts, support: undefined }, moves }
}

export function ofNumbers(occasion: Occasion, cases: Case[]): Recalibrated {
  const { model } = occasion
  if (model.family === 'quantile') return ofQuantiles(occasion, model, cases)
  // A model that is meant to ignore wild responses goes on doing so.
  const regress = definitionOf(model).squaresErrors ? leastSquares : (own: Sample) => quantileRegression(own, 0.5)
  const move = lineThrough(occasion, pairsOf(cases), rowsIn(cases), regress)
  return { model: { ...withMovedScore(model, move), support: supportFor(model, cases, move) }, moves: [move] }
}

export function ofRestrictedMeans(occasion: Occasion, horizon: number, cases: Case[]): Recalibrated {
  const subjects = subjectsOf(cases)
  if (!subjects.some(({ time }) => time >= horizon))
    noLevel(occasion, `no row followed up to the horizon of ${horizon}`)
  const factors = censoringWeights(subjects, horizon)
  const pairs = {
    scores: predictedOf(cases),
    observed: subjects.map(({ time }) => Math.min(time, horizon)),
    weights: weightsOf(cases).map((weight, i) => weight * factors[i]),
  }
  const move = lineThrough(occasion, pairs, rowsIn(cases.filter((_, i) => factors[i] > 0)), leastSquares)
  return { model: withMovedScore(occasion.model, move), moves: [move] }
}

function pooledLine(occasion: Occasion, cases: Case[], pairsIn: PairsOf): Move {
  const { owners, observed, predicted } = knownPairs(cases, pairsIn)
  const pairs = { scores: predicted, observed, weights: weightsOf(owners) }
  return lineThrough(occasion, pairs, rowsIn([...new Set(owners)]), leastSquares)
}

/** A leaf holds one fit, or one for each arm. */
const eachFit = <Fit>({ leaves, treatment }: { leaves: unknown[]; treatment?: number }, change: (fit: Fit) => Fit) =>
  leaves.map((leaf) => (treatment === undefined ? change(leaf as Fit) : (leaf as Fit[]).map(change)))

export function ofResponses(occasion: Occasion, cases: Case[]): Recalibrated {
  const model = occasion.model as ModelOf<'multiresponse'>
  const moves = model.responses.map((name, k) => pooledLine(occasion, cases, pairOf(name, k)))
  const leaves = eachFit<number[]>(model, (means) => means.map((value, k) => moved(value, moves[k])))
  return { model: { ...model, leaves }, moves }
}

export function ofVisits(occasion: Occasion, cases: Case[]): Recalibrated {
  const model = occasion.model as ModelOf<'longitudinal'>
  const move = pooledLine(occasion, cases, visitsOf)
  const leaves = eachFit<Curve>(model, (curve) => ({ ...curve, values: curve.values.map((own) => moved(own, move)) }))
  return { model: { ...model, leaves }, moves: [move] }
}

export function ofCounts(occasion: Occasion, all: Case[]): Recalibrated {
  const { variancePower: power = 1 } = occasion.model as ModelOf<'poisson'>
  const cases = all.filter(({ predicted }) => Number(predicted.prediction) > 0)
  const events = rowsIn(cases.filter(({ observed }) => Number(observed[0]) > 0))
  if (events === 0) noLevel(occasion, 'no response above zero')
  const { scores: expected, observed, weights } = pairsOf(cases)
  const scores = cases.map(({ predicted }) => Math.log(predicted.rate as number))
  const exposure = Float64Array.from(expected, (count, i) => count / Math.exp(scores[i]))
  const slope = trustedSlope(occasion, scores, { events, what: 'responses above zero' }, () =>
    slopeBy((own) => tweedieRegression(own, exposure, power), { scores, observed, weights }),
  )
  const [, top] = extent(scores)
  const means = scores.map((score, i) => exposure[i] * boundedExp(slope * (score - top)))
  const scaled = weights.map((weight, i) => weight * means[i] ** (1 - power))
  const move = { shift: Math.log(weightedMean(observed, scaled) / weightedMean(means, scaled)) - slope * top, slope }
  return { model: { ...withMovedScore(occasion.model, move), support: undefined }, moves: [move] }
}
