/** The first sentences of a report: what the model says, and how far to trust it. */

import type { Model } from '../../../shared/model.js'
import type { Training } from '../../../shared/training.js'
import { listed } from '../../../shared/wording.js'
import { definitionOf } from '../../families/index.js'
import type { Span } from '../../families/measures.js'
import { causesOf } from '../../families/survival/forecasts.js'
import { formatNumber, formatShare, plural, type Section, statedP } from '../../format.js'
import { leafCount } from '../../tree/view/nodes.js'
import { sentence } from '../wording.js'
import { pruningPoints } from './pruning.js'
import { onScores } from './scores.js'

const MOST_NAMES = 5

function whatItIs(model: Model, { rows, nodes, columns, options }: Training): string {
  const time = 'observed' in model ? model.observed?.time : undefined
  const [cause, ...others] = causesOf(model) ?? []
  const curve = cause === undefined ? 'survival' : `the incidence of cause ${cause}, competing with ${listed(others)}`
  const subject = time
    ? `${curve} (${time}, with events in ${model.target})`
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

function measured(measures: Record<string, number>, model: Model): string | undefined {
  const { auc, errorRate, nullErrorRate, concordance, devianceExplained, checkLossExplained, intervalCoverage, rmse } =
    measures
  const rSquared = measures.rSquared ?? measures.meanRSquared
  const two = (value: number): string => value.toFixed(2).replace('-0.00', '0.00')
  if (typeof auc === 'number')
    return `its AUC is ${two(auc)} and it misclassifies ${formatShare(errorRate)}, against 0.50${nullErrorRate === undefined ? '' : ` and ${formatShare(nullErrorRate)}`} with no predictors`
  if (concordance !== undefined) return `its concordance is ${two(concordance)}, against 0.50 with no predictors`
  const lower = (share: number): string =>
    `${formatShare(Math.abs(share))} ${share < 0 ? 'higher' : 'lower'} than with no predictors`
  if (devianceExplained !== undefined) return `its deviance is ${lower(devianceExplained)}`
  if (checkLossExplained !== undefined && 'quantiles' in model) {
    const nominal = formatShare(Math.max(...model.quantiles) - Math.min(...model.quantiles))
    return `its check loss is ${lower(checkLossExplained)}${intervalCoverage === undefined ? '' : `, and ${model.ensemble ? '' : 'before widening '}its ${nominal} interval covers ${formatShare(intervalCoverage)}`}`
  }
  if (rSquared === undefined) return undefined
  return `its ${rmse === undefined ? 'mean ' : ''}R² is ${two(rSquared)}, against 0 with no predictors${rmse === undefined ? '' : `, and its RMSE is ${formatNumber(rmse, 3)}`}`
}

function howGood(model: Model, training: Training): string {
  const points = pruningPoints(model, training)
  const chosen = points.find((point) => point.chosen)
  const byLoss =
    chosen &&
    `its loss (${definitionOf(model).words.loss}) is ${formatNumber(chosen.loss, 3)}, against ${formatNumber(points[points.length - 1].loss, 3)} with no split`
  const verdict = (training.heldOut && measured(training.heldOut as Record<string, number>, model)) ?? byLoss
  if (model.inputs.length === 0) return 'Every row gets the same prediction.'
  const rows = training.heldOutWeighted ? 'held-out rows, counted by their weights,' : 'held-out rows'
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

export function summarySection(model: Model, training: Training): Section {
  const { findings = [], stability = [] } = training
  const recurring = stability.map(
    ({ node, variable, agreeing }) => `${agreeing} split on ${variable} ${node === 1 ? 'first' : 'next'}`,
  )
  return {
    title: 'Summary',
    notes: [
      whatItIs(model, training),
      ...onScores(model),
      ...(training.balance ? [] : [howGood(model, training)]),
      ...onCurves(model, training),
      ...onTreatment(training),
      ...(recurring.length > 0
        ? [`Of the ${stability[0].folds} folds' own trees, ${listed([...new Set(recurring)])}.`]
        : []),
      findings.length > 0
        ? `Read the ${findings.length > 1 ? `${findings.length} findings` : 'finding'} below before you use it.`
        : 'Training noticed nothing amiss.',
    ],
  }
}

export function findingSection({ findings = [] }: Pick<Training, 'findings'>): Section | undefined {
  const notes = findings.map(({ message }) => sentence(message))
  return notes.length > 0 ? { title: 'Findings', notes } : undefined
}
