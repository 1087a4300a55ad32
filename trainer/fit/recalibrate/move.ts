/** Applies a level and a slope to what a model's trees give, so that the file needs nothing new to be read. */
import { leafTotal } from '../../../shared/ensembles/packing.js'
import type { Boosting, Line, Model } from '../../../shared/model.js'

/** A score s becomes shift + slope × s. The slope is positive. */
export interface Move {
  shift: number
  slope: number
}

const short = (value: number): number => Number(value.toPrecision(11))

export const moved = (value: number, { shift, slope }: Move): number => short(shift + slope * value)

export function movedLine(line: Line, move: Move): Line {
  if (typeof line === 'number') return moved(line, move)
  const { intercept, terms, limits, incomplete } = line
  return {
    intercept: moved(intercept, move),
    terms: terms.map((term) => ({ ...term, coefficient: short(move.slope * term.coefficient) })),
    ...(limits && { limits: [moved(limits[0], move), moved(limits[1], move)] }),
    ...(incomplete && { incomplete: { ...incomplete, line: movedLine(incomplete.line, move) } }),
  }
}

/** `moves` has one for each score. Only a model with a single score has a range. */
export function movedBoosting({ trees, boosting }: Model, moves: Move[]): Boosting {
  const { start, steps, rows, range } = boosting as Boosting
  const slopes = trees.flatMap((tree, t) => Array<number>(leafTotal([tree])).fill(moves[t % moves.length].slope))
  return {
    start: start.map((value, k) => moved(value, moves[k])),
    steps: steps.map((step, leaf) => Number((slopes[leaf] * step).toPrecision(7))),
    rows,
    ...(range && { range: [moved(range[0], moves[0]), moved(range[1], moves[0])] }),
  }
}

/** For a model whose leaves are lines, or whose trees add up to one score. An average of lines moves as they do. */
export const withMovedScore = (model: Model, move: Move): Model =>
  (model.boosting
    ? { ...model, boosting: movedBoosting(model, [move]) }
    : { ...model, leaves: (model.leaves as Line[]).map((line) => movedLine(line, move)) }) as Model
