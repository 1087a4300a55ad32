/** How well a model fits its training rows, and rows that were held out. */
import type { Model } from '../../../shared/model.js'
import type { Training } from '../../../shared/training.js'
import { definitionOf } from '../../families/index.js'
import { formatNumber, type Section, statedP } from '../../format.js'
import { sum } from '../../stats/order.js'
import type { Illustrated } from '../markup.js'
import { heldRows, intervalsOf, measureName, rangeText } from '../wording.js'
import { notesOnCurves, timesSection } from './curves.js'

/** Shows the table by weight, where there is one. */
export function confusionSection(
  title: string,
  classes: string[],
  confusion: number[][],
  byWeight?: number[][],
): Section {
  const errorsOf = (table: number[][]): number => sum(table.flatMap((row, i) => row.filter((_, j) => j !== i)))
  const percentOf = (table: number[][]): string => formatNumber((100 * errorsOf(table)) / sum(table.flat()), 3)
  const cells = byWeight?.map((row) => row.map((mass) => mass.toFixed(1))) ?? confusion.map((row) => row.map(String))
  const counted = `${errorsOf(confusion)} of ${sum(confusion.flat())} rows`
  return {
    title,
    table:
      classes.length > 30
        ? undefined
        : [['predicted \\ observed', ...classes], ...cells.map((row, i) => [classes[i], ...row])],
    notes: [
      byWeight
        ? `By weight, ${percentOf(byWeight)}% are misclassified (${counted}). The table is weighted: a row of average weight counts one.`
        : `${counted} are misclassified (${percentOf(confusion)}%).`,
    ],
  }
}

export function fitSection(
  model: Model,
  {
    confusion,
    weightedConfusion,
    weightedErrorRate,
    rSquared,
    oobLoss,
    secondBest,
    regressorFactor,
    proportionality,
    heldOut,
    outerFolds,
    heldOutWeighted,
  }: Training,
): Section | undefined {
  const outOfBag = !!model.ensemble && !model.boosting && !outerFolds
  const title = outOfBag ? 'Out-of-bag fit' : model.ensemble ? 'Fit to held-out rows' : 'Fit to the training rows'
  const section: Section =
    confusion && 'classes' in model ? confusionSection(title, model.classes, confusion, weightedConfusion) : { title }
  const notes = [
    ...(section.notes ?? []),
    weightedErrorRate !== undefined &&
      !weightedConfusion &&
      `The table counts rows; by weight, ${formatNumber(100 * weightedErrorRate, 3)}% are misclassified.`,
    rSquared !== undefined && !(model.ensemble && heldOut) && `R² is ${formatNumber(rSquared)}.`,
    oobLoss !== undefined && `Out-of-bag loss (${definitionOf(model).words.loss}) is ${formatNumber(oobLoss)}.`,
    !!heldOutWeighted && (oobLoss !== undefined || rSquared !== undefined) && 'These figures are weighted.',
    proportionality !== undefined &&
      `Test of proportional hazards: ${statedP(proportionality.p)}, allowing for the leaves and each variable.`,
    secondBest !== undefined && `The second-best variable at the root is ${secondBest}.`,
    regressorFactor !== undefined &&
      `Regressors' z scores were multiplied by ${regressorFactor} to keep the selection unbiased.`,
  ].filter((note) => note !== false)
  return notes.length > 0 ? { ...section, notes } : undefined
}

/** How the rows were kept apart from the fit. */
function methodOf({ ensemble, boosting }: Model, { outerFolds, options: { order, group } }: Training): string[] {
  const tuned = boosting ? 'depth and rounds' : ensemble ? 'settings' : 'size'
  return [
    order === undefined
      ? `Each row is predicted by trees that ${group === undefined ? 'did not see it' : `saw no row of its ${group}`}.`
      : `Each row is predicted by trees that were fitted to rows of earlier ${order}.`,
    ...(outerFolds
      ? [
          `The whole fit was repeated in ${outerFolds} folds, so the choice of the model's ${tuned} does not flatter these figures.`,
        ]
      : boosting || !ensemble
        ? [`The same rows chose the model's ${tuned}, which flatters it a little; guide-train compare does not.`]
        : []),
  ]
}

export function heldOutSections(model: Model, training: Training): Illustrated[] {
  const { heldOut, heldOutWeighted, diagnostics } = training
  if (!heldOut) return []
  const intervals = intervalsOf(heldOut)
  const rows = Object.entries(heldOut).flatMap(([key, value]) =>
    typeof value === 'number' ? [[measureName(key), formatNumber(value), rangeText(intervals[key])]] : [],
  )
  const measures = {
    title: `On ${heldRows(training)}`,
    table: [['measure', 'value', '95% interval'], ...rows].map((row) =>
      row.slice(0, Object.keys(intervals).length > 0 ? 3 : 2),
    ),
    notes: [
      methodOf(model, training).join(' '),
      ...(heldOutWeighted ? ['Each row counts by its weight.'] : []),
      ...notesOnCurves(model, heldOut),
    ],
    charts: diagnostics,
  }
  return [measures, timesSection(`On ${heldRows(training)}, at each time`, heldOut) ?? []].flat()
}
