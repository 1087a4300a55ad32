/** Fills in each option's default, and gives the rules of growth that follow from the options. */

import { hasClasses } from '../../families/definition.js'
import { definitionOf } from '../../families/index.js'
import { isOfFamily, type Scoped, type Setting } from '../../options/scope.js'
import { type Options, trainingSpecs } from '../../options/training.js'
import type { Draft, Problem } from '../../problem/problem.js'
import type { GrowthRules } from '../../tree/rules.js'
import { sizesOf } from './sizes.js'

export function withDefaults(draft: Draft, setting: Setting): Problem {
  const { family, treatment, response } = draft
  const { ensemble, nodeModel } = draft.options
  const definition = definitionOf(draft)
  const forest = ensemble === 'forest'
  const boosted = ensemble === 'boosting'
  const subgroups = treatment !== undefined && definition.roles.subgroups
  const classes = hasClasses(definition)
  const sizes = sizesOf(draft, setting.given)
  const options = { ...draft.options, family }
  for (const [name, spec] of Object.entries<Scoped<unknown>>(trainingSpecs))
    if (spec.byDefault && isOfFamily(spec, family))
      (options as Record<string, unknown>)[name] ??= spec.byDefault({ ...setting, options }, sizes)
  // What is recorded must be accepted when it is passed back in.
  const idle: Partial<Options> = {
    ...(options.prune !== 'cv' && { seOf: undefined }),
    ...((nodeModel !== 'constant' || forest || options.prune === 'none') && { pruneLoss: undefined }),
    ...(boosted && { splits: undefined, seOf: undefined, pruneLoss: undefined }),
  }

  const singly =
    options.splits === 'univariate-only' || subgroups || nodeModel === 'kaplan-meier' || !definition.growth.pairs
  const projects = definition.roles.response === 'class' && nodeModel === 'constant'
  const local = nodeModel === 'kernel' || nodeModel === 'neighbor'
  const rules: GrowthRules = {
    minNode: options.minNode as number,
    maxDepth: options.maxDepth ?? sizes.maxDepth,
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
