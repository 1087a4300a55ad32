/**
 * A single tree with constant leaves as plain conditionals. They handle the usual call, a complete and well-typed row
 * with no options, and pass anything else to the general predictor, so the two cannot disagree about a warning.
 */

import { plausibleRanges } from '../../shared/encode.js'
import { familyOf } from '../../shared/families/index.js'
import { type Model, optionalInputs, periodOf } from '../../shared/model.js'
import { levelFinder } from '../../shared/notation/levels.js'
import { missingRule } from '../../shared/notation/missing.js'
import { leavesIn, type ViewNode, viewTree } from '../tree/view/nodes.js'
import { literal } from './literal.js'

/** Beyond these, the engine's optimiser gives up on a function, and the tables are as fast. */
const MOST_NODES = 1000
const MOST_NAMES = 300
/** Up to this many levels, comparing with all of them beats a switch, whose jumps the processor cannot predict. */
const FEW_LEVELS = 8

const FALL_BACK = 'return general.predict(row, options)'

function suits(model: Model): boolean {
  const names = model.inputs.reduce(
    (count, input) => count + (input.kind === 'categorical' ? input.levels.length : 1),
    model.ignored.length,
  )
  if (model.ensemble || model.trees[0].length > MOST_NODES || names > MOST_NAMES || optionalInputs(model).length > 0)
    return false
  if (
    model.inputs.some((input) => input.kind === 'date' || periodOf(input)) ||
    model.derived.some(({ kind }) => kind !== 'sum')
  )
    return false
  return leavesIn(viewTree(model)).every(({ leaf }) => [leaf].flat().every((part) => typeof part === 'number'))
}

function readInputs(model: Model): string[] {
  const plausible = plausibleRanges(model)
  const lines = model.inputs.flatMap((input, v) => {
    const value = `row[${literal(input.name)}]`
    const [least, most] = plausible[v]
    const bounds = Number.isFinite(most - least) ? ` || x${v} < ${literal(least)} || x${v} > ${literal(most)}` : ''
    const codes = missingRule(model.missingCodes, input).ranges.map(
      ([low, high]) => ` || (x${v} >= ${literal(low)} && x${v} <= ${literal(high)})`,
    )
    if (input.kind !== 'categorical')
      return [`const x${v} = ${value}`, `if (!Number.isFinite(x${v})${bounds}${codes.join('')}) ${FALL_BACK}`]
    const find = levelFinder(input.levels)
    const cases = input.levels.map((level, code) => {
      const typed = [Number(level), true, false].filter((other) => !Number.isNaN(other) && find(String(other)) === code)
      return `  ${[level, ...typed].map((spelling) => `case ${literal(spelling)}:`).join(' ')} x${v} = ${code}; break`
    })
    const search = [`switch (v${v}) {`, ...cases, `  default: ${FALL_BACK}`, '}']
    if (input.levels.length > FEW_LEVELS) return [`const v${v} = ${value}`, `let x${v}`, ...search]
    const matches = input.levels.map((level, code) => `${code + 1} * +(v${v} === ${literal(level)})`)
    return [
      `const v${v} = ${value}`,
      `let x${v} = ${[...matches, -1].join(' + ')}`,
      `if (x${v} < 0) ${search[0]}`,
      ...search.slice(1),
    ]
  })
  const sums = model.derived.flatMap((derived, d) => {
    const name = `x${model.inputs.length + d}`
    const terms =
      derived.kind === 'sum' ? derived.terms.map(({ variable, weight }) => `${literal(weight)} * x${variable}`) : []
    return [`const ${name} = ${terms.join(' + ') || 0}`, `if (!Number.isFinite(${name})) ${FALL_BACK}`]
  })
  return [...lines, ...sums]
}

/** The body of `predict`. */
export function predictBody(model: Model): string[] {
  if (!suits(model)) return [FALL_BACK]
  const read = familyOf(model).reader(model)
  const branch = ({ split, children, place, id }: ViewNode): string[] => {
    if (split === undefined)
      return [`return ${literal({ ...read([place as number], new Float64Array(0), {}), node: id })}`]
    const x = `x${model.splits.variable[split]}`
    const cut = model.splits.cut[split]
    if (cut === null || (Array.isArray(cut) && cut.length === 0)) return branch(children[cut === null ? 0 : 1])
    const test =
      typeof cut === 'number' ? `${x} <= ${literal(cut)}` : cut.map((level) => `${x} === ${level}`).join(' || ')
    return [`if (${test}) {`, ...branch(children[0]).map((line) => `  ${line}`), '}', ...branch(children[1])]
  }
  const cases = (names: string[]): string => names.map((name) => `case ${literal(name)}:`).join(' ')
  return [
    `if (options !== undefined || typeof row !== "object" || row === null || Array.isArray(row)) ${FALL_BACK}`,
    'let found = 0',
    'for (const key in row) {',
    '  switch (key) {',
    ...(model.inputs.length > 0 ? [`    ${cases(model.inputs.map(({ name }) => name))} found++; break`] : []),
    ...(model.ignored.length > 0 ? [`    ${cases(model.ignored)} break`] : []),
    `    default: ${FALL_BACK}`,
    '  }',
    '}',
    `if (found !== ${model.inputs.length}) ${FALL_BACK}`,
    ...readInputs(model),
    ...branch(viewTree(model)),
  ]
}
