/** A family of several responses, or of curves, fitted apart in each arm of a treatment (Loh and others 2016). */

import type { Leaf, Outcome } from '../../../shared/model.js'
import type { Effect } from '../../../shared/training.js'
import { varianceOf } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { gather, indices, joined, sum } from '../../stats/order.js'
import type { GroupTest } from '../../stats/score.js'
import { logChiSquareTail, oneDegreeScore } from '../../stats/tails.js'
import { summedCost } from '../../tree/costs.js'
import type { Fitter, Learner } from '../../tree/fitter.js'
import type { Fitted } from '../../tree/node.js'
import { categoryAt } from '../../tree/variable.js'
import { meanTester } from '../least-squares/linear-learner.js'
import { effectOf } from '../linear/coefficients.js'
import { MeanCost } from '../split-costs.js'
import { testWithinArms, treatmentInteraction } from './classical-tests.js'
import { robustResidualTest, testsAreRobust } from './robust-tests.js'

/** One response, or one segment of time: by row, its weighted residual and its weight, which is 0 if it is missing. */
export interface Part {
  residuals: Float64Array
  weights: Float64Array
}

export interface Parted<Fit extends Fitted> extends Fitter<Fit> {
  /** Writes these rows' residuals. */
  parts(rows: Int32Array, fit: Fit): Part[]
}

interface ArmFits<Fit> {
  loss: number
  arms: Fit[]
}

/** The strongest test, allowing for their number. Responses are correlated, so a sum would have no known distribution. */
const strongestTest =
  (tests: GroupTest[]): GroupTest =>
  (groups, count, ordered) => {
    const logP = logChiSquareTail(Math.max(0, ...tests.map((test) => test(groups, count, ordered))), 1)
    // Šidák's rule keeps the order of weak variables, where Bonferroni's would make them all alike.
    const allowed =
      logP < -30 ? logP + Math.log(tests.length) : Math.log(-Math.expm1(tests.length * Math.log1p(-Math.exp(logP))))
    return oneDegreeScore(allowed)
  }

export function withArms<Fit extends Fitted>(problem: Problem, learner: (sample: Int32Array) => Parted<Fit>): Learner {
  const { treatment, variables, options, response, rules, rowCount } = problem
  if (treatment === undefined) return learner as Learner
  const arms = categoryAt(variables, treatment)
  const divide = (rows: Int32Array): Int32Array[] =>
    arms.levels.map((_, arm) => rows.filter((row) => arms.codes[row] === arm))
  const labels = new Int32Array(rowCount)

  function testOf(rows: Int32Array, { residuals, weights }: Part): GroupTest {
    const values = new Float64Array(rowCount)
    for (const row of rows) values[row] = residuals[row] / weights[row]
    if (options.subgroup === 'gs') return testWithinArms(problem, rows, { values }, arms)
    if (testsAreRobust(problem)) return robustResidualTest(problem, rows, { values }, arms, true)
    const places = indices(rows.length).filter((i) => weights[rows[i]] > 0)
    const own = places.map((i) => rows[i])
    const tested = {
      rows: own,
      weight: gather(response.weight, own),
      size: own.length,
      shift: new Float64Array(own.length),
      dispersion: 1,
    }
    const test = treatmentInteraction(tested, rules.weight !== undefined, [], arms, meanTester(values))
    return (groups, count) =>
      test(
        places.map((i) => groups[i]),
        count,
      )
  }

  /** The standard error of the difference between two arms' means, and its degrees of freedom. */
  function errorOf(
    { residuals, weights }: Part,
    first: Int32Array,
    second: Int32Array,
    df: number,
  ): [number | undefined, number] {
    const influences = [first, second].map((own, side) => {
      const total = (side ? 1 : -1) * sum(gather(weights, own))
      return {
        influence: gather(residuals, own).map((r) => r / total),
        shares: gather(weights, own).map((w) => w / total),
      }
    })
    if (options.standardErrors === 'model') {
      const variances = influences.map(
        ({ influence }) => sum(influence.map((own) => own * own)) / (1 - 1 / influence.length),
      )
      return [Math.sqrt(sum(variances)), df]
    }
    const rows = joined([first, second])
    const [influence, shares] = (['influence', 'shares'] as const).map((part) =>
      Float64Array.from(influences.flatMap((own) => [...own[part]])),
    )
    const found = varianceOf(problem.design, rows, influence, { shares, cells: rows.map((row) => arms.codes[row]) })
    return [found && Math.sqrt(found.variance), found?.df ?? df]
  }

  return ((sample): Fitter<ArmFits<Fit>> => {
    const base = learner(sample)
    const partsOf = (rows: Int32Array, fit: ArmFits<Fit>): Part[] =>
      divide(rows).flatMap((own, arm) => (own.length > 0 ? [base.parts(own, fit.arms[arm])] : []))[0]

    function effectsOf(rows: Int32Array, fit: ArmFits<Fit>): Effect[] {
      const [groups, parts] = [divide(rows), partsOf(rows, fit)]
      if (groups.some((own) => own.length === 0)) return []
      const summaries = groups.map((own, arm) => base.describe(own, fit.arms[arm]))
      const [{ values, value }] = summaries
      return arms.levels
        .slice(1)
        .flatMap((arm, a) =>
          values
            ? values.map((reference, k) =>
                effectOf(
                  `${arm} on ${response.names[k]}`,
                  (summaries[a + 1].values as number[])[k] - reference,
                  ...errorOf(parts[k], groups[0], groups[a + 1], rows.length - groups.length),
                ),
              )
            : [{ arm, estimate: Number(summaries[a + 1].value) - Number(value) }],
        )
    }

    return {
      fit(rows, parent) {
        const groups = divide(rows)
        const fits = groups.map((own, arm) => base.fit(own.length > 0 ? own : rows, parent?.arms[arm]))
        return { arms: fits, loss: sum(fits.map(({ loss }, arm) => (groups[arm].length > 0 ? loss : 0))) }
      },
      contrast(rows, fit) {
        const parts = partsOf(rows, fit)
        for (const row of rows) labels[row] = +(sum(parts.map(({ residuals }) => residuals[row])) > 0)
        return { labels, labelCount: 2, test: strongestTest(parts.map((part) => testOf(rows, part))) }
      },
      splitCost: (rows, fit) => ({
        ...summedCost(partsOf(rows, fit).map(({ residuals, weights }) => new MeanCost(residuals, weights, arms))),
        subsetLimit: 9,
      }),
      losses(rows, fit) {
        const byArm = divide(rows).map((own, arm) => base.losses(own, fit.arms[arm]).values())
        return Float64Array.from(rows, (row) => byArm[arms.codes[row]].next().value as number)
      },
      leaf: (fit) => fit.arms.map((own) => base.leaf(own)) as Leaf,
      outcome: (leaves) => ({ ...base.outcome(leaves), treatment }) as Outcome,
      describe: (rows, fit) => ({
        ...base.describe(rows, base.fit(rows)),
        armCounts: divide(rows).map((own) => own.length),
        effects: effectsOf(rows, fit),
      }),
    }
  }) as Learner
}
