/** GUIDE's files with a line for each node of a tree or variable that it uses, in its columns. */

import { InputError } from '../../shared/errors.js'
import type { Curve } from '../../shared/families/longitudinal.js'
import type { Equation, Line, Model } from '../../shared/model.js'
import { describeLast, variableName } from '../../shared/wording.js'
import { byText } from '../data/table.js'
import { definitionOf } from '../families/index.js'
import { termName } from '../families/linear/coefficients.js'
import { layoutOf } from '../families/linear/design-matrix.js'
import type { Problem } from '../problem/problem.js'
import { armsOf, leavesIn, type ViewNode, viewTree } from '../tree/view/nodes.js'
import { type Field, LATER_LAYOUT, layOutRows, quoted, word } from './layout.js'

/** A split's line is repeated before its right branch, as GUIDE does. */
export function splitVariablesFile(model: Model, { variables }: Problem): string {
  const splitLine = ({ id, split = 0, summary }: ViewNode): Field[] => {
    const variable = model.splits.variable[split]
    const cut = model.splits.cut[split]
    const input = model.inputs[variable]
    const derived = model.derived[variable - model.inputs.length]
    if (derived?.kind === 'sum') {
      const [plain, weighted] = derived.terms
      return [
        id,
        1,
        word(variableName(model, weighted.variable)),
        word(variableName(model, plain.variable)),
        2,
        weighted.weight,
        cut as number | null,
      ]
    }
    const name = variableName(model, variable)
    if (derived?.kind === 'between') return [id, 'p', word(name), word(name), 2, derived.low, derived.high]
    if (derived?.kind === 'flagged')
      return [
        id,
        'm',
        word(name),
        word(variableName(model, derived.flag)),
        1,
        quoted(describeLast(model, [{ split, left: true }])),
      ]
    const names = [word(name), word(summary?.partner ?? name)]
    if (!Array.isArray(cut) || input.kind !== 'categorical')
      return [id, variables.find((own) => own.name === name)?.fits ? 'n' : 's', ...names, 1, cut as number | null]
    const levels = [
      ...cut.map((level) => input.levels[level]),
      ...(model.splits.missingLeft[split] ? [model.missingCodes[0] ?? 'NA'] : []),
    ]
    return [id, 'c', ...names, levels.length, ...levels.map(quoted)]
  }
  const lines = (node: ViewNode): Field[][] => {
    if (node.children.length > 0) return node.children.flatMap((child) => [splitLine(node), ...lines(child)])
    const value = node.summary?.value ?? node.summary?.loss
    return [[node.id, 't', 'NONE', 'NONE', typeof value === 'string' ? quoted(value) : value]]
  }
  return layOutRows(lines(viewTree(model)))
}

export const variableNamesFile = (model: Model): string => layOutRows(model.inputs.map(({ name }) => [word(name)]))

export function leafValuesFile(model: Model): string {
  const arms = armsOf(model)
  const fits = leavesIn(viewTree(model)).flatMap(({ id, leaf }) =>
    arms.length > 0
      ? arms.map((arm, k) => ({ keys: [id, word(arm)], fit: (leaf as unknown[])[k] }))
      : [{ keys: [id], fit: leaf }],
  )
  const keys = arms.length > 0 ? ['node', 'arm'] : ['node']
  if (model.family === 'multiresponse')
    return layOutRows([
      [...keys, ...model.responses.map(word)],
      ...fits.map((own) => [...own.keys, ...(own.fit as number[])]),
    ])
  if (model.family !== 'longitudinal') throw new InputError('--leaf-values needs a multiresponse or longitudinal model')
  const curves = fits.map(({ fit }) => fit as Curve)
  return layOutRows([
    [...keys, 't.start', 't.end', ...curves[0].values.map((_, k) => `fitted${k + 1}`)],
    ...curves.map(({ start, end, values }, k) => [...fits[k].keys, start, end, ...values]),
  ])
}

export function coefficientsFile(model: Model, problem: Problem, guideVersion = 0): string {
  const { variables, options, treatment } = problem
  if (!definitionOf(model).nodeModels.includes('multiple') || model.ensemble || (options.quantiles?.length ?? 1) > 1) {
    throw new InputError(
      '--coefficients needs a single regression tree with one equation per leaf; --json has the others',
    )
  }
  const features = layoutOf(problem).features.map((feature) => {
    const term = termName({ ...feature, coefficient: 0, center: 0 }, variables)
    const { name } = variables[feature.variable]
    return {
      term,
      name,
      isArm: feature.variable === treatment,
      isDummy: 'level' in feature,
      heading: 'level' in feature ? `${name}.${term.slice(name.length + 1)}` : term,
    }
  })
  features.sort((a, b) => +a.isArm - +b.isArm || +a.isDummy - +b.isDummy || (a.isDummy ? byText(a.name, b.name) : 0))
  const leaves = leavesIn(viewTree(model)).map(({ id, leaf, summary }) => {
    const [line] = [leaf as Line | Line[]].flat()
    const estimates = new Map(summary?.coefficients?.map(({ term, estimate }) => [term, estimate]))
    const used = features.filter(({ term }) => estimates.has(term))
    const constant = typeof line === 'number' ? line : (estimates.get('(intercept)') ?? 0)
    const limits = (line as Equation).limits ?? [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY]
    return { id, used, constant, limits, of: (term: string) => estimates.get(term) ?? 0 }
  })
  const headings = features.map(({ heading }) => word(heading))
  const arms = features.filter(({ isArm }) => isArm)
  switch (options.nodeModel) {
    case 'polynomial': {
      const powers = Array.from({ length: options.degree }, (_, k) => k)
      const rows = leaves.map(({ id, used, constant, limits, of }) => {
        const own = used.filter(({ isArm }) => !isArm)
        return [
          id,
          word(own[0]?.heading ?? 'NONE'),
          constant,
          ...powers.map((k) => of(own[k]?.term)),
          ...arms.map(({ term }) => of(term)),
          ...limits,
        ]
      })
      return layOutRows([
        [
          'node',
          'variable',
          ...[-1, ...powers].map((k) => (guideVersion >= LATER_LAYOUT ? `beta${k + 1}` : k + 1)),
          ...arms.map(({ heading }) => word(heading)),
          'lower',
          'upper',
        ],
        ...rows,
      ])
    }
    case 'stepwise':
      return layOutRows([
        ['node', 'lower', 'upper', 'variables'],
        ...leaves.map(({ id, used, limits }) => [id, ...limits, ...used.map(({ heading }) => word(heading))]),
      ])
    case 'ancova': {
      const rows = leaves.map(({ id, used, constant, limits, of }) => [
        id,
        word(used.find(({ isDummy }) => !isDummy)?.heading ?? 'NONE'),
        ...limits,
        constant,
        ...features.map(({ term }) => of(term)),
      ])
      return layOutRows([['node', 'selected', 'lower', 'upper', 'constant', ...headings], ...rows])
    }
    default:
      return layOutRows([
        ['Node', 'Constant', ...headings],
        ...leaves.map(({ id, constant, of }) => [id, constant, ...features.map(({ term }) => of(term))]),
      ])
  }
}
