/** How alike the arms are in their predictors, overall and within groups of rows. */

import type { Problem } from '../../problem/problem.js'
import { gather, mean, standardDeviation } from '../../stats/order.js'
import { type Category, categoryAt, ranksOf } from '../../tree/variable.js'

/** Rarer levels than the commonest few are too thin to compare. */
const MOST_LEVELS = 20

/** A predictor, one of its levels, or its being missing. Values are by row, in standard deviations within the arms. */
export interface Covariate {
  variable: string
  values: Float64Array
  continuous: boolean
}

export const rowsByArm = (rows: Int32Array, { codes, levels }: Category): Int32Array[] =>
  levels.map((_, arm) => rows.filter((row) => codes[row] === arm))

export function covariatesOf({ variables, rows, treatment }: Problem): Covariate[] {
  const arms = rowsByArm(rows, categoryAt(variables, treatment as number))
  return variables.flatMap((variable) => {
    const { name, kind, values, splits } = variable
    if (!splits) return []
    const { codes, size } = ranksOf(variable)
    const counts = new Int32Array(size + 1)
    for (const row of rows) counts[codes[row]]++
    const levels =
      kind === 'categorical' ? [...counts.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, MOST_LEVELS) : [size]
    const columns = levels
      .filter((level) => counts[level] > 0)
      .map((level) => ({ own: values.map((_, row) => +(codes[row] === level)), continuous: false }))
    if (kind !== 'categorical') {
      const center = mean(gather(values, rows).filter((value) => !Number.isNaN(value)))
      columns.unshift({ own: values.map((value) => (Number.isNaN(value) ? 0 : value - center)), continuous: size > 4 })
    }
    return columns.flatMap(({ own, continuous }) => {
      const overall = standardDeviation(gather(own, rows))
      const within = Math.sqrt(mean(arms.map((arm) => standardDeviation(gather(own, arm)) ** 2)))
      const unit = Math.max(within, overall / 10)
      return overall > 0 ? [{ variable: name, values: own.map((value) => value / unit), continuous }] : []
    })
  })
}

/** What one group adds to the standardised difference of each later arm from the first, by covariate and then arm. */
export function imbalanceOf(arms: Int32Array[], covariates: Covariate[], share: number): number[][] {
  return covariates.map(({ values }) => {
    const [first, ...others] = arms.map((rows) => mean(gather(values, rows)))
    return others.map((own) => share * (own - first))
  })
}

/** Each covariate's largest difference between arms, once the groups are added up. */
export const largestDifferences = (groups: number[][][]): number[] =>
  groups[0].map((byArm, c) =>
    Math.max(...byArm.map((_, arm) => Math.abs(groups.reduce((total, group) => total + group[c][arm], 0)))),
  )

/** The standard error of such a difference, were the arms assigned at random within the groups. */
export function chanceDifference(groups: Int32Array[][], rowCount: number): number {
  const parts = groups.map((arms) => {
    const sizes = arms.map(({ length }) => length)
    const share = sizes.reduce((a, b) => a + b) / rowCount
    return share * share * (1 / sizes[0] + 1 / Math.min(...sizes.slice(1)))
  })
  return Math.sqrt(parts.reduce((a, b) => a + b))
}
