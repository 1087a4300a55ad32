/** How well a model fits its training rows, and rows that were held out. */
import type { Model } from '../../../shared/model.js'
import type { Training } from '../../../shared/training.js'
import { definitionOf } from '../../families/index.js'
import { formatNumber, type Section, statedP } from '../../format.js'
import { sum } from '../../stats/order.js'
import type { Illustrated } from '../markup.js'
import { measureName } from '../wording.js'
import { notesOnCurves } from './curves.js'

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
    heldOut = {},
    heldOutWeighted,
  }: Training,
): Section | undefined {
  const title = model.boosting ? 'Fit to held-out rows' : model.ensemble ? 'Out-of-bag fit' : 'Fit to the training rows'
  const section: Section =
    confusion && 'classes' in model ? confusionSection(title, model.classes, confusion, weightedConfusion) : { title }
  const notes = [
    ...(section.notes ?? []),
    weightedErrorRate !== undefined &&
      !weightedConfusion &&
      `The table counts rows; by weight, ${formatNumber(100 * weightedErrorRate, 3)}% are misclassified.`,
    rSquared !== undefined && `R² is ${formatNumber(rSquared)}.`,
    oobLoss !== undefined && `Out-of-bag loss (${definitionOf(model).words.loss}) is ${formatNumber(oobLoss)}.`,
    ...['auc', 'logLoss', 'rmse', 'concordance', 'integratedBrier', 'checkLoss', 'meanDeviance'].map(
      (key) =>
        !!model.ensemble &&
        typeof heldOut[key] === 'number' &&
        `The ${measureName(key)} is ${formatNumber(heldOut[key] as number)}.`,
    ),
    !!heldOutWeighted && (!!model.ensemble || rSquared !== undefined) && 'These figures are weighted.',
    proportionality !== undefined &&
      `Test of proportional hazards: ${statedP(proportionality.p)}, allowing for the leaves and each variable.`,
    secondBest !== undefined && `The second-best variable at the root is ${secondBest}.`,
    regressorFactor !== undefined &&
      `Regressors' z scores were multiplied by ${regressorFactor} to keep the selection unbiased.`,
  ].filter((note) => note !== false)
  return notes.length > 0 ? { ...section, notes } : undefined
}

export function heldOutSection(
  model: Model,
  { heldOut, heldOutWeighted, diagnostics }: Training,
): Illustrated | undefined {
  if (!heldOut) return undefined
  const rows = Object.entries(heldOut).flatMap(([key, value]) =>
    typeof value === 'number' ? [[measureName(key), formatNumber(value)]] : [],
  )
  return {
    title: 'On held-out rows',
    charts: diagnostics,
    table: [['measure', 'value'], ...rows],
    notes: [
      `Each row counts ${heldOutWeighted ? 'by its weight' : 'once'}, and is predicted by trees that did not see it. The same rows chose the model's size, which flatters it a little; guide-train compare does not.`,
      ...notesOnCurves(model, heldOut),
    ],
  }
}
