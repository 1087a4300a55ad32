/** Defaults that depend on the family and the data, and the rules of growth that follow from the options. */
import type { GrowthRules } from '../tree/family.js'
import { hasLinearLeaves } from './applicability.js'
import type { Problem } from './problem.js'

type Draft = Omit<Problem, 'rules'>

function usualMinNode({ family, options, rows, treatment, response }: Draft): number {
  const n = rows.length
  if (options.ensemble === 'forest') return family === 'classification' ? 1 : 2
  if (options.nodeModel === 'kernel' || options.nodeModel === 'neighbor' || options.splits === 'linear-first')
    return Math.max(10, Math.floor(n / 200))
  const plain =
    ['classification', 'least-squares', 'quantile', 'survival'].includes(family) &&
    treatment === undefined &&
    !hasLinearLeaves(options)
  // Many classes need many leaves, which GUIDE's N/200 would forbid.
  return plain
    ? Math.max(2, Math.floor(n / Math.max(200, 5 * response.classes.length ** 2)))
    : Math.max(10, Math.floor(n / 20))
}

function usualMtry({ family, variables }: Draft): number {
  const count = variables.filter((variable) => variable.splits).length
  return Math.max(1, family === 'classification' ? Math.round(0.75 * Math.sqrt(count)) : Math.ceil(count / 2))
}

export function withDefaults(draft: Draft): Problem {
  const { family, treatment, response } = draft
  const options = { ...draft.options, family }
  const { ensemble, nodeModel } = options
  const subgroups = treatment !== undefined && family !== 'propensity'
  const classes = family === 'classification' || family === 'propensity'
  options.minNode ??= usualMinNode(draft)
  options.maxDepth ??= ensemble === 'forest' ? 50 : 30
  options.splits ??= ensemble === 'forest' ? 'univariate-only' : ensemble ? 'no-linear' : 'univariate-first'
  if (ensemble) options.trees ??= ensemble === 'forest' ? 500 : 100
  if (ensemble !== 'forest') options.prune ??= 'cv'
  if (ensemble === 'forest') options.mtry ??= usualMtry(draft)
  if (options.prune === 'cv') options.folds ??= ensemble ? 5 : 10
  if (subgroups) options.subgroup ??= 'gi'
  if (family === 'quantile') options.quantiles ??= [0.5]

  // Summed statistics have no reference distribution for pairs, so those families test variables singly.
  const singly =
    options.splits === 'univariate-only' || subgroups || family === 'multiresponse' || family === 'longitudinal'
  const projects = family === 'classification' && nodeModel === 'constant'
  const local = nodeModel === 'kernel' || nodeModel === 'neighbor'
  const rules: GrowthRules = {
    minNode: options.minNode,
    maxDepth: options.maxDepth,
    grouping: options.grouping === 'ranks' ? 'ranks' : classes ? 'moments' : 'quartiles',
    finePairs: classes,
    weight: response.weighted && options.testWeights === 'use' ? response.weight : undefined,
    pairs: singly ? 'never' : options.bivariate ? 'first' : local ? 'dominant' : 'fallback',
    linear:
      options.splits === 'linear-first'
        ? 'first'
        : projects && options.splits === 'univariate-first'
          ? 'fallback'
          : 'never',
    mainLevel: 0.05,
    pairLevel: 0.05,
    regressorFactor: 1,
    mtry: options.mtry,
    randomMissing: options.randomMissing,
    splitFraction: options.splitFraction,
    splitPoints: options.splitPoints,
    arms: treatment === undefined ? undefined : { variable: treatment, least: options.minArm },
  }
  return { ...draft, options, rules }
}
