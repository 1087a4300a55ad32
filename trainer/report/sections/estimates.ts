/** What is estimated within the leaves: coefficients, treatment effects, and the balance that those rest on. */
import type { Model } from '../../../shared/model.js'
import type { Effect, Training } from '../../../shared/training.js'
import { definitionOf } from '../../families/index.js'
import { formatNumber, formatP, formatShare, plural, type Section, statedP } from '../../format.js'
import { withPreset } from '../../options/presets.js'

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
  const { words, roles, nodeModels } = definitionOf(model)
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
  // --calibrate needs a single response, and those are the families with a choice of leaves.
  const takesCalibrate = nodeModels.length > 0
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
    "A leaf's limits are for the average effect in that leaf, and not for the effect on any one person in it.",
    heterogeneity &&
      `Whether the effect varies: ${statedP(heterogeneity.p)}, allowing for a search of ${plural(heterogeneity.variables, 'variable')}; the strongest is ${heterogeneity.variable}.`,
    calibrated && 'The last column is calibrated by the bootstrap.',
    !calibrated &&
      roles.subgroups &&
      nodes.length > 1 &&
      `The leaves' intervals are not adjusted for the search${takesCalibrate ? '; --calibrate adds ones that are' : ''}.`,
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
