/** Proportional hazards: a Poisson tree for the event indicator, alternating with the baseline hazard. */

import { boundedExp } from '../../../shared/leaves/line.js'
import type { Leaf, Line, Outcome } from '../../../shared/model.js'
import type { NodeSummary, Training } from '../../../shared/training.js'
import type { Problem } from '../../problem/problem.js'
import { fixedPoint } from '../../stats/fixed-point.js'
import { standardDeviation, sum } from '../../stats/order.js'
import { withEnoughEvents } from '../../tree/costs.js'
import type { Learner, SplitCost, SupportParts } from '../../tree/fitter.js'
import { leavesOf, listNodes, type TreeNode } from '../../tree/node.js'
import { pruneAt, weakestLink } from '../../tree/prune.js'
import { categoryAt, ranked } from '../../tree/variable.js'
import type { Inference } from '../linear/coefficients.js'
import { evaluateRows } from '../linear/evaluate.js'
import { type LinearData, LinearFitter, type LineFit, linearDataOf } from '../linear/fitter.js'
import { poissonObjective } from '../poisson/learner.js'
import { type Hazard, RiskSets } from './baseline.js'
import { constantRisksStep } from './constant-risks.js'
import { coxInference } from './information.js'
import { kaplanMeier } from './kaplan-meier.js'
import { hazardsOutcome } from './outcome.js'
import { proportionality } from './proportionality.js'

/** A baseline whose logarithm moves less than this would grow much the same tree again. */
const SETTLED = 0.01

const roundsOf = ({ problem }: LinearData): number => problem.options.iterations ?? 1

class Survival extends LinearFitter {
  readonly provisional: boolean
  private readonly exposure: Float64Array
  private parts: SupportParts = { leaves: [] }

  constructor(
    data: LinearData,
    sample: Int32Array,
    private readonly sets: RiskSets,
    private readonly hazard: Hazard,
    private readonly round: number,
  ) {
    const exposure = sets.exposure(hazard)
    const { variableTest, minEvents: leastEvents = 0 } = data.problem.options
    super(data, poissonObjective(data, exposure, sample, { scored: variableTest === 'score', leastEvents }), sample)
    this.exposure = exposure
    // A tree that is grown only to learn the baseline can stop at weak tests, since `revise` would prune those splits.
    this.provisional = !!this.objective.constant && data.problem.rules.discountsGains && round < roundsOf(data)
  }

  restrict(cost: SplitCost): SplitCost {
    const { response, options } = this.data.problem
    return options.minEvents ? withEnoughEvents(cost, response.y[0], this.exposure, options.minEvents) : cost
  }

  private under(point: Float64Array): Survival {
    return new Survival(this.data, this.sample, this.sets, this.sets.hazardAt(point), this.round + 1)
  }

  /** Alternates the leaves' fits with the baseline. The fixed point maximises Cox's partial likelihood. */
  private converge(
    leaves: TreeNode<LineFit>[],
    columnsOf: (fit: LineFit) => number[],
    tolerance: number,
    rounds: number,
  ): { point: Float64Array; converged: boolean } {
    const start = this.sets.pointOf(this.hazard)
    if (this.objective.constant) {
      const parts = leaves.map(({ rows }) => rows)
      return fixedPoint(constantRisksStep(this.sets, parts, this.data.problem.response), start, tolerance, rounds)
    }
    const { variables, rowCount } = this.data.problem
    const risks = new Float64Array(rowCount)
    const step = (point: Float64Array): Float64Array => {
      const fitter = this.under(point)
      for (const { rows, fit } of leaves) {
        const { line } = fitter.solveWith(rows, { parent: fit, columns: columnsOf(fit) })
        const linear = evaluateRows(line, variables, rows)
        for (let i = 0; i < rows.length; i++) risks[rows[i]] = boundedExp(linear[i])
      }
      return this.sets.pointOf(this.sets.hazard(risks))
    }
    return fixedPoint(step, start, tolerance, rounds)
  }

