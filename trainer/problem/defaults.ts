/** Defaults that depend on the family and the data, and the rules of growth that follow from the options. */

import type { GivenOptions } from '../options/training.js'
import type { GrowthRules } from '../tree/family.js'
import type { Draft, Problem } from './problem.js'
import { usualSizes } from './sizes.js'

export function withDefaults(draft: Draft, given: GivenOptions): Problem {
  const { family, treatment, response } = draft
  const options = { ...draft.options, family }
  const { ensemble, nodeModel } = options
  const subgroups = treatment !== undefined && family !== 'propensity'
  const classes = family === 'classification' || family === 'propensity'
  const usual = usualSizes(draft)
  options.minNode ??= usual.minNode
  options.maxDepth ??= usual.maxDepth
  if (family === 'survival') options.minEvents ??= usual.minEvents
  options.splits ??= ensemble === 'forest' ? 'univariate-only' : ensemble ? 'no-linear' : 'univariate-first'
  if (ensemble) options.trees ??= ensemble === 'forest' ? 500 : 100
  if (ensemble !== 'forest') options.prune ??= 'cv'
  if (ensemble === 'forest') options.mtry ??= Math.max(1, usual.mtry)
  if (options.prune === 'cv') options.folds ??= ensemble ? 5 : 10
  const classical =
    family === 'lms' || [given.se, given.seMethod, given.cvStatistic].some((value) => value !== undefined)
  if (options.prune === 'cv') options.seOf ??= classical ? 'loss' : 'difference'
  else options.seOf = undefined
  if (family === 'classification' && nodeModel === 'constant' && options.prune && options.prune !== 'none')
    options.pruneLoss ??= options.costs ? 'cost' : 'brier'
  else options.pruneLoss = undefined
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
    discountsGains: options.pruneGain === 'tested' && ensemble !== 'forest',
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
