import { InputError, quote } from '../../../shared/errors.js'
import { levelFinder } from '../../../shared/notation/levels.js'
import type { Diagnostic } from '../../../shared/training.js'
import { asCategorical, type CategoricalColumn } from '../../data/table.js'
import { formatShare } from '../../format.js'
import { LIMITS } from '../../limits.js'
import type { Options } from '../../options/training.js'
import type { Frame } from '../../problem/frame.js'
import { inLevelOrder } from '../../problem/levels.js'
import type { Draft, Response } from '../../problem/problem.js'
import type { Roles } from '../../problem/roles.js'
import { categoricalVariable } from '../../problem/variables.js'
import { sharedInts } from '../../stats/memory.js'
import { auc, weightedMean } from '../../stats/metrics.js'
import { mean, sum } from '../../stats/order.js'
import { logisticRegression } from '../../stats/regression/glm.js'
import { classShares } from '../../tree/view/nodes.js'
import { type Definition, EVERY_ENSEMBLE } from '../definition.js'
import { classDiagnostics } from '../diagnostics.js'
import { areWeighted, type Case, calibrationSlope, rowsIn, weightsOf } from '../measures.js'
import { known as knownOutcomes, type Quantity } from '../quantities.js'

/** A class with fewer rows than this cannot earn a leaf in cross-validation, so it does not shrink the leaves. */
const FEWEST_TO_FIND = 10

export function readClasses(frame: Frame, roles: Roles, options: Options): Pick<Response, 'labels' | 'classes'> {
  const [target] = roles.having('d')
  const column = frame.whole(asCategorical(target, frame.table.rowCount)) as CategoricalColumn
  frame.omit('no response', (row) => column.codes[row] < 0)
  const { values, levels: classes } = categoricalVariable(
    inLevelOrder(column, options),
    frame.trainingRows(),
    false,
    false,
  )
  const count = classes.length
  if (count > LIMITS.classes) {
    throw new InputError(
      `${frame.table.source}: ${quote(target.name)} has ${count} classes, over the limit of ${LIMITS.classes}; group them, or fit a regression`,
    )
  }
  for (const [flag, given] of [
    ['--priors', options.priors],
    ['--costs', options.costs],
  ] as const) {
    if (!Array.isArray(given) || given.length === count) continue
    throw new InputError(
      `${flag} is for ${given.length} classes, but there are ${count}: ${classes.map(quote).join(', ')}; list them in that order`,
    )
  }
  const labels = sharedInts(frame.rowCount)
  for (let row = 0; row < labels.length; row++) labels[row] = values[row] >= 0 ? values[row] : -1
  return { labels, classes }
}

/** Many classes need many leaves, and a rare class small ones. */
function smallestLeaf({ rows, response: { classes, labels } }: Draft, usual: number): number {
  const counts = new Int32Array(classes.length)
  for (let i = 0; i < rows.length; i++) counts[labels[rows[i]]]++
  const rarest = Math.min(rows.length, ...counts.filter((count) => count >= FEWEST_TO_FIND))
  return Math.max(2, Math.floor(Math.min(usual, rows.length / (5 * classes.length ** 2), rarest / 8)))
}

/** A probability of zero for what happened is raised to this, to keep the log loss finite. */
const LEAST_PROBABILITY = 1e-15

function labelsOf(known: string[], cases: Case[]): string[] {
  const find = levelFinder(known)
  return cases.map(({ observed }) => known[find(String(observed[0])) ?? -1] ?? String(observed[0]))
}

/** The chance of the class that is named; or else of the second of two classes, or of each of more. */
export function classChances({ classes }: { classes: string[] }, _: Case[], event?: string): Quantity[] {
  const find = levelFinder(classes)
  const named = event === undefined ? undefined : classes[find(event) ?? -1]
  if (event !== undefined && named === undefined)
    throw new InputError(
      `--event ${quote(event)} is not a class of this model, whose classes are ${classes.slice(0, 12).map(quote).join(', ')}`,
      'invalid_option',
      'event',
    )
  return (named === undefined ? classes.slice(classes.length === 2 ? 1 : 0) : [named]).map((name) => ({
    name: { class: name },
    isRisk: true,
    predicted: ({ predicted }) => predicted.probabilities?.[name] ?? 0,
    happened: knownOutcomes(({ observed }) => +(classes[find(String(observed[0])) ?? -1] === name)),
  }))
}

