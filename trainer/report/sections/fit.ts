/** How well a model fits its training rows, and rows that were held out. */
import type { Model } from '../../../shared/model.js'
import type { Training } from '../../../shared/training.js'
import { definitionOf } from '../../families/index.js'
import { formatNumber, type Section, statedP } from '../../view/format.js'
import { measureName } from '../wording.js'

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
