/** The first sentences of a report: what the model says, and how far to trust it. */

import type { Model } from '../../../shared/model.js'
import type { Training } from '../../../shared/training.js'
import { listed } from '../../../shared/wording.js'
import { definitionOf } from '../../families/index.js'
import type { Span } from '../../families/measures.js'
import { causesOf } from '../../families/survival/forecasts.js'
import { formatNumber, formatShare, plural, type Section, statedP } from '../../format.js'
import { leafCount } from '../../tree/view/nodes.js'
import { heldRows, intervalsOf, measureName, rangeText, sentence } from '../wording.js'
import { onChecks, onStability } from './checks.js'
import { pruningPoints } from './pruning.js'
import { onScores } from './scores.js'

const MOST_NAMES = 5

function whatItIs(model: Model, { rows, nodes, columns, options }: Training): string {
  const time = 'observed' in model ? model.observed?.time : undefined
  const cause = causesOf(model)?.[0]
  const subject = time
    ? cause === undefined
      ? `survival (${time}, with events in ${model.target})`
      : `the incidence of cause ${cause}`
    : 'quantiles' in model
      ? `the ${listed(model.quantiles.toSorted((a, b) => a - b).map(String))} quantile${model.quantiles.length > 1 ? 's' : ''} of ${model.target}`
      : model.target
  const events =
    nodes?.[0].events ??
    (model.training?.heldOut?.rows === rows ? (model.training.heldOut.events as number) : undefined)
  const used = new Set(columns.filter(({ role }) => 'rz'.includes(role)).map(({ name }) => name))
  const splitting = [...new Set(nodes?.flatMap(({ variable }) => variable ?? []))]
  const names = [...new Set([...splitting, ...model.inputs.map(({ name }) => name)])].filter((name) => !used.has(name))
  const by = names.length > MOST_NAMES ? `${names.length} variables` : listed(names) || 'no variable'
  const form = model.ensemble
    ? `This ensemble of ${plural(model.trees.length, 'tree')} predicts`
    : `This tree of ${plural(leafCount(model), 'leaf', 'leaves')} predicts`
  return `${form} ${subject} from ${by}. It was fitted to ${plural(rows, options.subject ? 'subject' : 'row')}${events === undefined ? '' : ` with ${plural(events, 'event')}${cause === undefined ? '' : ` of cause ${cause}`}`}.`
}

function onFollowUp(model: Model): string[] {
  const { time, entry } = ('baseline' in model && model.observed) || {}
  const [, ...others] = causesOf(model) ?? []
  return [
    ...(others.length > 0
      ? [
          `The times are in the column ${time} and the causes in ${model.target}; ${others.length > 1 ? `causes ${listed(others)} compete` : `cause ${others[0]} competes`} with that one.`,
        ]
      : []),
    ...(entry ? [`Entry is delayed: each row is at risk only after its ${entry}.`] : []),
  ]
}

function measured(heldOut: NonNullable<Training['heldOut']>, model: Model): string | undefined {
  const measures = heldOut as Record<string, number>
  const { auc, errorRate, nullErrorRate, concordance, devianceExplained, checkLossExplained, intervalCoverage, rmse } =
    measures
  const two = (value: number): string => value.toFixed(2).replace('-0.00', '0.00')
  const interval = (limits: number[] | undefined, format: (limit: number) => string): string =>
    limits ? ` (95% interval ${rangeText(limits, format)})` : ''
  const figure = (key: string): string => `${two(measures[key])}${interval(intervalsOf(heldOut)[key], two)}`
  if (typeof auc === 'number')
    return `its AUC is ${figure('auc')}, against 0.50 with no predictors. It misclassifies ${formatShare(errorRate)}${nullErrorRate === undefined ? '' : `, against ${formatShare(nullErrorRate)}`}`
  if (concordance !== undefined) return `its concordance is ${figure('concordance')}, against 0.50 with no predictors`
  const lower = (key: string): string => {
    const sign = measures[key] < 0 ? -1 : 1
    const limits = intervalsOf(heldOut)
      [key]?.map((limit) => sign * limit)
      .sort((a, b) => a - b)
    return `${formatShare(sign * measures[key])} ${sign < 0 ? 'higher' : 'lower'}${interval(limits, formatShare)} than with no predictors`
  }
  if (devianceExplained !== undefined) return `its deviance is ${lower('devianceExplained')}`
  if (checkLossExplained !== undefined && 'quantiles' in model) {
    const nominal = formatShare(Math.max(...model.quantiles) - Math.min(...model.quantiles))
    return `its check loss is ${lower('checkLossExplained')}${intervalCoverage === undefined ? '' : `, and ${model.ensemble ? '' : 'before widening '}its ${nominal} interval covers ${formatShare(intervalCoverage)}`}`
  }
  const key = ['rSquared', 'meanRSquared'].find((own) => measures[own] !== undefined)
  if (key === undefined) return undefined
  return `its ${measureName(key)} is ${figure(key)}, against 0 with no predictors${rmse === undefined ? '' : `, and its RMSE is ${formatNumber(rmse, 3)}`}`
}

