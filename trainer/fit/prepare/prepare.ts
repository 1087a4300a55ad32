/** From a table and options to a checked problem. */

import { InputError, quote } from '../../../shared/errors.js'
import type { FamilyName } from '../../../shared/model.js'
import type { ColumnSummary, Training } from '../../../shared/training.js'
import type { Table } from '../../data/table.js'
import { DEFINITIONS, definitionOf } from '../../families/index.js'
import { withPreset } from '../../options/presets.js'
import { checkOptions } from '../../options/spec.js'
import { type GivenOptions, type Options, trainingSpecs } from '../../options/training.js'
import { readGroups, readOrder } from '../../problem/design/design.js'
import { testSample } from '../../problem/design/folds.js'
import { Frame } from '../../problem/frame.js'
import { MOST_REGRESSORS, readPredictors, regressorsOf } from '../../problem/predictors.js'
import type { Draft, Problem } from '../../problem/problem.js'
import { bareResponse, withRelativeWeights } from '../../problem/response.js'
import { type Assigned, assignRoles, type Roles } from '../../problem/roles.js'
import { sharedInts } from '../../stats/memory.js'
import { countOf, extent } from '../../stats/order.js'
import { seededRandom } from '../../stats/random.js'
import { categoryAt } from '../../tree/variable.js'
import { checkApplicability, idleWarnings, keptForScores, settingOf, whyIdle } from './applicability.js'
import { type Expanded, expandCounts } from './counts.js'
import { withDefaults } from './defaults.js'

export interface Prepared {
  problem: Problem
  /** The table as it was read, before any counts were expanded. */
  table: Table
  /** The options as the user gave them. */
  given: GivenOptions
  /** With `--count`: the row of the table that each row of the problem copies. */
  origins?: Int32Array
  summary: Pick<Training, 'rows' | 'omitted' | 'columns' | 'options'>
  notes: string[]
  /** A warning for each given option that has no effect. */
  idle: string[]
}

function summarize({ column, role, reason }: Assigned): ColumnSummary {
  const summary: ColumnSummary = { name: column.name, kind: column.kind, role, missing: 0 }
  if (column.kind === 'categorical') {
    summary.missing = countOf(column.codes, -1)
    summary.levels = column.levels.length
  } else {
    summary.missing = countOf(column.values, Number.NaN)
    const whole = extent(column.values)
    const range = whole.every(Number.isFinite) ? whole : extent(column.values.filter(Number.isFinite))
    if (range[0] <= range[1]) summary.range = range
  }
  if (column.notation && 'dt'.includes(role)) summary.notation = { ...column.notation }
  return reason ? { ...summary, reason } : summary
}

function inferFamily(roles: Roles, options: Options, table: Table): FamilyName {
  const { family } = options
  if (roles.having('d').length === 0 && !(family && definitionOf({ family }).roles.response === 'arm')) {
    const names = table.columns.slice(0, 12).map(({ name }) => quote(name))
    throw new InputError(
      `${table.source}: name the column to predict with --target; the columns are ${names.join(', ')}${table.columns.length > 12 ? ', ...' : ''}`,
    )
  }
  return (
    family ??
    ((Object.keys(DEFINITIONS) as FamilyName[]).find((name) => DEFINITIONS[name].implied(roles, options)) as FamilyName)
  )
}

/** Folds share out each class, or each arm's events and censored times. */
function strataOf({ response, treatment, variables, rowCount }: Draft): Int32Array | undefined {
  if (response.labels.length > 0) return response.labels
  const censored = response.time.length > 0
  if (!censored && treatment === undefined) return undefined
  const strata = sharedInts(rowCount)
  for (let row = 0; row < rowCount; row++)
    strata[row] =
      2 * (treatment === undefined ? 0 : categoryAt(variables, treatment).codes[row]) +
      Number(censored && response.y[0][row] === 1)
  return strata
}

/** Subgroup leaves adjust for their best prognostic variable, unless the user has shaped the tree or there are too many. */
function adjustsByDefault({ all, having }: Roles, given: GivenOptions, options: Options): boolean {
  const shaped =
    given.nodeModel !== undefined || options.leaves !== undefined || options.prune === 'none' || options.maxDepth === 0
  const count = all.reduce((total, { column, role }) => total + regressorsOf(column, role, true), 0)
  return having('r').length > 0 && options.adjust === 'regression' && !shaped && count > 0 && count <= MOST_REGRESSORS
}

