/** What a fitted model shows. */
import { quote } from '../../../shared/errors.js'
import type { Finding, NodeSummary, Training } from '../../../shared/training.js'
import { statedP } from '../../format.js'
import { effectiveEvents } from '../../problem/information.js'
import type { Problem } from '../../problem/problem.js'
import type { Intervals } from '../validation/measure-intervals.js'
import { skillOf } from '../validation/skill.js'

function rootOnly(
  { options, rules, rows, variables, treatment }: Problem,
  { nodes, pruning = [], heterogeneity, balance }: Training,
): Finding | undefined {
  if (nodes?.length !== 1 || options.leaves === 1 || options.maxDepth === 0) return undefined
  if (balance && options.prune === 'balance') return undefined
  const meaning =
    treatment !== undefined
      ? 'one treatment effect is given for every row'
      : options.nodeModel === 'constant'
        ? 'every row gets the same prediction'
        : "one leaf's model serves every row"
  const say = (seen: string, cure: string): Finding => ({
    code: 'root_only',
    node: 1,
    message: `${seen}, so ${meaning}; ${cure}`,
  })
  if (
    !variables.some(({ splits, size, values }) => splits && (size > 1 || (size === 1 && values.includes(Number.NaN))))
  )
    return say('no column that may split varies', 'check the roles, and the columns that were left out')
  if (nodes[0].loss === 0) return say('the root already fits every training row', 'check --target')
  if (heterogeneity && heterogeneity.p >= rules.stopLevel)
    return say(
      `there is no evidence of subgroups (${statedP(heterogeneity.p, 2)}, allowing for the search)`,
      '--leaves 2 shows the likeliest pair, which may well be chance',
    )
  if (pruning.length > 1) {
    const tree = `--leaves ${pruning[pruning.length - 2].leaves} shows the smallest tree that was rejected`
    return say(
      `the tree was pruned to its root: ${options.leaves ? `no larger subtree has at most ${options.leaves} leaves` : 'no split clearly helped on held-out rows'}`,
      `${tree}, and the importance command tests whether any variable matters`,
    )
  }
  return say(
    `no split of the ${rows.length} rows both improves the fit and leaves enough on each side`,
    `try a --min-node under ${Math.max(2, rules.minNode)}${options.minEvents ? ' or a smaller --min-events' : ''}, or more rows`,
  )
}

function classesNeverPredicted(
  { response: { classes } }: Problem,
  { confusion, nodes }: Training,
): Finding | undefined {
  if (classes.length === 0 || !confusion || nodes?.length === 1) return undefined
  const predicted = classes.filter((_, j) => confusion[j].some((count) => count > 0))
  if (predicted.length !== 1 || classes.length === 1) return undefined
  return {
    code: 'one_class_predicted',
    message: `${quote(predicted[0])} is the likeliest class for every training row, so it is always the prediction, though the probabilities differ; use those, or give --costs or --priors equal to have rarer classes predicted`,
  }
}

function unsupportedSubgroups({ options }: Problem, { nodes = [], heterogeneity }: Training): Finding | undefined {
  if (nodes.length < 2 || !heterogeneity || heterogeneity.p < Math.min(0.05, options.subgroupAlpha ?? 1))
    return undefined
  return {
    code: 'subgroups_unsupported',
    message: `the data do not show that the treatment's effect varies (${statedP(heterogeneity.p, 2)}, allowing for the search), so the leaves' effects may differ by chance; --subgroup gi --subgroup-alpha 0.05 keeps only splits that are supported`,
  }
}

/** On pure noise, a held-out share explained rarely passes this over the number of events. */
const BY_CHANCE = 12

/** A tree that was pruned to its root has `root_only` in its place, and a treatment has a test of its own. */
function noSignal(problem: Problem, { heldOut, nodes }: Training): Finding | undefined {
  const { treatment, options, design } = problem
  const skill = skillOf(heldOut)
  if (!skill || skill.low > skill.chance || treatment !== undefined || nodes?.length === 1) return undefined
  // A few wild responses make the interval wide, although the signal is plain.
  if (skill.chance === 0 && !design.order && skill.value > BY_CHANCE / effectiveEvents(problem)) return undefined
  // Where hazards cross, a model can predict well and still rank no better than chance.
  const { nullIntegratedBrier = 0, intervals } = heldOut as { nullIntegratedBrier?: number; intervals?: Intervals }
  if ((intervals?.integratedBrier?.[1] ?? 1) < nullIntegratedBrier) return undefined
  const rows = options.order === undefined ? 'held-out' : 'later'
  const cure = 'the importance command tests whether any variable matters'
  return {
    code: 'no_signal',
    message:
      skill.value - skill.chance > 0.05
        ? `there are too few ${rows} rows to show that the model does better than one with no predictors, so differences between its predictions may be chance; ${cure}`
        : `on ${rows} rows the model does little or no better than one with no predictors, so differences between its predictions may be chance; ${cure}`,
  }
}

function overconfident({ options: { ensemble, trees } }: Problem, { heldOut = {} }: Training): Finding | undefined {
  const calibrationSlope = heldOut.calibrationSlope as number | undefined
  // A few trees are too noisy out of bag to be judged by.
  if (ensemble !== 'forest' || !((calibrationSlope ?? 1) < 0.5) || (trees ?? 0) < 100) return undefined
  return {
    code: 'overconfident',
    message: `on held-out rows the forest's predictions are far too extreme (calibration slope ${calibrationSlope?.toFixed(2)}); try a larger --min-node, or --ensemble boosting`,
  }
}

const CAUTIONS: Record<NonNullable<NodeSummary['cautions']>[number], string> = {
  arm_without_events:
    'an arm has no event, or nothing else, so its effect is not estimable; predictions move that arm by half an event. A larger --min-node makes such leaves rarer',
  separation:
    "a regressor marks off rows with no event, or nothing else, so its coefficient has no finite estimate; Firth's penalty gives it one, whose size is uncertain. A larger --min-node may avoid it",
  regressors_dropped:
    'the regressors order the times perfectly, so this leaf alone does without them; try a larger --min-node, or --node-model polynomial',
}

const leafCautions = ({ nodes = [] }: Training): Finding[] =>
  nodes.flatMap(({ id, variable, cautions = [] }) =>
    variable === undefined
      ? cautions.map((code) => ({ code, node: id, message: `in leaf ${id} ${CAUTIONS[code]}` }))
      : [],
  )

export function fitFindings(problem: Problem, training: Training): Finding[] {
  return [
    rootOnly(problem, training),
    classesNeverPredicted(problem, training),
    unsupportedSubgroups(problem, training),
    noSignal(problem, training) ?? overconfident(problem, training),
    ...leafCautions(training),
  ].filter((finding) => finding !== undefined)
}
