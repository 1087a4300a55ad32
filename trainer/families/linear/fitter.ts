/** A family whose leaves are linear predictors, for any objective. Constant leaves are the case with no regressors. */

import { boundedExp } from '../../../shared/leaves/line.js'
import type { Equation, Leaf, Line, Outcome } from '../../../shared/model.js'
import type { NodeSummary, Training } from '../../../shared/training.js'
import type { Problem } from '../../problem/problem.js'
import { extent, gather, sum } from '../../stats/order.js'
import type { GroupTest, Residuals } from '../../stats/score.js'
import type { Contrast, Fitter, HeldOut, SplitCost, SupportParts } from '../../tree/fitter.js'
import type { TreeNode } from '../../tree/node.js'
import { type Category, categoryAt } from '../../tree/variable.js'
import { workspaceOf } from '../../tree/workspace.js'
import { robustInteraction, testWithinArms, treatmentInteraction } from '../subgroups/classical-tests.js'
import { testsAreRobust } from '../subgroups/robust-tests.js'
import { coefficientTable, effectsOf, type Inference, modelInference, shortened, withRatios } from './coefficients.js'
import { DesignMatrix, layoutOf, type TermLayout } from './design-matrix.js'
import { dispersionOf, leafInference } from './errors.js'
import { evaluateRows } from './evaluate.js'
import type { Objective } from './objective.js'
import { chooseRegressors, scanSets } from './regressors.js'
import { LinearCost } from './scan.js'

export interface LineFit {
  loss: number
  line: Equation
  /** The design columns in the equation. */
  columns: number[]
  inference?: Inference
  cautions?: NodeSummary['cautions']
}

/** Memory and layout that every sample of one problem can share. */
export interface LinearData {
  problem: Problem
  layout: TermLayout
  design: DesignMatrix
  scan: LinearCost
  labels: Int32Array
}

export function linearDataOf(problem: Problem): LinearData {
  const layout = layoutOf(problem)
  const scan = new LinearCost(problem.rowCount, layout.features.length + 1, scanSets(layout, problem.options))
  return {
    problem,
    layout,
    design: new DesignMatrix(layout, problem.variables),
    scan,
    labels: new Int32Array(problem.rowCount),
  }
}

const imputes = ({ missingRegressors }: Problem['options']): boolean =>
  missingRegressors === 'mean' || missingRegressors === 'indicator'

const asLine = (line: Equation): Line => (line.terms.length === 0 && !line.incomplete ? line.intercept : line)

interface Request {
  parent?: LineFit
  /** Fit exactly these columns, without choosing. */
  columns?: number[]
  withInference?: boolean
}

export class LinearFitter implements Fitter<LineFit> {
  readonly summarize: Fitter['summarize']
  readonly lossSums: Fitter<LineFit>['lossSums']
  private globalRange: [number, number] | undefined
  /** The grower asks for a node's labels and split cost right after its fit, and both need its fitted values. */
  private latest: { rows: Int32Array; fit: LineFit; linear: Float64Array } | undefined

  constructor(
    protected readonly data: LinearData,
    protected readonly objective: Objective,
    protected readonly sample: Int32Array,
  ) {
    this.summarize = objective.summarize
    const { variables, rowCount } = data.problem
    const tally = objective.constant?.tally
    this.lossSums =
      tally && ((rows, { line }) => workspaceOf(variables, rowCount).lossSums(rows, tally, boundedExp(line.intercept)))
  }

  private solve(
    rows: Int32Array,
    layout: TermLayout,
    { parent, columns, withInference }: Request,
  ): Omit<LineFit, 'loss'> {
    const { problem, design } = this.data
    const { options, response } = problem
    const { objective } = this
    const bare = (columns?.length ?? layout.features.length + 1) === layout.required.length
    design.forget()
    if (bare && objective.closedForm && !withInference)
      return { line: objective.fallback(rows), columns: layout.required }
    const sample = {
      columns: design.load(rows).columns,
      y: gather(response.y[0], rows),
      weight: gather(response.weight, rows),
      intercept: layout.intercept,
    }
    const solver = objective.solver(sample, rows)
    const start = parent && design.guess(parent.line)
    const chosen = columns
      ? solver.solve(columns, start)
      : chooseRegressors(solver, layout, rows.length, options, start)
    const solution = chosen && (solver.finish?.(chosen) ?? chosen)
    const solved = solution && design.equation(solution, options.truncate === 'winsorize')
    if (
      !solution ||
      !solved ||
      ![solved.line.intercept, ...solved.line.terms.map((term) => term.coefficient)].every(Number.isFinite)
    ) {
      return { line: objective.fallback(rows), columns: layout.required }
    }
    const { line } = solved
    const limits = line.terms.length >= layout.required.length ? this.limits(rows, line) : undefined
    if (limits) line.limits = limits
    const df = objective.onResponseScale ? rows.length - solution.columns.length : Number.POSITIVE_INFINITY
    const covariance = withInference ? solved.covariance?.() : undefined
    const inference = covariance && modelInference(covariance, df, layout.intercept)
    return { line, columns: solution.columns, inference, cautions: solution.penalized ? ['separation'] : undefined }
  }

