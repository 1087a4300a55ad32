/** What an ensemble's predictions say of it, for rows that the trees which made them did not see. */
import { cheapestClass } from '../../../shared/families/classification.js'
import type { Leaf, Outcome, Shares } from '../../../shared/model.js'
import type { Support } from '../../../shared/support.js'
import type { Training } from '../../../shared/training.js'
import { confusionOf } from '../../families/classification/confusion.js'
import { Classification } from '../../families/classification/learner.js'
import { definitionOf } from '../../families/index.js'
import { explainedVariance } from '../../families/least-squares/learner.js'
import { residualTable } from '../../families/residuals.js'
import type { Problem } from '../../problem/problem.js'
import { gather, sum } from '../../stats/order.js'
import { measureLeaves } from './held-out.js'

export interface Held {
  rows: Int32Array
  /** The ensemble's answer for a row, in the form of a leaf. */
  leafAt(row: number): Leaf
}

export function meanSupport(problem: Problem, { rows, leafAt }: Held): Support | undefined {
  if (!definitionOf(problem).squaresErrors) return undefined
  const predictions = Float64Array.from(rows, (row) => leafAt(row) as number)
  return { leaves: [], ...residualTable(problem, rows, predictions) }
}

function meanStatistics(problem: Problem, { rows, leafAt }: Held): Partial<Training> {
  const { weight, y } = problem.response
  const loss = rows.reduce((total, row) => total + weight[row] * (y[0][row] - (leafAt(row) as number)) ** 2, 0)
  return { oobLoss: loss / sum(gather(weight, rows)), ...explainedVariance({ ...problem, rows }, [{ fit: { loss } }]) }
}

/** Every class must be listed in the leaves. */
function classStatistics(problem: Problem, { rows, leafAt }: Held): Partial<Training> {
  const { classes, labels, weight, weighted } = problem.response
  const fitter = new Classification(problem, problem.rows)
  const predicted = rows.map((row) =>
    cheapestClass(
      (leafAt(row) as Shares).filter((_, k) => k % 2 === 1),
      fitter.costs,
    ),
  )
  const loss = rows.reduce((total, row, i) => total + fitter.massOf(row) * fitter.costOf(predicted[i], labels[row]), 0)
  return {
    oobLoss: loss / sum(gather(weight, rows)),
    ...confusionOf(classes.length, [{ rows, predicted }], labels, weighted ? weight : undefined),
  }
}

export const lossStatistics = (problem: Problem, outcome: Outcome, held: Held): Partial<Training> => ({
  ...('classes' in outcome && classStatistics(problem, held)),
  ...(definitionOf(problem).squaresErrors && meanStatistics(problem, held)),
})

export function statisticsOf(problem: Problem, outcome: Outcome, held: Held): Partial<Training> {
  if (held.rows.length === 0) return {}
  return { ...lossStatistics(problem, outcome, held), ...measureLeaves(problem, outcome, held.rows, held.leafAt) }
}
