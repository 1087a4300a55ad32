/** How alike the arms are in their predictors, overall and within groups of rows. */

import type { Design } from '../../problem/design/design.js'
import { unitsOf } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { gather, joined, mean, sum } from '../../stats/order.js'
import { type Category, categoryAt, ranksOf } from '../../tree/variable.js'

/** Rarer levels than the commonest few are too thin to compare. */
const MOST_LEVELS = 20

/**
 * A predictor, one of its levels, its being missing, or a product of two of those. Values are by row, centred, and in
 * standard deviations within the arms.
 */
export interface Covariate {
  variable: string
  values: Float64Array
  continuous: boolean
}

/** The rows of one leaf, or of the whole sample, by arm. */
export type Stratum = Int32Array[]

export const rowsByArm = (rows: Int32Array, { codes, levels }: Category): Stratum =>
  levels.map((_, arm) => rows.filter((row) => codes[row] === arm))

export function massOf(rows: Int32Array, weight: Float64Array): number {
  let mass = 0
  for (let i = 0; i < rows.length; i++) mass += weight[rows[i]]
  return mass
}

export function meanOf(values: Float64Array, rows: Int32Array, weight: Float64Array): number {
  let [total, mass] = [0, 0]
  for (let i = 0; i < rows.length; i++) {
    total += weight[rows[i]] * values[rows[i]]
    mass += weight[rows[i]]
  }
  return total / mass
}

function varianceAbout(values: Float64Array, rows: Int32Array, weight: Float64Array): number {
  const center = meanOf(values, rows, weight)
  let squares = 0
  for (let i = 0; i < rows.length; i++) squares += weight[rows[i]] * (values[rows[i]] - center) ** 2
  return (squares * rows.length) / massOf(rows, weight) / Math.max(1, rows.length - 1)
}

/** Gives a function that puts values in a covariate's units, or returns nothing for a constant. */
export function standardizer({ variables, rows, treatment, response }: Problem): (own: Covariate) => Covariate[] {
  const { weight } = response
  const arms = rowsByArm(rows, categoryAt(variables, treatment as number))
  return ({ values, ...rest }) => {
    const center = meanOf(values, rows, weight)
    const overall = Math.sqrt(varianceAbout(values, rows, weight))
    const within = Math.sqrt(mean(arms.map((arm) => varianceAbout(values, arm, weight))))
    const unit = Math.max(within, overall / 10)
    return overall > 1e-9 * Math.abs(center)
      ? [{ ...rest, values: values.map((value) => (value - center) / unit) }]
      : []
  }
}

export function covariatesOf(problem: Problem): Covariate[] {
  const { variables, rows } = problem
  const standardize = standardizer(problem)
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
      .map((level) => ({ values: values.map((_, row) => +(codes[row] === level)), continuous: false }))
    if (kind !== 'categorical') {
      const center = mean(gather(values, rows).filter((value) => !Number.isNaN(value)))
      columns.unshift({
        values: values.map((value) => (Number.isNaN(value) ? 0 : value - center)),
        continuous: size > 4,
      })
    }
    return columns.flatMap((column) => standardize({ variable: name, ...column }))
  })
}

/** What one stratum adds to the standardised difference of each later arm from the first, by covariate and then arm. */
export function imbalanceOf(arms: Stratum, covariates: Covariate[], { response, rows }: Problem): number[][] {
  // Weights average one over the training rows.
  const share = sum(arms.map((own) => massOf(own, response.weight))) / rows.length
  return covariates.map(({ values }) => {
    const [first, ...others] = arms.map((own) => meanOf(values, own, response.weight))
    return others.map((own) => share * (own - first))
  })
}

/** Each covariate's largest difference between arms, once the strata are added up. */
export const largestDifferences = (strata: number[][][]): number[] =>
  strata[0].map((byArm, c) =>
    Math.max(...byArm.map((_, arm) => Math.abs(strata.reduce((total, stratum) => total + stratum[c][arm], 0)))),
  )

export const rowsOf = (strata: Stratum[]): Int32Array => joined(strata.flat())

/** By position in `rowsOf`: each row's multiplier in the difference of an arm from the first, averaged over the strata. */
export function multipliersOf(strata: Stratum[], arm: number, weight: Float64Array): Float64Array {
  const masses = strata.map((arms) => arms.map((own) => massOf(own, weight)))
  const total = sum(masses.flat())
  const multipliers = new Float64Array(sum(strata.flat().map(({ length }) => length)))
  let at = 0
  strata.forEach((arms, s) => {
    arms.forEach((own, k) => {
      const factor = ((+(k === arm) - +(k === 0)) * sum(masses[s])) / total / masses[s][k]
      for (const row of own) multipliers[at++] = factor * weight[row]
    })
  })
  return multipliers
}

/** The multipliers of each later arm. */
export const contrastsOf = (strata: Stratum[], weight: Float64Array): Float64Array[] =>
  strata[0].slice(1).map((_, k) => multipliersOf(strata, k + 1, weight))

/** The standard error of a standardised difference, were the arms assigned at random to the rows of each stratum. */
export const chanceDifference = (strata: Stratum[], weight: Float64Array): number =>
  Math.sqrt(Math.max(...contrastsOf(strata, weight).map((own) => sum(own.map((value) => value * value)))))

/** For each covariate, how many times larger that standard error is because the rows come in groups. */
export function designFactors(
  strata: Stratum[],
  covariates: Covariate[],
  design: Design,
  weight: Float64Array,
): number[] {
  if (!design.groups) return covariates.map(() => 1)
  const rows = rowsOf(strata)
  const units = unitsOf(design, rows)
  const contrasts = contrastsOf(strata, weight)
  return covariates.map(({ values }) => {
    const effects = contrasts.map((multipliers) => {
      const totals = new Float64Array(units.count)
      let squares = 0
      for (let i = 0; i < rows.length; i++) {
        const part = multipliers[i] * values[rows[i]]
        totals[units.of[i]] += part
        squares += part * part
      }
      return sum(totals.map((total) => total * total)) / squares || 1
    })
    return Math.sqrt(Math.max(1, ...effects))
  })
}