  private limits(rows: Int32Array, line: Equation): [number, number] | undefined {
    const { options, response, variables } = this.data.problem
    const { truncate = this.objective.truncate } = options
    if (truncate === 'global') {
      this.globalRange ??= extent(response.y[0], this.sample)
      return this.globalRange
    }
    if (truncate === 'fitted') {
      const [least, most] = extent(evaluateRows(line, variables, rows))
      // The limits are widened to allow a row's prediction under the arms that it was not given.
      const effects = line.terms.filter(({ variable }) => variable === this.data.problem.treatment)
      const room = (most - least) / 4 + sum(effects.map(({ coefficient }) => Math.abs(coefficient)))
      return [least - room, most + room]
    }
    if (truncate !== 'node' && truncate !== 'node-widened') return undefined
    const [low, high] = extent(response.y[0], rows)
    const margin = truncate === 'node' ? 0 : 0.1 * (high - low)
    return [low - margin, high + margin]
  }

  /** Fits the complete rows, and gives the others a constant or an equation in the regressors that they all have. */
  private solveApart(rows: Int32Array, request: Request): Omit<LineFit, 'loss'> {
    const { layout, problem } = this.data
    const variableOf = ([column]: number[]): number => layout.features[column - 1].variable
    const variables = layout.numeric.map(variableOf)
    const lacks = (row: number, variable: number): boolean => Number.isNaN(problem.variables[variable].values[row])
    const isComplete = (row: number): boolean => !variables.some((variable) => lacks(row, variable))
    const armCount = (part: Int32Array): number =>
      problem.treatment === undefined
        ? Math.min(1, part.length)
        : new Set(gather(categoryAt(problem.variables, problem.treatment).codes, part)).size
    const complete = rows.filter(isComplete)
    const incomplete = rows.filter((row) => !isComplete(row))
    const constant = problem.options.missingRegressors === 'constant'
    const numeric = constant
      ? []
      : layout.numeric.filter((powers) => !incomplete.some((row) => lacks(row, variableOf(powers))))
    const reduced = { ...layout, numeric, dummies: constant ? [] : layout.dummies }
    if (complete.length <= layout.required.length + 1 || armCount(complete) < armCount(rows))
      return this.solve(rows, reduced, request)
    const fit = this.solve(complete, layout, request)
    if (incomplete.length === 0 && !constant) return fit
    const others = armCount(incomplete) < armCount(rows) ? rows : incomplete
    const simple = constant || others.length <= 2 * (layout.required.length + numeric.length)
    const line =
      simple && !layout.intercept
        ? this.objective.fallback(others)
        : this.solve(others, reduced, simple ? { columns: layout.required } : {}).line
    fit.line.incomplete = { variables, line: asLine(line) }
    return fit
  }

  /** The fit without its loss. */
  protected solveWith(rows: Int32Array, request: Request): Omit<LineFit, 'loss'> {
    const { layout, problem } = this.data
    const apart = !imputes(problem.options) && layout.numeric.length > 0
    return apart ? this.solveApart(rows, request) : this.solve(rows, layout, request)
  }

  fitWith(rows: Int32Array, request: Request): LineFit {
    const { layout, problem } = this.data
    const { constant } = this.objective
    if (constant && !request.withInference) {
      const { intercept, loss } = constant.fit(rows)
      return { line: { intercept, terms: [] }, columns: layout.required, loss }
    }
    const solved = this.solveWith(rows, request)
    const linear = evaluateRows(solved.line, problem.variables, rows)
    const losses = this.objective.losses(rows, linear)
    const fit = { ...solved, loss: this.summarize ? this.summarize(losses) * rows.length : sum(losses) }
    this.latest = { rows, fit, linear }
    return fit
  }

  fit(rows: Int32Array, parent?: LineFit): LineFit {
    return this.fitWith(rows, { parent })
  }

  private linear(rows: Int32Array, fit: LineFit): Float64Array {
    const { latest } = this
    return latest?.rows === rows && latest.fit === fit
      ? latest.linear
      : evaluateRows(fit.line, this.data.problem.variables, rows)
  }

  /**
   * Labels the rows. If all the residuals have one sign, the sign test is blind, so the score test is used in its
   * place.
   */
  private residualsToTest(rows: Int32Array, linear: Float64Array): Residuals | undefined {
    const { problem, labels } = this.data
    const { label, residuals } = this.objective
    if (!residuals || problem.options.variableTest === 'sign') {
      label(rows, linear, labels)
      if (rows.some((row) => labels[row] !== labels[rows[0]])) return undefined
    }
    return residuals?.(rows, linear, labels)
  }

  contrast(rows: Int32Array, fit: LineFit): Contrast {
    const { problem, labels } = this.data
    const { tester, constant } = this.objective
    const tallied = constant && { tally: constant.tally, center: boundedExp(fit.line.intercept), tolerance: 0 }
    if (tallied?.tally.scored) return { labelCount: 2, tallied }
    const residuals = this.residualsToTest(rows, this.linear(rows, fit))
    if (problem.treatment === undefined || !tester) return { labels, labelCount: 2, residuals, tallied }
    const arms = categoryAt(problem.variables, problem.treatment)
    if (problem.options.subgroup === 'gs')
      return { labels, labelCount: 2, test: testWithinArms(problem, rows, residuals ?? labels, arms) }
    return { labels, labelCount: 2, test: this.interactionTest(rows, fit, arms, tester) }
  }

