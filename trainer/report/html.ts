/** The report as one HTML file, with no script and nothing to fetch. */

import type { Model } from '../../shared/model.js'
import { printable, type Section } from '../view/format.js'
import { boostingSections } from './boosting.js'
import { chartScene } from './diagram/chart.js'
import { importanceScene, pruningScene } from './diagram/charts.js'
import { escapeMarkup, toSvg } from './diagram/svg.js'
import { treeScene } from './diagram/tree.js'
import { ruleSection } from './rules.js'
import {
  balanceSection,
  coefficientSection,
  dataSection,
  effectSection,
  findingSection,
  fitSection,
  importanceSections,
  pruningPoints,
  pruningSection,
  reproduceSection,
} from './sections.js'
import { sizeOf, titleOf } from './wording.js'

const STYLE = `
body { max-width: 76rem; margin: auto; padding: 1.5rem; font: 15px/1.5 system-ui, sans-serif; color: #1b1f24; background: #fff; }
h1 { margin: 0; font-size: 1.6rem; overflow-wrap: anywhere; }
h2 { margin: 2rem 0 0.6rem; padding-bottom: 0.2rem; font-size: 1.15rem; border-bottom: 1px solid #aab3bd; break-after: avoid; }
p { margin: 0.4rem 0; color: #46505a; overflow-wrap: anywhere; }
svg { max-width: 100%; min-width: min(100%, 22rem); height: auto; }
summary { margin: 0.5rem 0; cursor: pointer; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 1.2rem 0.2rem 0; text-align: right; vertical-align: top; border-bottom: 1px solid #e1e6eb; }
tr { break-inside: avoid; }
.text { max-width: 46rem; text-align: left; overflow-wrap: break-word; }
.scroll { overflow-x: auto; }
.command p:first-of-type { padding: 0.6rem; font-family: ui-monospace, monospace; background: #eef2f6; }
@media print { body { padding: 0; font-size: 11px; } .scroll { overflow: visible; } svg { max-height: 24cm; } }`

const text = (value: string): string => escapeMarkup(printable(value))

function tableMarkup({ table = [], textColumns = [0] }: Section): string {
  const row = (cells: string[], tag: string): string =>
    `<tr>${cells.map((cell, c) => `<${tag}${textColumns.includes(c) ? ' class="text"' : ''}>${text(cell)}</${tag}>`).join('')}</tr>`
  return table.length === 0
    ? ''
    : `<div class="scroll"><table><thead>${row(table[0], 'th')}</thead>\n${table
        .slice(1)
        .map((cells) => row(cells, 'td'))
        .join('\n')}</table></div>`
}

/** With a picture, or with many rows, the table starts folded. */
function sectionMarkup(section: Section | undefined, { picture = '', style = '', open = false } = {}): string {
  if (!section) return ''
  const count = (section.table?.length ?? 1) - 1
  const table =
    count > 0 && (picture || (count > 25 && !open))
      ? `<details><summary>Table of ${count} rows</summary>${tableMarkup(section)}</details>`
      : tableMarkup(section)
  return `<section class="${style}"><h2>${text(section.title)}</h2>\n${picture}${table}${(section.notes ?? []).map((note) => `<p>${text(note)}</p>`).join('\n')}</section>\n`
}

export function htmlReport(model: Model): string {
  const { training } = model
  const parts = model.ensemble
    ? boostingSections(model, true).map((section) =>
        sectionMarkup(section, { picture: section.charts?.map((chart) => toSvg(chartScene(chart))).join('') }),
      )
    : [
        sectionMarkup({ title: 'Tree' }, { picture: toSvg(treeScene(model)) }),
        sectionMarkup(ruleSection(model), { open: true }),
      ]
  if (training) {
    const points = pruningPoints(model, training)
    const [scores, dif] = training.importance ? importanceSections(training.importance) : []
    const bars = training.importance?.scores.length ? toSvg(importanceScene(training.importance.scores)) : ''
    const excluded = training.columns
      .filter(({ role }) => role === 'x')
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
    parts.unshift(sectionMarkup(findingSection(training)))
    parts.push(
      sectionMarkup(effectSection(model, training), { open: true }),
      sectionMarkup(balanceSection(training), { open: true }),
      sectionMarkup(coefficientSection(model, training), { open: true }),
      sectionMarkup(fitSection(model, training), { open: true }),
      sectionMarkup(pruningSection(model, training, Number.POSITIVE_INFINITY), {
        picture: points.length > 0 ? toSvg(pruningScene(points)) : '',
      }),
      sectionMarkup(scores && { ...scores, table: scores.table?.map((row) => row.slice(0, 3)) }, { picture: bars }),
      sectionMarkup(dif),
      sectionMarkup(data),
      sectionMarkup(reproduceSection(training), { style: 'command' }),
    )
  }
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${text(titleOf(model))}</title>
<style>${STYLE}</style>
<h1>${text(titleOf(model))}</h1>
<p>${text(sizeOf(model))}</p>
${parts.join('')}</html>
`
}
