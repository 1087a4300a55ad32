/** Defaults that depend on the family and the data, and the rules of growth that follow from the options. */

import { hasClasses } from '../../families/definition.js'
import { definitionOf } from '../../families/index.js'
import type { GivenOptions, Options } from '../../options/training.js'
import type { Draft, Problem } from '../../problem/problem.js'
import type { GrowthRules } from '../../tree/rules.js'
import { boostingDefaults, usualSizes } from './sizes.js'

export function withDefaults(draft: Draft, given: GivenOptions): Problem {
  const { family, treatment, response } = draft
  const { ensemble, nodeModel } = draft.options
  const definition = definitionOf(draft)
  const forest = ensemble === 'forest'
  const boosted = ensemble === 'boosting'
  const subgroups = treatment !== undefined && definition.roles.subgroups
  const classes = hasClasses(definition)
  const sizes = usualSizes(draft)
  const classical = [given.se, given.seMethod, given.cvStatistic].some((value) => value !== undefined)
  const unfettered = given.subgroup === 'gs' || given.leaves !== undefined || given.prune === 'none'
  const options = {
    splits: forest ? 'univariate-only' : ensemble ? 'no-linear' : 'univariate-first',
    seOf: classical ? 'loss' : 'difference',
    ...(!forest && { prune: 'cv' }),
    ...(ensemble && { trees: forest ? 500 : 100 }),
    ...(subgroups && { subgroup: 'gi', subgroupAlpha: unfettered ? 1 : 0.05 }),
    ...sizes,
    ...definition.defaults(draft, sizes.minNode, given),
    ...(forest && sizes),
    ...(boosted && boostingDefaults(draft)),
    ...draft.options,
    family,
  } satisfies Options
  // What is recorded must be accepted when it is passed back in.
  if (options.prune === 'cv' && !boosted) options.folds ??= ensemble ? 5 : 10
  const idle: Partial<Options> = {
    ...(options.prune !== 'cv' && { seOf: undefined }),
    ...((nodeModel !== 'constant' || forest || options.prune === 'none') && { pruneLoss: undefined }),
    ...(boosted && { splits: undefined, seOf: undefined, pruneLoss: undefined, maxDepth: draft.options.maxDepth }),
  }

  const singly =
    options.splits === 'univariate-only' || subgroups || nodeModel === 'kaplan-meier' || !definition.growth.pairs
  const projects = definition.roles.response === 'class' && nodeModel === 'constant'
  const local = nodeModel === 'kernel' || nodeModel === 'neighbor'
  const rules: GrowthRules = {
    minNode: options.minNode,
    maxDepth: options.maxDepth,
    grouping: options.grouping !== 'guide' ? options.grouping : classes ? 'moments' : 'quartiles',
    finePairs: classes,
    discountsGains: options.pruneGain === 'tested' && !forest,
    weight: response.weighted && options.testWeights === 'use' ? response.weight : undefined,
    pairs: singly ? 'never' : options.bivariate ? 'first' : local ? 'dominant' : 'fallback',
    linear:
      options.splits === 'linear-first'
        ? 'first'
        : projects && options.splits === 'univariate-first'
          ? 'fallback'
          : 'never',
    mainLevel: 0.05,
    stopLevel: subgroups ? (options.subgroupAlpha ?? 1) : 1,
    pairLevel: 0.05,
    runOff: forest || treatment !== undefined ? 1 : options.runOff,
    regressorFactor: 1,
    mtry: options.mtry,
    randomMissing: options.randomMissing,
    rootRank: options.rootRank,
    splitFraction: options.splitFraction,
    splitPoints: options.splitPoints,
    arms: treatment === undefined ? undefined : { variable: treatment, least: options.minArm },
  }
  const costly = definition.growth.costly || nodeModel !== 'constant' || subgroups
  return { ...draft, options: { ...options, ...idle }, rules, costly }
}