  /** GUIDE refits the prognostic terms in every test. Taking them as known lets a test work on cell totals alone. */
  private interactionTest(
    rows: Int32Array,
    fit: LineFit,
    arms: Category,
    tester: NonNullable<Objective['tester']>,
  ): GroupTest {
    const { problem, layout, design } = this.data
    const { objective } = this
    const { variables, treatment, options, response, rules } = problem
    const robust = testsAreRobust(problem)
    const refits = options.variableTest === 'sign' && !robust
    const terms = refits ? [] : fit.line.terms.filter((term) => term.variable !== treatment)
    const prognostic = refits ? fit.columns.filter((column) => !layout.required.includes(column)) : []
    const tested = {
      rows,
      weight: gather(response.weight, rows),
      size: rows.length,
      shift: evaluateRows({ intercept: 0, terms }, variables, rows),
      dispersion:
        objective.overdispersed && !robust
          ? dispersionOf(objective.working(rows, this.linear(rows, fit)), fit.columns.length)
          : 1,
    }
    if (robust) return robustInteraction(problem, objective, tested, arms)
    const columns = prognostic.map((column) => design.load(rows).columns[column])
    return treatmentInteraction(tested, rules.weight !== undefined, columns, arms, tester)
  }

  splitCost(rows: Int32Array, fit: LineFit): SplitCost {
    const { layout, design, scan, problem } = this.data
    const { objective } = this
    const { nodeModel } = problem.options
    const linear = this.linear(rows, fit)
    if (objective.constantCost && layout.required.length > layout.features.length)
      return objective.constantCost(rows, linear)
    // A child may choose other regressors than its parent, so the parent's terms are added back to the response.
    const { response, weight } = objective.working(rows, linear)
    const center = layout.intercept ? fit.line.intercept : 0
    for (let i = 0; i < rows.length; i++) response[i] += linear[i] - center
    const exact =
      objective.quadratic && (nodeModel === 'multiple' || nodeModel === 'polynomial') && imputes(problem.options)
    scan.shortlist = exact ? undefined : rows.length > 2000 ? 2 : 5
    return scan.load({ rows, columns: design.load(rows).columns, response, weight })
  }

  losses(rows: Int32Array, fit: LineFit): Float64Array {
    return this.objective.losses(rows, evaluateRows(fit.line, this.data.problem.variables, rows))
  }

  leaf(fit: LineFit): Leaf {
    return asLine(fit.line)
  }

  outcome(leaves: Leaf[]): Outcome {
    const { treatment } = this.data.problem
    return { ...this.objective.outcome(leaves as Line[]), ...(treatment !== undefined && { treatment }) }
  }

  protected inferenceFor(rows: Int32Array, fit: LineFit): Inference | undefined {
    const {
      objective,
      data: { problem },
    } = this
    if (!objective.tester && !objective.overdispersed) return undefined
    if (objective.counts || objective.overdispersed || problem.options.standardErrors === 'robust')
      return leafInference(problem, objective, rows, fit.line)
    const again = this.fitWith(rows, { columns: fit.columns, withInference: true })
    return again?.columns.length === fit.columns.length ? again.inference : undefined
  }

  assess(leaves: TreeNode<LineFit>[]): Partial<Training> {
    return this.objective.assess?.(leaves) ?? {}
  }

  support(leaves: TreeNode<LineFit>[], held: HeldOut[]): SupportParts {
    if (this.objective.support) return this.objective.support(leaves, held)
    return {
      leaves: leaves.map(({ rows, fit }) =>
        fit.line.incomplete ? {} : { covariance: shortened(this.inferenceFor(rows, fit)?.covariance()) },
      ),
    }
  }

  describe(rows: Int32Array, fit: LineFit): Partial<NodeSummary> {
    const { problem, layout } = this.data
    const { variables, treatment } = problem
    const summary = this.objective.describe(rows)
    if (fit.cautions) summary.cautions = fit.cautions
    if (layout.features.length === 0) return summary
    const inference = this.inferenceFor(rows, fit)
    summary.coefficients = coefficientTable(fit.line, inference, variables).slice(layout.intercept ? 0 : 1)
    if (treatment === undefined) return summary
    const { codes, levels } = categoryAt(variables, treatment)
    const armRows = levels.map((_, arm) => rows.filter((row) => codes[row] === arm))
    summary.armCounts = armRows.map((own) => own.length)
    summary.values = armRows.map((own) => (own.length > 0 ? Number(this.objective.describe(own).value) : 0))
    summary.effects = effectsOf(fit.line, inference, treatment, levels)
    if (!this.objective.counts) return summary
    summary.armEvents = armRows.map((own) => sum(gather(problem.response.y[0], own)))
    return withRatios(summary, variables[treatment].name, this.objective.bounded)
  }
}
