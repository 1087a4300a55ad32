/** Tiny leaves suit a clean signal. Where the response is noisy they make a forest overconfident, so larger ones are tried. */
import type { Model } from '../../../shared/model.js'
import { definitionOf } from '../../families/index.js'
import type { Prepared } from '../prepare/prepare.js'

const GROWTH = 5
/** The share of the out-of-bag loss that larger leaves must save. */
const LEAST_GAIN = 0.002

type Measures = Partial<Record<'brier' | 'rmse' | 'errorRate' | 'nullErrorRate' | 'calibrationSlope', number>>

const measuresOf = ({ training }: Model): Measures => training?.heldOut ?? {}

function lossOf(model: Model): number {
  const { brier, rmse = Number.NaN } = measuresOf(model)
  return brier ?? rmse * rmse
}

/** More than two classes have no calibration slope, so there a high error rate is the sign. */
function seemsOverfitted(model: Model): boolean {
  const { calibrationSlope, errorRate = 0, nullErrorRate = 0 } = measuresOf(model)
  return 'classes' in model && model.classes.length > 2 ? 2 * errorRate > nullErrorRate : (calibrationSlope ?? 1) < 0.85
}

/** Forests of counts and hazards need none of this: out-of-bag rows set their slope. A few trees are too noisy to judge by. */
export function choosesLeafSize({ problem, given }: Prepared): boolean {
  const { options, response } = problem
  const { ensemble, sizes, maxSize, trees = 0 } = options
  const plain = response.classes.length > 0 || !!definitionOf(problem).squaresErrors
  return (
    ensemble === 'forest' && plain && sizes === 'adaptive' && given.minNode === undefined && !maxSize && trees >= 100
  )
}

export async function withBestLeafSize(
  prepared: Prepared,
  first: Model,
  fit: (prepared: Prepared) => Promise<Model>,
): Promise<Model> {
  const { problem, summary } = prepared
  let best = first
  for (let minNode = GROWTH * problem.rules.minNode; 2 * minNode <= problem.rows.length; minNode *= GROWTH) {
    if (!seemsOverfitted(best)) break
    const model = await fit({
      ...prepared,
      problem: { ...problem, options: { ...problem.options, minNode }, rules: { ...problem.rules, minNode } },
      summary: { ...summary, options: { ...summary.options, minNode } },
    })
    if (!(lossOf(model) < (1 - LEAST_GAIN) * lossOf(best))) break
    best = model
  }
  return best
}
