/** A model and its nodes in a few words. */
import type { Model } from '../../shared/model.js'
import type { Training } from '../../shared/training.js'
import { definitionOf } from '../families/index.js'
import { formatNumber, plural } from '../format.js'
import { leafCount, type ViewNode } from '../tree/view/nodes.js'
import { leafValues } from './leaf-values.js'

export function nodePhrases(model: Model, node: ViewNode, withEffects = true): string[] {
  const { summary } = node
  if (!summary) return leafValues(model, node)
  const { phrases, words } = definitionOf(model)
  const shown = (x: number): string => formatNumber(words.logOf ? Math.exp(x) : x, 3)
  const effects = (summary.effects ?? []).map(({ arm, estimate, interval, calibrated, estimable }) => {
    if (estimable === false) return `${arm}: ${words.logOf?.ratio} not estimable`
    const limits = calibrated ?? interval
    return `${arm}: ${words.logOf?.ratio ?? 'effect'} ${shown(estimate)}${limits ? ` (${shown(limits[0])} to ${shown(limits[1])})` : ''}`
  })
  return [...phrases(model, summary), ...(withEffects ? effects : [])]
}

const KINDS = { tree: 'tree', forest: 'forest', bagging: 'bagged trees', boosting: 'boosted trees' }

export function titleOf(model: Model): string {
  const targets = model.target.split(', ')
  const target = targets.length > 4 ? `${targets[0]} to ${targets.at(-1)}` : model.target
  return `${definitionOf(model).titleOf?.(model) ?? definitionOf(model).words.title} ${KINDS[model.ensemble ?? 'tree']} for ${target}`
}

export function sizeOf(model: Model): string {
  const leaves = plural(leafCount(model), 'leaf', 'leaves')
  const rows = model.training ? [plural(model.training.rows, 'training row')] : []
  return [
    `family ${model.family}`,
    ...rows,
    model.ensemble ? `${plural(model.trees.length, 'tree')} with ${leaves}` : leaves,
  ].join(', ')
}

const MEASURES: Record<string, string> = {
  auc: 'AUC',
  rmse: 'RMSE',
  mae: 'MAE',
  rSquared: 'R²',
  meanRSquared: 'mean R²',
  nullErrorRate: 'error rate with no predictors',
  brier: 'Brier score',
  integratedBrier: 'integrated Brier score',
  nullIntegratedBrier: 'integrated Brier score with no predictors',
}

export const measureName = (key: string): string =>
  MEASURES[key] ?? key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)

export const rangeText = (limits: number[] | undefined, format = (limit: number) => formatNumber(limit, 3)): string =>
  limits?.map((limit) => format(limit)).join(' to ') ?? ''

/** A message as a sentence. */
export const sentence = (message: string): string => `${message[0].toUpperCase()}${message.slice(1)}.`

/** What the rows are called that a model was validated on. */
export const heldRows = ({ options }: Training): string =>
  options.order === undefined ? 'held-out rows' : 'later rows'

/** Models of earlier releases have none. */
export const intervalsOf = (heldOut: Training['heldOut']): Partial<Record<string, number[]>> => heldOut?.intervals ?? {}
