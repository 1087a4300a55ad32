/** Which terms the effect is adjusted for. A confounder is caught if it clearly goes with either the arm or the response. */
import { unitsOf } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { gather, indices, joined, sum } from '../../stats/order.js'
import { type Covariate, massOf, meanOf, rowsOf, type Stratum } from './balance.js'
import { clearProducts, criticalScore, productOf, scorerOf } from './products.js'
import { type Regression, regress, withinCells } from './regression.js'

const MOST_TERMS = 200
/** Rows that each term needs, beyond those that the cells use up; and groups, for the square of a group's variable. */
const UNITS_PER_TERM = 5

export interface Adjustment extends Regression {
  /** Terms that give an arm a slope of its own, each with that arm and its covariate less the strata's means. */
  ownSlopes: Map<Float64Array, { arm: number; values: Float64Array }>
}

/** Where groups are few, squares of their own variables would leave too few to measure the error by. */
function squaresOf(covariates: Covariate[], { design, rows }: Problem): Covariate[] {
  const { of, count } = unitsOf(design, rows)
  const someRow = new Int32Array(count)
  for (let i = 0; i < rows.length; i++) someRow[of[i]] = rows[i]
  const ofGroups = covariates.filter(
    ({ values }) => design.groups && rows.every((row, i) => values[row] === values[someRow[of[i]]]),
  )
  const crowded = 2 * ofGroups.length * UNITS_PER_TERM > count
  return covariates
    .filter((own) => own.continuous && !(crowded && ofGroups.includes(own)))
    .map((own) => productOf(own, own))
}

/** The covariates whose slope clearly differs in some arm, which is to say that the effect varies with them. */
function ownSlopesOf(
  covariates: Covariate[],
  strata: Stratum[],
  { residuals }: Regression,
  { design, response: { weight }, rowCount }: Problem,
): Adjustment['ownSlopes'] {
  const rows = rowsOf(strata)
  const scoreOf = scorerOf(design, rows)
  const armAt = joined(strata.flatMap((arms) => arms.map(({ length }, arm) => new Int32Array(length).fill(arm))))
  const masses = strata[0].map((_, arm) => sum(strata.map((arms) => massOf(arms[arm], weight))))
  const arms = indices(masses.length).subarray(masses.length === 2 ? 1 : 0)
  const critical = criticalScore(covariates.length * arms.length)
  const found: Adjustment['ownSlopes'] = new Map()
  for (const covariate of covariates) {
    const centered = withinCells(covariate.values, strata, weight)
    for (const arm of arms) {
      const share = masses[arm] / sum(masses)
      if (scoreOf((i) => weight[rows[i]] * residuals[i] * centered[i] * (+(armAt[i] === arm) - share)) <= critical)
        continue
      const [values, term] = [new Float64Array(rowCount), new Float64Array(rowCount)]
      for (const stratum of strata) {
        const own = joined(stratum)
        const center = meanOf(covariate.values, own, weight)
        for (const row of own) values[row] = covariate.values[row] - center
        for (const row of stratum[arm]) term[row] = values[row]
      }
      found.set(term, { arm, values })
    }
  }
  return found
}

/** `uneven` are the products in which the arms differ. Plain squares come last, so they go first when rows are few. */
export function adjustmentOf(
  problem: Problem,
  strata: Stratum[],
  covariates: Covariate[],
  uneven: Covariate[],
): Adjustment {
  const { design, response, options } = problem
  const { y, weight } = response
  if (options.adjust === 'none') return { ...regress(y[0], [], strata, weight), ownSlopes: new Map() }
  const rows = rowsOf(strata)
  const most = Math.max(0, Math.min(MOST_TERMS, Math.floor((rows.length - strata.flat().length) / UNITS_PER_TERM)))
  const valuesOf = (own: Covariate[]): Float64Array[] => own.map(({ values }) => values)
  const squares = squaresOf(covariates, problem)
  const clear = valuesOf([...covariates, ...uneven])
  const refit = (): Regression => regress(y[0], [...clear, ...valuesOf(squares)].slice(0, most), strata, weight)
  let fit = refit()
  const add = (terms: Float64Array[]): void => {
    clear.push(...terms)
    if (terms.length > 0) fit = refit()
  }
  const residuals = gather(weight, rows).map((own, i) => own * fit.residuals[i])
  add(valuesOf(clearProducts(covariates, rows, [residuals], design)))
  const ownSlopes = ownSlopesOf(covariates, strata, fit, problem)
  add([...ownSlopes.keys()])
  return { ...fit, ownSlopes }
}