  /**
   * The risks of an overgrown tree would stretch the baseline and make every smaller subtree look bad. So the baseline
   * is learned from the subtree that Schwarz's criterion picks, with a split charged its new leaf's coefficients and three
   * more for the search. Erring small is the safe side: the root alone gives the Nelson-Aalen baseline.
   */
  revise(root: TreeNode<LineFit>): Survival | undefined {
    const rounds = roundsOf(this.data)
    if (this.round >= rounds) return undefined
    weakestLink(root)
    const { meanWeight } = this.sets
    const penalty =
      meanWeight * (root.fit.columns.length + 3) * Math.log(Math.max(3, sum(this.sets.events) / meanWeight))
    const { point } = this.converge(
      leavesOf(pruneAt(root, penalty / this.sample.length)),
      (fit) => fit.columns,
      SETTLED / 10,
      3,
    )
    const moved = this.hazard.jumps.some((jump, k) => Math.abs(point[k] - Math.log(jump)) > SETTLED)
    if (moved && point.every(Number.isFinite)) return this.under(point)
    return this.provisional ? new Survival(this.data, this.sample, this.sets, this.hazard, rounds) : undefined
  }

  /** A regressor that orders a leaf's times perfectly has no finite coefficient; that leaf then does without regressors. */
  settle(root: TreeNode<LineFit>): Survival {
    const { layout, problem } = this.data
    const leaves = leavesOf(root)
    const stripped = new Set<LineFit>()
    const columnsOf = (fit: LineFit): number[] => (stripped.has(fit) ? layout.required : fit.columns)
    let result = this.converge(leaves, columnsOf, 1e-9, 60)
    while (!result.converged) {
      const drifted = this.under(result.point)
      const spreads = leaves.map(({ rows, fit }) =>
        columnsOf(fit).length > layout.required.length
          ? standardDeviation(
              evaluateRows(drifted.fitWith(rows, { parent: fit, columns: fit.columns }).line, problem.variables, rows),
            )
          : -1,
      )
      const widest = spreads.indexOf(Math.max(...spreads))
      if (!(spreads[widest] >= 0)) break
      stripped.add(leaves[widest].fit)
      result = this.converge(leaves, columnsOf, 1e-9, 60)
    }
    const fitter = this.under(result.converged ? result.point : this.sets.pointOf(this.sets.hazard()))
    for (const { node } of listNodes(root)) {
      const fit = fitter.fitWith(node.rows, { parent: node.fit, columns: columnsOf(node.fit) })
      node.fit = stripped.has(node.fit) ? { ...fit, cautions: ['regressors_dropped'] } : fit
    }
    fitter.parts = coxInference(leaves, problem, this.sets, fitter.hazard)
    return fitter
  }

  override support(): SupportParts {
    return this.parts
  }

  override assess(leaves: TreeNode<LineFit>[]): Partial<Training> {
    const { problem } = this.data
    const fitted = leaves.map(({ rows, fit }) => ({
      rows,
      risks: evaluateRows(fit.line, problem.variables, rows).map(boundedExp),
    }))
    return proportionality(fitted, this.sets, this.hazard, problem)
  }

  protected override inferenceFor(_: Int32Array, fit: LineFit): Inference | undefined {
    return fit.inference
  }

  override outcome(leaves: Leaf[]): Outcome {
    const { problem } = this.data
    const { treatment } = problem
    return {
      ...hazardsOutcome(this.sets.baseline(this.hazard.jumps), problem),
      ...(treatment !== undefined && { treatment }),
      leaves: leaves as Line[],
    }
  }

  override describe(rows: Int32Array, fit: LineFit): Partial<NodeSummary> {
    const { response, treatment, variables } = this.data.problem
    const arms = treatment === undefined ? undefined : categoryAt(variables, treatment)
    const groups = arms ? arms.levels.map((_, arm) => rows.filter((row) => arms.codes[row] === arm)) : [rows]
    return { ...super.describe(rows, fit), kaplanMeier: groups.map((group) => kaplanMeier(response, group)) }
  }
}

export function survivalLearner(problem: Problem): Learner {
  const data = linearDataOf(problem)
  const timeRanks = ranked(problem.response.time)
  return (sample) => {
    const sets = new RiskSets(problem, timeRanks, sample)
    return new Survival(data, sample, sets, sets.hazard(), 1)
  }
}
