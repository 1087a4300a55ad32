/** The report as a web page. */

import type { Model } from '../../shared/model.js'
import { pruningScene } from './diagram/pruning.js'
import { survivalScene } from './diagram/survival.js'
import { toSvg } from './diagram/svg.js'
import { treeScene } from './diagram/tree.js'
import { pageMarkup, sectionMarkup, wideMarkup } from './markup.js'
import { boostingSections } from './sections/boosting.js'
import { entryNotes } from './sections/curves.js'
import { dataSection, designUse } from './sections/data.js'
import { balanceSection, coefficientSection, effectSection } from './sections/estimates.js'
import { fitSection, heldOutSections } from './sections/fit.js'
import { importanceSections } from './sections/importance.js'
import { findingSection, summarySection } from './sections/opening.js'
import { pruningPoints, pruningSection } from './sections/pruning.js'
import { type Origin, reproduceSection } from './sections/reproduce.js'
import { ruleSection } from './sections/rules.js'
import { sizeOf, titleOf } from './wording.js'

export function htmlReport(model: Model, origin?: Origin): string {
  const { training } = model
  const curves = model.ensemble ? undefined : survivalScene(model)
  const parts = model.ensemble
    ? boostingSections(model, true).map((section) => sectionMarkup(section))
    : [
        sectionMarkup({ title: 'Tree' }, { picture: wideMarkup(treeScene(model)) }),
        sectionMarkup(curves && { title: curves.title, notes: entryNotes(model) }, {
          picture: curves && wideMarkup(curves),
        }),
        sectionMarkup(ruleSection(model), { open: true }),
      ]
  if (training) {
    const points = pruningPoints(model, training)
    const heldOut = heldOutSections(model, training).map((section) => sectionMarkup(section))
    const excluded = training.columns
      .filter(({ role, name }) => role === 'x' && !designUse(training.options, name))
      .map(({ name, reason }) => `${name} (${reason ?? 'as asked'})`)
    const data = dataSection(training, Number.POSITIVE_INFINITY)
    const kinds = ['numeric', 'date', 'categorical'].map(
      (kind) => `${training.columns.filter((column) => column.kind === kind).length} ${kind}`,
    )
    data.notes?.unshift(
      `Columns: ${kinds.join(', ')}; ${training.columns.filter(({ missing }) => missing > 0).length} have missing values.`,
    )
    if (excluded.length > 0)
      data.notes?.push(
        `Excluded columns: ${excluded.slice(0, 20).join(', ')}${excluded.length > 20 ? `, and ${excluded.length - 20} more` : ''}.`,
      )
    parts.unshift(
      sectionMarkup(summarySection(model, training), { style: 'lead' }),
      sectionMarkup(findingSection(training)),
      ...(model.ensemble ? heldOut : []),
    )
    parts.push(
      ...(model.ensemble ? [] : heldOut),
      sectionMarkup(effectSection(model, training), { open: true }),
      sectionMarkup(balanceSection(training), { open: true }),
      sectionMarkup(coefficientSection(model, training), { open: true }),
      sectionMarkup(fitSection(model, training), { open: true }),
      sectionMarkup(pruningSection(model, training, Number.POSITIVE_INFINITY), {
        picture: points.length > 0 ? toSvg(pruningScene(points)) : '',
      }),
      ...(training.importance ? importanceSections(training.importance, true) : []).map((section) =>
        sectionMarkup(section),
      ),
      sectionMarkup(data),
      sectionMarkup(reproduceSection(model, training, origin), { style: 'command' }),
    )
  }
  return pageMarkup(titleOf(model), sizeOf(model), parts)
}
