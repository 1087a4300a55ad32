/** The tables of a report, worded once for the terminal and for HTML. */

import type { Model } from '../../shared/model.js'
import { estimateOf, sizeRule } from '../../shared/pruning.js'
import type { Effect, Importance, Training } from '../../shared/training.js'
import { formatDate } from '../../shared/values.js'
import { definitionOf } from '../families/index.js'
import { withPreset } from '../options/presets.js'
import { flagOf } from '../options/spec.js'
import { hasLinearLeaves } from '../options/training.js'
import { formatNumber, formatP, formatShare, plural, type Section, statedP } from '../view/format.js'
import { leafCount } from '../view/tree.js'
import { measureName } from './wording.js'

const ROLE_NAMES: Record<string, string> = {
  b: 'splits, fits',
  c: 'splits',
  d: 'response',
  e: 'earlier estimate',
  f: 'fits',
  i: 'fits',
  m: 'says why missing',
  p: 'splits, periodic',
  n: 'splits, fits',
  r: 'treatment',
  s: 'splits',
  t: 'time',
  w: 'weight',
  x: 'excluded',
  z: 'offset',
}

export function dataSection({ columns, omitted, options }: Training, most: number): Section {
  const linear = hasLinearLeaves(options)
  const telling = columns.length > most ? columns.filter(({ role, reason }) => role !== 'x' || reason) : columns
  const shown =
    telling.length > most
      ? telling.filter(({ role, reason }, k) => k < most || reason || 'drtwz'.includes(role))
      : telling
  const rows = shown.map(({ name, kind, role, missing, levels, range }) => [
    name,
    kind,
    (role === 'x' && ['count', 'group', 'subject', 'entry'].find((option) => options[option] === name)) ||
      (!linear && 'bn'.includes(role) ? 'splits' : (ROLE_NAMES[role] ?? role)),
    String(missing),
    levels === undefined
      ? (range?.map((value) => (kind === 'date' ? formatDate(value) : formatNumber(value))).join(' to ') ?? '')
      : plural(levels, 'level'),
  ])
  const more =
    shown.length < columns.length
      ? [
          `${plural(columns.length - shown.length, 'more column')} not listed, ${columns.length - telling.length} of them excluded.`,
        ]
      : []
  const notes = [
    ...more,
    ...shown.flatMap(({ name, reason }) => (reason ? [`${name} was excluded because ${reason}.`] : [])),
    ...omitted.map(({ reason, rows: count }) => `Left out of training: ${plural(count, 'row')} with ${reason}.`),
  ]
  return {
    title: 'Data',
    table: [['column', 'type', 'use', 'missing', 'values'], ...rows],
    textColumns: [0, 1, 2, 4],
    notes,
  }
}

export function findingSection({ findings = [] }: Training): Section | undefined {
  const notes = findings.map(({ message }) => `${message[0].toUpperCase()}${message.slice(1)}.`)
  return notes.length > 0 ? { title: 'Findings', notes } : undefined
}

export function pruningPoints(
  model: Model,
  { pruning = [], options }: Training,
): { leaves: number; loss: number; se: number; chosen: boolean; cost?: number; differenceSe?: number }[] {
  const rule = sizeRule({ family: model.family, options })
  return pruning.map((row) => ({
    leaves: row.leaves,
    ...estimateOf(row.brier ?? row, rule),
    cost: row.brier && estimateOf(row, rule).loss,
    differenceSe: (row.brier ?? row).differenceSe,
    chosen: row.leaves === leafCount(model),
  }))
}