function howGood(model: Model, training: Training): string {
  const points = pruningPoints(model, training)
  const chosen = points.find((point) => point.chosen)
  const byLoss =
    chosen &&
    `its loss (${definitionOf(model).words.loss}) is ${formatNumber(chosen.loss, 3)} (standard error ${formatNumber(chosen.se, 2)}), against ${formatNumber(points[points.length - 1].loss, 3)} with no split`
  const verdict = (training.heldOut && measured(training.heldOut, model)) ?? byLoss
  if (model.inputs.length === 0) return 'Every row gets the same prediction.'
  const rows = `${heldRows(training)}${training.heldOutWeighted ? ', counted by their weights,' : ''}`
  return verdict ? `On ${rows} ${verdict}.` : 'No rows were held out, so its accuracy on new rows is unknown.'
}

/** Concordance cannot see a curve that is wrong for everyone, so the Brier score is given beside it. */
function onCurves({ inputs }: Model, { heldOut = {} }: Training): string[] {
  const { integratedBrier: score, nullIntegratedBrier: plain, span } = heldOut
  if (typeof score !== 'number' || typeof plain !== 'number' || inputs.length === 0) return []
  const { from, to } = span as Span
  return [
    `Its integrated Brier score from time ${formatNumber(from)} to ${formatNumber(to)} is ${formatNumber(score, 3)}, against ${formatNumber(plain, 3)} with no predictors; lower is better.`,
  ]
}

function onTreatment({ heterogeneity, averageEffects = [] }: Training): string[] {
  if (heterogeneity)
    return [
      `The treatment's effect ${heterogeneity.p < 0.05 ? `varies with ${heterogeneity.variable}` : 'is not shown to vary'} (${statedP(heterogeneity.p)}, allowing for the search).`,
    ]
  return averageEffects.map(
    ({ arm, estimate, interval }) =>
      `The average effect of ${arm} is ${formatNumber(estimate, 3)}${interval ? ` (95% interval ${interval.map((limit) => formatNumber(limit, 3)).join(' to ')})` : ', with no interval'}.`,
  )
}

function onRecalibration({ recalibration }: Training): string[] {
  if (!recalibration) return []
  const { rows, shift, slope } = recalibration
  const moves = Object.entries({ slope, shift }).flatMap(([name, value]) =>
    value === undefined ? [] : [`a ${name} of ${formatNumber(value, 3)}`],
  )
  return [
    `It was then recalibrated on ${plural(rows, 'new row')}${moves.length > 0 ? `, with ${listed(moves)}` : ''}. The figures from training no longer apply, and are left out; guide-train evaluate measures it on other rows.`,
  ]
}

export function summarySection(model: Model, training: Training): Section {
  return {
    title: 'Summary',
    notes: [
      [whatItIs(model, training), ...onFollowUp(model)].join(' '),
      ...onRecalibration(training),
      ...(training.balance || training.recalibration ? [] : [howGood(model, training)]),
      ...onCurves(model, training),
      ...onScores(model),
      ...onTreatment(training),
      ...onStability(training),
      ...onChecks(training),
    ],
  }
}

export function findingSection({ findings = [] }: Pick<Training, 'findings'>): Section | undefined {
  const notes = findings.map(({ message }) => sentence(message))
  return notes.length > 0 ? { title: 'Findings', notes } : undefined
}
