/** Builds the model file, keeping only the variables that its trees read. */

import { formatNeeded } from '../../../shared/formats.js'
import type { Derived, Leaf, Model, Outcome } from '../../../shared/model.js'
import type { Support } from '../../../shared/support.js'
import type { Training } from '../../../shared/training.js'
import { definitionOf } from '../../families/index.js'
import type { Prepared } from '../prepare/prepare.js'
import type { FlatTrees } from './flatten.js'
import { inputOf } from './inputs.js'
import { packTrees } from './pack.js'
import { profileFor } from './profile.js'

/** An ensemble up to this size stays in format 1, which every release reads. */
const MOST_PLAIN_NODES = 500_000

type Renumber = (variable: number) => number

function renumberLeaf(leaf: Leaf, to: Renumber): Leaf {
  if (typeof leaf === 'number' || 'start' in leaf) return leaf
  if (Array.isArray(leaf))
    return leaf.every((part) => typeof part === 'number') ? leaf : (leaf.map((part) => renumberLeaf(part, to)) as Leaf)
  if ('points' in leaf) return { ...leaf, variables: leaf.variables.map(to) }
  const { incomplete } = leaf
  return {
    ...leaf,
    terms: leaf.terms.map((term) => ({ ...term, variable: to(term.variable) })),
    ...(incomplete && {
      incomplete: { variables: incomplete.variables.map(to), line: renumberLeaf(incomplete.line, to) as number },
    }),
  }
}

function renumberDerived(derived: Derived, to: Renumber): Derived {
  if (derived.kind === 'between') return { ...derived, variable: to(derived.variable) }
  if (derived.kind === 'flagged') return { ...derived, variable: to(derived.variable), flag: to(derived.flag) }
  const each = <T extends { variable: number }>(parts: T[]): T[] =>
    parts.map((part) => ({ ...part, variable: to(part.variable) }))
  return derived.kind === 'sum'
    ? { ...derived, terms: each(derived.terms) }
    : { ...derived, factors: each(derived.factors) }
}

function renumberOutcome(outcome: Outcome, to: Renumber): Outcome {
  const { treatment, offset } = outcome as { treatment?: number; offset?: number }
  return {
    ...outcome,
    ...(treatment !== undefined && { treatment: to(treatment) }),
    ...(offset !== undefined && { offset: to(offset) }),
    leaves: outcome.leaves.map((leaf) => renumberLeaf(leaf, to)),
  } as Outcome
}

function plainArray(codes: ArrayLike<number>): number[] {
  const result = new Array<number>(codes.length)
  for (let i = 0; i < codes.length; i++) result[i] = codes[i]
  return result
}

export function assemble(
  prepared: Prepared,
  flat: FlatTrees,
  outcome: Outcome,
  statistics: Partial<Training>,
  support: Support | undefined,
): Model {
  const { problem, table, summary } = prepared
  const { variables, products, response, options } = problem
  const inputCount = variables.length - products.length
  const derived: Derived[] = [
    ...products.map((factors, k) => ({ kind: 'product' as const, name: variables[inputCount + k].name, factors })),
    ...flat.derived,
  ]

  const used = new Set(flat.splits.variable)
  const mark: Renumber = (variable) => {
    used.add(variable)
    return variable
  }
  renumberOutcome(outcome, mark)
  for (const variable of used) if (variable >= inputCount) renumberDerived(derived[variable - inputCount], mark)
  const kept = [...used].sort((a, b) => a - b)
  const positions = new Map(kept.map((variable, position) => [variable, position]))
  const to: Renumber = (variable) => positions.get(variable) as number

  const sources = kept.filter((v) => v < inputCount).map((v) => variables[v])
  const inputs = sources.map((variable) => inputOf(variable, problem.rows))
  const read = new Set(inputs.map((input) => input.name))
  const { family, leaves, ...rest } = renumberOutcome(outcome, to)
  const { boosting, trees, leafWeights } = flat
  const splits = { ...flat.splits, variable: flat.splits.variable.map(to) }
  const packs =
    !!boosting ||
    !!options.maxSize ||
    (!!options.ensemble && trees.reduce((total, tree) => total + tree.length, 0) > MOST_PLAIN_NODES)
  const model = {
    family,
    target:
      definitionOf(problem).roles.response === 'arm'
        ? variables[problem.treatment as number].name
        : response.names.join(', '),
    inputs,
    derived: kept.slice(inputs.length).map((v) => renumberDerived(derived[v - inputCount], to)),
    ignored: table.columns.map(({ name }) => name).filter((name) => !read.has(name)),
    missingCodes: table.missingCodes,
    ...(options.ensemble && { ensemble: options.ensemble }),
    ...rest,
    ...(packs
      ? packTrees(trees, splits, leaves, leafWeights)
      : { splits, leaves, ...(leafWeights && { leafWeights }), trees: trees.map(plainArray) }),
    ...(boosting && { boosting }),
    ...(support && { support }),
  } as Model
  const profile = profileFor(model, sources, prepared)
  return { ...formatNeeded(model), ...model, ...(profile && { profile }), training: { ...summary, ...statistics } }
}