export const diagnoseClasses = (model: { classes: string[] }, cases: Case[], event?: string): Diagnostic[] =>
  classDiagnostics(classChances(model, cases, event), cases)

export function classMeasures({ classes: known }: { classes: string[] }, cases: Case[]): object {
  const labels = labelsOf(known, cases)
  const classes = [...new Set([...known, ...labels])]
  const strangers = cases.filter((_, i) => !known.includes(labels[i]))
  if (2 * rowsIn(strangers) > rowsIn(cases) || classes.length > 2 * known.length + 10)
    throw new InputError(
      `${rowsIn(strangers)} of the ${rowsIn(cases)} observed labels, such as ${quote(classes[known.length])}, are unknown to the model, whose classes are ${known.slice(0, 12).map(quote).join(', ')}; correct their spelling, or check --target`,
    )
  const shares = cases.map(({ predicted }) =>
    classes.map((name, j) => (j < known.length ? (predicted.probabilities?.[name] ?? 0) : 0)),
  )
  const truths = labels.map((name) => classes.indexOf(name))
  const weights = weightsOf(cases)
  const [confusion, masses] = [0, 1].map(() => classes.map(() => classes.map(() => 0)))
  cases.forEach(({ predicted, count = 1 }, i) => {
    const named = classes.indexOf(predicted.prediction as string)
    confusion[named][truths[i]] += count
    masses[named][truths[i]] += weights[i]
  })
  const totals = classes.map((_, j) => sum(masses.map((row) => row[j])))
  const areas = classes
    .map((_, j) =>
      auc(
        shares.map((own) => own[j]),
        truths.map((truth) => truth === j),
        weights,
      ),
    )
    .filter((area) => area !== null)
  const squares = weightedMean(
    shares.map((own, i) => sum(own.map((share, j) => (share - Number(j === truths[i])) ** 2))),
    weights,
  )
  return {
    errorRate: 1 - sum(masses.map((row, j) => row[j])) / sum(totals),
    auc: areas.length > 0 ? mean(areas) : null,
    logLoss: -weightedMean(
      shares.map((own, i) => Math.log(Math.max(LEAST_PROBABILITY, own[truths[i]]))),
      weights,
    ),
    // Two classes make the same error twice, and by convention it is counted once.
    brier: classes.length === 2 ? squares / 2 : squares,
    // What always naming the commonest class would give.
    nullErrorRate: 1 - Math.max(...totals) / sum(totals),
    ...(classes.length === 2 && {
      calibrationSlope: calibrationSlope(
        shares.map(([no, yes]) => Math.log((yes + LEAST_PROBABILITY) / (no + LEAST_PROBABILITY))),
        truths,
        weights,
        logisticRegression,
      ),
    }),
    classes,
    confusion,
    ...(areWeighted(cases) && { weightedConfusion: masses }),
  }
}

export const classification: Definition<'classification' | 'propensity'> = {
  roles: { response: 'class', offset: false, subgroups: false, weights: true },
  implied: ({ having }, { priors, costs, nodeModel }) =>
    having('d')[0].kind === 'categorical' || !!(priors || costs) || nodeModel === 'kernel' || nodeModel === 'neighbor',
  nodeModels: ['neighbor', 'kernel'],
  growth: { pairs: true, smallLeaves: true, costly: false },
  leafSizes(draft, usual) {
    const { sizes, nodeModel, splits } = draft.options
    const adapts = sizes === 'adaptive' && nodeModel === 'constant' && splits !== 'linear-first'
    return { minNode: adapts ? smallestLeaf(draft, usual) : usual }
  },
  readResponse: readClasses,
  learner: async ({ options }) =>
    options.nodeModel === 'constant'
      ? (await import('./probabilities.js')).classificationLearner
      : (await import('./neighborhood.js')).neighborhoodLearner,
  ensembles: {
    kinds: EVERY_ENSEMBLE,
    loss: async (problem) => (await import('./loss.js')).classLoss(problem),
  },
  measure: classMeasures,
  quantities: classChances,
  diagnose: diagnoseClasses,
  words: { title: 'Classification', loss: 'misclassification cost', offer: 'a class' },
  phrases: ({ classes }, node) => [
    `${node.value} (${formatShare(classShares(node)[classes.indexOf(String(node.value))])})`,
    ...(node.fitVariables ? [`fitted on ${node.fitVariables.join(' and ')}`] : []),
  ],
  plot: ({ classes }) => ({ kind: 'shares', classes }),
}
