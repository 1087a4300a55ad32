/** The result of `evaluate`, for a terminal and as a web page. */
import type { Model } from '../../../shared/model.js'
import { CALIBRATION } from '../../families/diagnostics.js'
import type { Evaluation } from '../../families/evaluation.js'
import { layOut, type Section } from '../../format.js'
import { type Illustrated, pageMarkup, sectionMarkup } from '../markup.js'
import { confusionSection } from '../sections/fit.js'
import { findingSection } from '../sections/opening.js'
import { titleOf } from '../wording.js'
import { calibrationSection } from './calibration.js'
import { levelSection, listSections, measureSection, timeSection } from './measures.js'
import type { Parts } from './parts.js'
import { thresholdSections } from './thresholds.js'

const detailsOf = (model: Model, parts: Parts): (Illustrated | undefined)[] => [
  calibrationSection(model, parts),
  timeSection(parts),
  ...thresholdSections(model, parts),
  ...listSections(parts),
]

/** All that follows the findings and the single measures. */
function laterSections(model: Model, result: Evaluation): Illustrated[] {
  const { classes, confusion, weightedConfusion } = result as Partial<{
    classes: string[]
    confusion: number[][]
    weightedConfusion: number[][]
  }>
  const levels = result.by && { column: result.by.column, parts: result.by.levels }
  return [
    ...detailsOf(model, { parts: [result] }),
    classes && confusion && confusionSection('Confusion matrix', classes, confusion, weightedConfusion),
    ...(levels ? [levelSection(levels), ...detailsOf(model, levels)] : []),
  ].filter((section) => section !== undefined)
}

export function evaluationReport(model: Model, result: Evaluation): string {
  const sections: (Section | undefined)[] = [
    measureSection(titleOf(model), model, result),
    findingSection(result),
    ...laterSections(model, result),
  ]
  return `${sections.flatMap((section) => (section ? [layOut(section)] : [])).join('\n\n')}\n`
}

export function evaluationPage(model: Model, result: Evaluation, source: string): string {
  // The calibration curves are drawn with their intervals, in a section of their own.
  const charts = result.plots?.filter(({ title }) => !(result.calibration && title.startsWith(CALIBRATION)))
  const sections = [
    findingSection(result),
    { ...measureSection('Measures', model, result), charts },
    ...laterSections(model, result),
  ]
  return pageMarkup(
    titleOf(model),
    `evaluated on ${source}`,
    sections.map((section) => sectionMarkup(section, { open: true })),
  )
}