export function prepare(original: Table, asked: GivenOptions, originalTest?: Table, scoresOnly = false): Prepared {
  const given = scoresOnly ? keptForScores(asked) : asked
  const options = checkOptions(trainingSpecs, withPreset(given))
  const expand = (own: Table): Expanded =>
    options.count === undefined ? { table: own } : expandCounts(own, options.count)
  const { table, origins, uncounted } = expand(original)
  const test = originalTest && expand(originalTest).table
  if (test || options.testFraction) options.prune ??= 'test'
  if (test && options.ensemble)
    throw new InputError('--test needs a single tree; an ensemble holds out rows of its own', 'invalid_option')
  if ((options.prune === 'test') !== (!!test !== !!options.testFraction) || (test && options.testFraction)) {
    throw new InputError(
      '--prune test goes with exactly one of --test and --test-fraction, and those only with it',
      'invalid_option',
    )
  }
  const roles = assignRoles(table, options, original)
  const family = inferFamily(roles, options, table)
  const setting = settingOf(family, roles, given, options, scoresOnly)
  checkApplicability(roles, setting)

  const definition = definitionOf({ family })
  const adjusts =
    definition.roles.subgroups && definition.nodeModels.length > 0 && adjustsByDefault(roles, given, options)
  if (adjusts) options.nodeModel = 'polynomial'

  const frame = new Frame(table, test)
  if (uncounted) frame.omitted.push({ reason: 'a zero or missing count', rows: uncounted })
  const takesWeights = definition.roles.weights && !['kernel', 'neighbor'].includes(options.nodeModel)
  const bare = bareResponse(frame, roles, takesWeights)
  const response = { ...bare, ...definition.readResponse(frame, roles, options) }
  const groups = roles.group && readGroups(frame, roles.group)
  const order = roles.order && readOrder(frame, roles.order)
  let testRows = frame.testRows()
  if (options.testFraction) {
    testRows = testSample(
      frame.trainingRows(),
      { groups, order },
      options.testFraction,
      seededRandom(options.seed, 'test'),
    )
    if (order && testRows.length === 0)
      throw new InputError(
        `${table.source}: every group begins at the same time, so none can be the later test sample; drop --test-fraction to validate in folds`,
        'invalid_option',
        'testFraction',
      )
    const held = new Set(testRows)
    frame.omit('a place in the test sample', (row) => held.has(row))
  }
  if (test && testRows.length === 0)
    throw new InputError(`${test.source} has no row with a response, so it cannot prune; use --prune cv`)
  const training = frame.trainingRows()
  const rows = sharedInts(training.length)
  rows.set(training)
  const sampled = withRelativeWeights(bare, rows)
  // A fit that takes no weights still has its held-out measures and its intervals weighted.
  const [weights] = ['number', 'class'].includes(definition.roles.response) && !takesWeights ? roles.having('w') : []
  const measured = weights
    ? withRelativeWeights({ ...bare, weight: frame.numbers(weights), weighted: true }, rows)
    : sampled
  const draft = {
    family,
    options,
    rowCount: frame.rowCount,
    response:
      response.weight === bare.weight
        ? { ...response, weight: sampled.weight, weighted: sampled.weighted }
        : withRelativeWeights(response, rows),
    rows,
    design: { weight: measured.weighted ? measured.weight : undefined, groups, order },
    testRows,
    ...readPredictors(frame, roles, rows, options, adjusts),
  }
  const problem = withDefaults({ ...draft, design: { ...draft.design, strata: strataOf(draft) } }, setting)

  const notes = [...table.notes, ...(test?.notes ?? []), ...frame.notes]
  for (const { column, role, reason } of roles.all) {
    if (reason)
      notes.push(
        `${quote(column.name)} was left out because ${reason}${column.unusable ? '' : '; --role gives it a role'}`,
      )
    else if (role !== 'x' && column.note) notes.push(column.note)
  }
  for (const { reason, rows: count } of frame.omitted)
    notes.push(
      `${count} ${count === 1 ? 'row' : 'rows'} with ${reason} ${count === 1 ? 'was' : 'were'} left out of training`,
    )
  if (
    !given.family &&
    family === 'least-squares' &&
    problem.treatment === undefined &&
    new Set(response.y[0].subarray(0, 1000)).size <= 10 &&
    rows.length > 30
  ) {
    notes.push(
      `${quote(response.names[0])} has few values and was taken as a number; if they are classes, add --family classification`,
    )
  }

  const settled = { ...setting, options: problem.options, weighted: problem.response.weighted, grouped: !!groups }
  // Defaults that do not apply to this model would be refused, or warned of, if they were passed back in.
  const preset = withPreset(given)
  const isUsual = (name: string): boolean =>
    name !== 'seed' &&
    given[name as 'seed'] === undefined &&
    ('fallback' in trainingSpecs[name as 'seed'] || name in preset || !!whyIdle(name as 'seed', settled))
  const recorded = Object.keys(trainingSpecs).filter(
    (name) => name !== 'threads' && problem.options[name as 'seed'] !== undefined && !isUsual(name),
  )
  const summary = {
    rows: rows.length,
    omitted: frame.omitted,
    columns: roles.all.map(summarize),
    options: Object.fromEntries(recorded.map((name) => [name, problem.options[name as 'seed']])),
  }
  return { problem, table: original, given, origins, summary, notes, idle: idleWarnings(asked, settled) }
}