/** Lists the subtrees within `reach` of the chosen one, the best, and the root. */
export function pruningSection(model: Model, training: Training, reach: number): Section | undefined {
  const points = pruningPoints(model, training)
  if (points.length === 0) return undefined
  const { options } = training
  const best = points.reduce((least, point) => (point.loss <= least.loss ? point : least))
  const at = points.findIndex(({ chosen }) => chosen)
  const shown = points.filter((point, k) => Math.abs(k - at) <= reach || point === best || k === points.length - 1)
  const marks = (point: (typeof points)[number]): string =>
    [point.chosen && 'chosen', point === best && 'lowest'].filter(Boolean).join(', ')
  const [paired, costed] = [best.differenceSe !== undefined, best.cost !== undefined]
  const how =
    options.prune === 'test'
      ? 'on the test sample'
      : `by ${options.folds}-fold cross-validation${options.cvStatistic === 'median' ? ', median of the folds' : ''}`
  const why = options.leaves
    ? `The size was set by --leaves ${options.leaves}.`
    : paired
      ? `The smallest tree within ${options.se ?? 0.5} standard errors of the lowest loss is chosen, unless that gives up a clear part of the gain.`
      : `The smallest tree within ${options.se ?? 0.5} standard errors of the lowest loss is chosen.`
  return {
    title: 'Pruning',
    table: [
      ['leaves', 'loss', 'SE', ...(paired ? ['SE of difference'] : []), ...(costed ? ['cost'] : []), ''],
      ...shown.map((point) => [
        String(point.leaves),
        formatNumber(point.loss),
        formatNumber(point.se, 3),
        ...[point.differenceSe, point.cost].flatMap((value) => (value === undefined ? [] : [formatNumber(value, 3)])),
        marks(point),
      ]),
    ],
    textColumns: [3 + +paired + +costed],
    notes: [
      `Loss is ${costed ? 'the Brier score, and cost is ' : ''}${definitionOf(model).words.loss}, ${how}.`,
      why,
      ...(shown.length < points.length ? [`${shown.length} of ${points.length} subtrees are listed.`] : []),
    ],
  }
}

export function confusionSection(title: string, classes: string[], confusion: number[][]): Section {
  const total = confusion.flat().reduce((a, b) => a + b, 0)
  const wrong = total - confusion.reduce((right, row, i) => right + (row[i] ?? 0), 0)
  const table =
    classes.length > 30
      ? undefined
      : [['predicted \\ observed', ...classes], ...confusion.map((row, i) => [classes[i], ...row.map(String)])]
  return {
    title,
    table,
    notes: [`${wrong} of ${total} rows are misclassified (${formatNumber((100 * wrong) / total, 3)}%).`],
  }
}

export function fitSection(
  model: Model,
  {
    confusion,
    weightedErrorRate,
    rSquared,
    oobLoss,
    secondBest,
    regressorFactor,
    proportionality,
    heldOut = {},
  }: Training,
): Section | undefined {
  const title = model.boosting ? 'Fit to held-out rows' : model.ensemble ? 'Out-of-bag fit' : 'Fit to the training rows'
  const section: Section =
    confusion && 'classes' in model ? confusionSection(title, model.classes, confusion) : { title }
  const notes = [
    ...(section.notes ?? []),
    weightedErrorRate !== undefined &&
      `The table counts rows; by weight, ${formatNumber(100 * weightedErrorRate, 3)}% are misclassified.`,
    rSquared !== undefined && `R² is ${formatNumber(rSquared)}.`,
    oobLoss !== undefined && `Out-of-bag loss (${definitionOf(model).words.loss}) is ${formatNumber(oobLoss)}.`,
    ...['auc', 'logLoss', 'rmse', 'concordance', 'checkLoss', 'meanDeviance'].map(
      (key) =>
        !!model.ensemble && key in heldOut && `The ${measureName(key)} is ${formatNumber(heldOut[key] as number)}.`,
    ),
    proportionality !== undefined &&
      `Test of proportional hazards: ${statedP(proportionality.p)}, allowing for the leaves and each variable.`,
    secondBest !== undefined && `The second-best variable at the root is ${secondBest}.`,
    regressorFactor !== undefined &&
      `Regressors' z scores were multiplied by ${regressorFactor} to keep the selection unbiased.`,
  ].filter((note) => note !== false)
  return notes.length > 0 ? { ...section, notes } : undefined
}

