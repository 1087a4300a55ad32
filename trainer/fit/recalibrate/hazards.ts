/** Recalibrates a survival model that has a baseline: a Cox model on its scores gives the slope and a new baseline. */
import { createPredictor } from '../../../shared/engine.js'
import { hazardScoreCount, scoreReader } from '../../../shared/ensembles/scores.js'
import type { Baseline } from '../../../shared/leaves/hazards.js'
import type { Model, ModelOf } from '../../../shared/model.js'
import type { Prediction, Row } from '../../../shared/prediction.js'
import type { Case } from '../../families/measures.js'
import { thinStart } from '../../families/survival/thin.js'
import { extent, indices } from '../../stats/order.js'
import type { Recalibrated } from './amounts.js'
import { baselineFor, episodesOf, slopeOf } from './cox.js'
import { type Move, moved, movedBoosting, withMovedScore } from './move.js'
import type { Occasion } from './slope.js'

type Hazards = ModelOf<'survival'>

/** Each case's scores, by cause and then by period. */
function scoresOf(model: Hazards, cases: Case[], rows: Row[]): number[][] {
  if (hazardScoreCount(model) === 1) return cases.map(({ predicted }) => [Math.log(predicted.relativeRisk as number)])
  const reader = (own: Model) => {
    const read = scoreReader(own as Hazards)
    return (leaves: ArrayLike<number>, values: Float64Array) =>
      ({ scores: read(leaves, values) }) as unknown as Prediction
  }
  return (createPredictor(model, reader).predictMany(rows) as unknown as { scores: number[] }[]).map(
    (own) => own.scores,
  )
}

/** A forest's scores share their leaves, so one move serves all, and each cause's baseline takes up its own shift. */
function withMoves(model: Hazards, fits: { baseline: Baseline; shift: number }[], slope: number): Hazards {
  const move: Move = { shift: fits[0].shift, slope }
  const [baseline, ...competing] = fits.map(({ baseline: own, shift }) => ({
    ...own,
    cumulativeHazard: own.cumulativeHazard.map((value) =>
      moved(value, { shift: 0, slope: Math.exp(shift - move.shift) }),
    ),
  }))
  const scored = model.boosting
    ? { ...model, boosting: movedBoosting(model, Array(hazardScoreCount(model)).fill(move)) }
    : (withMovedScore(model, move) as Hazards)
  return { ...scored, baseline, ...(model.competing && { competing }), support: undefined }
}

/** The slope is that of the event of interest. */
export function ofHazards(occasion: Occasion, cases: Case[], rows: Row[]): Recalibrated {
  const model = occasion.model as Hazards
  const scores = scoresOf(model, cases, rows)
  const byCause = (model.causes ?? ['']).map((_, cause) => episodesOf(occasion, cause, cases, scores))
  const slope = slopeOf(occasion, byCause[0])
  const result = withMoves(
    model,
    byCause.map((own) => baselineFor(own, slope)),
    slope,
  )

  const time = Float64Array.from(cases, ({ times }) => Number(times[0]))
  const entry = cases[0].entry === undefined ? undefined : Float64Array.from(cases, (own) => own.entry ?? 0)
  const y = byCause.map((_, cause) => Float64Array.from(cases, ({ observed }) => Number(observed[cause])))
  const thin = thinStart({ time, entry, y }, indices(cases.length))
  if (thin) result.baseline.thinUntil = thin.until
  const [, last] = extent(time)
  if (last < 0.9 * model.baseline.lastFollowUp)
    occasion.notes.push(
      `these rows were followed up to time ${last}, and the training rows to ${model.baseline.lastFollowUp}; the new curves end at ${last}`,
    )
  return { model: result, moves: [{ slope }] }
}
