// The tables of a comparison. A result is `{ data, scores }`, with scores by contender and then by measure.
import { HIGHER_IS_BETTER, MEASURES, mean } from './measures.mjs'

const measuresOf = (task) => [...Object.keys(MEASURES[task]), 'leaves']
const heading = (measure) => (HIGHER_IS_BETTER.includes(measure) ? `${measure} ↑` : measure)

function figure(value, measure) {
  if (value === undefined || Number.isNaN(value)) return '-'
  if (measure === 'leaves') return value.toFixed(1)
  return value < 1 ? value.toFixed(4) : value.toPrecision(4)
}

function printTable(title, header, rows) {
  const widths = header.map((_, k) => Math.max(4, ...[header, ...rows].map((row) => row[k].length)))
  const line = (cells) => `| ${cells.map((cell, k) => cell[k ? 'padStart' : 'padEnd'](widths[k])).join(' | ')} |`
  const rule = widths.map((width, k) => (k ? ':' : '-').padStart(width, '-'))
  console.log(`\n${title}\n\n${[header, rule, ...rows].map(line).join('\n')}`)
}

export function printTask(task, results, contenders) {
  const measures = measuresOf(task)
  const cell = (scores, measure) => contenders.map((name) => figure(scores[name]?.[measure], measure)).join(' / ')
  printTable(
    `${task}: ${contenders.join(' / ')}`,
    ['Set', 'Rows', ...measures.map(heading)],
    results.map(({ data, scores }) => [data.name, `${data.rows.length}`, ...measures.map((m) => cell(scores, m))]),
  )
}

/** Says so when it rests on only some of the sets: a ratio needs two scores, and neither may be zero. */
function geometricMean(results, measure, other) {
  const logs = results
    .map(({ scores }) => Math.log(scores.ours?.[measure] / scores[other]?.[measure]))
    .filter(Number.isFinite)
  if (logs.length === 0) return '-'
  return Math.exp(mean(logs)).toFixed(3) + (logs.length < results.length ? ` (${logs.length} sets)` : '')
}

export function printRatios(resultsByTask, others) {
  printTable(
    'Geometric means of ratios. Below 1 is better, except where marked ↑.',
    ['Measure', 'Sets', ...others.map((name) => `ours/${name}`)],
    [...resultsByTask].flatMap(([task, results]) =>
      measuresOf(task).map((measure) => [
        `${task}, ${heading(measure)}`,
        `${results.length}`,
        ...others.map((other) => geometricMean(results, measure, other)),
      ]),
    ),
  )
}

/** Compares with whichever of `rivals` did best on each set. A set on which one of them has no score is left out. */
export function printAgainstBest(results, measure, rivals) {
  const best = HIGHER_IS_BETTER.includes(measure) ? Math.max : Math.min
  const paired = results.map(({ scores }) => ({
    scores: { ours: scores.ours, best: { [measure]: best(...rivals.map((name) => scores[name]?.[measure])) } },
  }))
  const ratio = geometricMean(paired, measure, 'best')
  console.log(
    `\nGeometric mean of our ${heading(measure)} over the better of ${rivals.join(' and ')} on each set: ${ratio}`,
  )
}
