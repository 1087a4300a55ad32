/** The sequence of subtrees, and why one was chosen. */
import type { Model } from '../../../shared/model.js'
import { estimateOf, sizeRule } from '../../../shared/pruning.js'
import type { Training } from '../../../shared/training.js'
import { definitionOf } from '../../families/index.js'
import { formatNumber, type Section } from '../../format.js'
import { leafCount } from '../../tree/view/nodes.js'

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
      : `${options.order === undefined ? `by ${options.folds}-fold cross-validation` : `on later rows, in ${options.folds} folds`}${options.cvStatistic === 'median' ? ', median of the folds' : ''}`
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