export function heldOutSection({ heldOut }: Training): Section | undefined {
  if (!heldOut) return undefined
  const rows = Object.entries(heldOut).map(([key, value]) => [measureName(key), formatNumber(Number(value))])
  return {
    title: 'On held-out rows',
    table: [['measure', 'value'], ...rows],
    notes: [
      "Each row counts once, and is predicted by trees that did not see it. The same rows chose the model's size, which flatters it a little; guide-train compare does not.",
    ],
  }
}

const optional = (value: number | undefined, format: (value: number) => string = formatNumber): string =>
  value === undefined ? '' : format(value)

export function coefficientSection(model: Model, { nodes = [] }: Training): Section | undefined {
  const rows = nodes.flatMap(({ id, variable, coefficients = [] }) =>
    variable === undefined
      ? coefficients.map(({ term, estimate, se, p }, k) => [
          k === 0 ? String(id) : '',
          term,
          formatNumber(estimate, 5),
          optional(se),
          optional(p, formatP),
        ])
      : [],
  )
  if (rows.length === 0) return undefined
  const tested = rows.some((row) => row[3] !== '')
  const table = [['leaf', 'term', 'estimate', 'SE', 'p'], ...rows].map((row) => (tested ? row : row.slice(0, 3)))
  const { logOf } = definitionOf(model).words
  const scale = logOf ? [`Coefficients are on the log ${logOf.value}.`] : []
  return {
    title: 'Coefficients',
    table,
    textColumns: [1],
    notes: [
      ...scale,
      ...(tested
        ? ['Standard errors and p-values are not adjusted for the search that found the tree, so they are too small.']
        : []),
    ],
  }
}

export function effectSection(
  model: Model,
  { nodes = [], averageEffects = [], heterogeneity, options }: Training,
): Section | undefined {
  const { words, roles } = definitionOf(model)
  const shown = (value: number, digits?: number): string => formatNumber(words.logOf ? Math.exp(value) : value, digits)
  const span = (limits: [number, number] | undefined): string => limits?.map((limit) => shown(limit)).join(' to ') ?? ''
  const row = (where: string, { arm, estimate, se, p, interval, calibrated, estimable }: Effect): string[] => [
    where,
    arm,
    estimable === false ? 'not estimable' : shown(estimate, words.logOf ? 4 : 5),
    span(interval),
    ...(words.logOf ? [estimable === false ? '' : formatNumber(estimate, 5)] : []),
    optional(se),
    optional(p, formatP),
    span(calibrated),
  ]
  const rows = nodes.flatMap(({ id, variable, effects = [] }) =>
    variable === undefined ? effects.map((effect) => row(String(id), effect)) : [],
  )
  if (rows.length === 0) return undefined
  const calibrated = rows.some((cells) => cells.at(-1) !== '')
  const table = [
    [
      'leaf',
      'arm',
      words.logOf?.ratio ?? 'effect',
      '95% interval',
      ...(words.logOf ? ['its log'] : []),
      'SE',
      'p',
      'allowing for the search',
    ],
    ...averageEffects.map((effect) => row('average', effect)),
    ...rows,
  ]
  const notes = [
    `Effects are ${words.logOf ? `${words.logOf.ratio}s` : 'differences in means'}, against the reference arm.`,
    heterogeneity &&
      `Whether the effect varies: ${statedP(heterogeneity.p)}, allowing for a search of ${plural(heterogeneity.variables, 'variable')}; the strongest is ${heterogeneity.variable}.`,
    calibrated && 'The last column is calibrated by the bootstrap.',
    !calibrated &&
      roles.subgroups &&
      nodes.length > 1 &&
      "The leaves' intervals are not adjusted for the search; --calibrate adds ones that are.",
    averageEffects.length > 0 &&
      `The average weighs the leaves by size${withPreset(options).adjust === 'none' ? '' : ', and is adjusted for the predictors within them'}. It assumes that no confounder is missing from the table.`,
  ]
  return {
    title: 'Treatment effects',
    table: table.map((cells) => (calibrated ? cells : cells.slice(0, -1))),
    textColumns: [1],
    notes: notes.filter((note) => typeof note === 'string'),
  }
}

