/** Sections as one HTML file, with no script and nothing to fetch. */

import { plural, printable, type Section } from '../format.js'
import { type Chart, chartScene } from './diagram/chart.js'
import { type Bars, barScene } from './diagram/importance.js'
import type { Scene } from './diagram/scene.js'
import { escapeMarkup, toSvg } from './diagram/svg.js'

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
td:not(.text) { white-space: nowrap; }
p ~ svg, .scroll ~ svg { margin-top: 0.8rem; vertical-align: top; }
.text { max-width: 46rem; text-align: left; overflow-wrap: break-word; }
.scroll { overflow-x: auto; }
.scroll > svg { min-width: min(var(--least), 44rem); }
.lead p { max-width: 52rem; font-size: 1.08em; color: inherit; }
.command p:first-of-type { padding: 0.6rem; font-family: ui-monospace, monospace; background: #eef2f6; }
@media print { body { padding: 0; font-size: 11px; } .scroll { overflow: visible; } svg, .scroll > svg { min-width: 0; } }`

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

/** A page draws `charts` after the notes, and `bars` in place of the table. */
export type Illustrated = Section & { charts?: Chart[]; bars?: Bars[] }

const chartsMarkup = (charts: Chart[] = []): string => charts.map((chart) => toSvg(chartScene(chart))).join('')

/** Unless it is to be `open`, a table starts folded if it has many rows, or a `picture` that says the same. */
export function sectionMarkup(
  section: Illustrated | undefined,
  { picture = '', style = '', open = false } = {},
): string {
  if (!section) return ''
  const drawn = picture + (section.bars ?? []).map((bars) => toSvg(barScene(bars))).join('')
  const count = (section.table?.length ?? 1) - 1
  const table =
    !open && count > (drawn ? 0 : 25)
      ? `<details><summary>Show the table of ${plural(count, 'row')}</summary>${tableMarkup(section)}</details>`
      : tableMarkup(section)
  return `<section class="${style}"><h2>${text(section.title)}</h2>\n${drawn}${table}${(section.notes ?? []).map((note) => `<p>${text(note)}</p>`).join('\n')}${chartsMarkup(section.charts)}</section>\n`
}

/** A wide picture scrolls on a phone, rather than shrink until it cannot be read. */
export const wideMarkup = (scene: Scene): string =>
  `<div class="scroll" style="--least: ${Math.round(0.75 * scene.width)}px">${toSvg(scene)}</div>`

export const pageMarkup = (title: string, subtitle: string, parts: string[]): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${text(title)}</title>
<style>${STYLE}</style>
<h1>${text(title)}</h1>
<p>${text(subtitle)}</p>
${parts.join('')}</html>
`
