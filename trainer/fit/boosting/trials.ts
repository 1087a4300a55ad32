/** Chooses the number of rounds, for each depth, on held-out rows. */

import { leafTotal } from '../../../shared/ensembles/packing.js'
import type { Boosting } from '../../../shared/model.js'
import { loadLoss } from '../../families/index.js'
import type { Columns } from '../../families/loss.js'
import { pause } from '../../host/pause.js'
import { FORWARD_FOLDS } from '../../options/groups/growth.js'
import { assignFolds, splitFold } from '../../problem/design/folds.js'
import type { Problem } from '../../problem/problem.js'
import { indices, joined, sum } from '../../stats/order.js'
import { seededRandom } from '../../stats/random.js'
import type { Job } from '../jobs.js'
import type { FlatTrees } from '../model/flatten.js'
import { Booster, type Task } from './booster.js'
import { axesOf, gridOf } from './grid.js'
import { withHelpers } from './helpers.js'

/** Where classes are separable the loss shrinks for ever, so a gain must be this share of the first loss. */
const LEAST_GAIN = 5e-5
/** With this many rows, fitting again to take in the held-out tenth would double the time for next to no gain. */
const ROWS_TO_SPARE = 200_000

export type OnRound = (done: number) => void

export interface Boosted {
  flat: FlatTrees
  boosting: Boosting
  sample: Int32Array
  scores: Columns
}

export interface Trial {
  depth: number
  rounds: number
  /** The mean held-out loss after each round, from the first. */
  losses: number[]
  heldRows: Int32Array
  heldScores: Columns
  /** Where the held-out rows can be spared, the model of the rest. */
  boosted?: Boosted
}

export async function taskOf(problem: Problem, signal?: AbortSignal): Promise<Task> {
  const loss = await loadLoss(problem)
  return { problem, signal, loss, grid: gridOf(problem, loss, axesOf(problem), [problem.rows]) }
}

function firstRounds(booster: Booster, rounds: number, scores: Columns): Boosted {
  const {
    flattener: { flat },
    start,
    steps,
    leafRows,
  } = booster
  const trees = flat.trees.slice(0, rounds * start.length)
  const leaves = leafTotal(trees)
  const boosting = { start, steps: steps.slice(0, leaves), rows: leafRows.slice(0, leaves) }
  return { flat: { ...flat, trees }, boosting, sample: booster.plan.sample, scores }
}

export function boostAll(task: Task, depth: number, rounds: number, onRound: OnRound): Promise<Boosted> {
  const booster = new Booster(task, { sample: task.problem.rows, validation: new Int32Array(0), depth, stream: 0 })
  return withHelpers(booster, async () => {
    for (let round = 1; round <= rounds; round++) {
      await pause(task.signal)
      booster.round()
      onRound(round)
    }
    return firstRounds(booster, rounds, booster.scores)
  })
}

/** The folds go round by round together, until a fifth more rounds, and at least 40, have brought no gain. */
async function watch(boosters: Booster[], onRound?: OnRound): Promise<Trial> {
  const [{ task, plan, start }] = boosters
  const { rows, options, rowCount, design } = task.problem
  const heldLosses = boosters.map((booster) => task.loss.on(booster.plan.validation))
  const heldRows = joined(boosters.map((booster) => booster.plan.validation)).sort()
  const heldScores = start.map(() => new Float64Array(rowCount))
  const losses: number[] = []
  let rounds = 1
  while (losses.length < Math.min(options.trees as number, rounds + Math.max(40, rounds / 5))) {
    for (const booster of boosters) await pause(task.signal).then(() => booster.round())
    losses.push(sum(boosters.map(({ scores }, fold) => heldLosses[fold].total(scores))) / heldRows.length)
    onRound?.(losses.length)
    if (losses.length > 1 && !(losses[losses.length - 1] < losses[rounds - 1] - LEAST_GAIN * losses[0])) continue
    rounds = losses.length
    for (const booster of boosters) {
      const held = booster.plan.validation
      booster.scores.forEach((scores, k) => {
        if (!options.folds) heldScores[k].set(scores)
        else for (let i = 0; i < held.length; i++) heldScores[k][held[i]] = scores[held[i]]
      })
    }
  }
  const kept = !options.folds && !design.order && rows.length >= ROWS_TO_SPARE
  const boosted = kept ? firstRounds(boosters[0], rounds, heldScores) : undefined
  return { depth: plan.depth, rounds, losses, heldRows, heldScores, boosted }
}

/** Depths that are tried side by side have no `onRound`, and no threads to spare. */
export async function tryDepth(task: Task, depth: number, onRound?: OnRound): Promise<Trial | undefined> {
  const { rows, options, design } = task.problem
  const most = options.folds ?? (design.order ? FORWARD_FOLDS : 10)
  const folds = assignFolds(rows, design, most, seededRandom(options.seed, 'folds'))
  if (folds.count === 0) return undefined
  // A single held-out sample is any one fold, or of rows in order of time, the latest.
  const used = options.folds ? [...indices(folds.count)] : [design.order ? folds.count - 1 : 0]
  const boosters = used.map((fold) => {
    const { kept, held } = splitFold(rows, folds, fold)
    return new Booster(task, { sample: kept, validation: held, depth, stream: fold + 1 })
  })
  const run = (): Promise<Trial> => watch(boosters, onRound)
  return onRound && boosters.length === 1 ? withHelpers(boosters[0], run) : run()
}

export const trialsJob: Job<number[], Trial | undefined> = {
  stage: 'depths',
  async start(problem, depths, signal) {
    const task = await taskOf(problem, signal)
    return (index) => tryDepth(task, depths[index])
  },
}