export function balanceSection({ balance, poorOverlap = 0 }: Training): Section | undefined {
  if (!balance?.length) return undefined
  return {
    title: 'Balance',
    table: [
      ['predictor', 'before', 'within leaves'],
      ...balance.map(({ variable, before, after }) => [variable, before.toFixed(3), after.toFixed(3)]),
    ],
    notes: [
      'Cells are the largest difference between arms, in standard deviations; under 0.1 is good.',
      poorOverlap > 0
        ? `Overlap: ${formatShare(poorOverlap)} of the rows are in leaves where an arm is all but absent.`
        : 'Overlap: every arm is well represented in every leaf.',
    ],
  }
}

export function importanceSections({ scores, dif }: Importance): Section[] {
  const bar = (score: number): string => '█'.repeat(Math.round((40 * score) / Math.max(1, scores[0].score)))
  const rows = scores.map(({ variable, score, important }) => [
    variable,
    score.toFixed(2),
    important ? 'yes' : 'no',
    important ? bar(score) : bar(score).replaceAll('█', '░'),
  ])
  const count = scores.filter(({ important }) => important).length
  const sections: Section[] = [
    {
      title: 'Importance',
      table: [['variable', 'score', 'important', ''], ...rows],
      textColumns: [0, 2, 3],
      notes: [`${count} of ${plural(scores.length, 'variable')} score above the threshold of 1.`],
    },
  ]
  if (!dif) return sections
  const predictors = Object.keys(dif[0].pValues)
  const table = [
    ['item', ...predictors, 'flagged'],
    ...dif.map(({ item, flagged, pValues }) => [
      item,
      ...predictors.map((name) => formatNumber(pValues[name], 2)),
      flagged ? 'yes' : 'no',
    ]),
  ]
  return [
    ...sections,
    {
      title: 'Differential item functioning',
      table,
      notes: ['Cells are p-values. An item is flagged when one is below 0.01 divided by their number.'],
    },
  ]
}

export const shellWord = (text: string): string =>
  /^[\w./,=+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`

/** Options as flags, and what the files that those name must hold. */
export function flagWords(options: Record<string, unknown>): { flags: string[]; files: string[] } {
  const item = (value: unknown): string => String(value).replaceAll(',', '\\,')
  const files: string[] = []
  const flags = Object.entries(options).flatMap(([name, value]) => {
    if (typeof value === 'boolean') return value ? [flagOf(name)] : []
    if (Array.isArray(value) && (name === 'priors' || name === 'costs')) {
      files.push(`${name}.txt holds: ${value.map((line) => [line].flat().join(' ')).join(' / ')}`)
      return [`${flagOf(name)} ${name}.txt`]
    }
    const parts = Array.isArray(value)
      ? value.map(item)
      : typeof value === 'object' && value
        ? Object.entries(value).map(([key, role]) => `${item(key)}=${role}`)
        : [['target', 'time', 'exclude', 'categorical'].includes(name) ? item(value) : String(value)]
    return [`${flagOf(name)} ${shellWord(parts.join(','))}`]
  })
  return { flags, files }
}

/** The flags that give the same model from the same data. */
export function reproduceSection({ options }: Training): Section {
  const { flags, files } = flagWords(options)
  if (options.prune === 'test' && !options.testFraction) flags.push('--test TEST')
  return { title: 'To reproduce', notes: [`guide-train DATA ${flags.join(' ')}`, ...files] }
}
