/** Chooses the number of rounds, for each depth, on held-out rows. */

import { leafTotal } from '../../../shared/ensembles/packing.js'
import type { Boosting } from '../../../shared/model.js'
import { loadLoss } from '../../families/index.js'
import type { Columns } from '../../families/loss.js'
import { pause } from '../../host/pause.js'
import { assignFolds, splitFold } from '../../problem/design/folds.js'
import type { Problem } from '../../problem/problem.js'
import { seededRandom } from '../../stats/random.js'
import type { Job } from '../jobs.js'
import type { FlatTrees } from '../model/flatten.js'
import { Booster, type Task } from './booster.js'
import { gridOf } from './grid.js'

/** Where classes are separable the loss shrinks for ever, so a gain must be this share of the first loss. */
const LEAST_GAIN = 5e-5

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
  /** Where one sample was held out, the model of the rest. */
  boosted?: Boosted
}

export async function taskOf(problem: Problem, signal?: AbortSignal): Promise<Task> {
  const loss = await loadLoss(problem)
  return { problem, signal, loss, grid: gridOf(problem, loss, problem.rules.maxDepth) }
}

function firstRounds(booster: Booster, rounds: number, sample: Int32Array, scores: Columns): Boosted {
  const {
    flattener: { flat },
    start,
    steps,
    leafRows,
  } = booster
  const trees = flat.trees.slice(0, rounds * start.length)
  const leaves = leafTotal(trees)
  const boosting = { start, steps: steps.slice(0, leaves), rows: leafRows.slice(0, leaves) }
  return { flat: { ...flat, trees }, boosting, sample, scores }
}

export async function boostAll(task: Task, depth: number, rounds: number, onRound: OnRound): Promise<Boosted> {
  const { rows, options } = task.problem
  const booster = new Booster(task, rows, new Int32Array(0), depth, seededRandom(options.seed, 'tree'))
  for (let round = 1; round <= rounds; round++) {
    await pause(task.signal)
    booster.round()
    onRound(round)
  }
  return firstRounds(booster, rounds, rows, booster.scores)
}

/** The folds go round by round together, until a fifth more rounds, and at least 40, have brought no gain. */
export async function tryDepth(task: Task, depth: number, onRound?: OnRound): Promise<Trial | undefined> {
  const { problem, loss } = task
  const { rows, options } = problem
  const { count, foldOf } = assignFolds(rows, problem.design, options.folds ?? 10, seededRandom(options.seed, 'folds'))
  if (count < 2) return undefined
  const folds = Array.from({ length: options.folds ? count : 1 }, (_, fold) => {
    const { kept, held } = splitFold(rows, foldOf, fold)
    const booster = new Booster(task, kept, held, depth, seededRandom(options.seed, 'tree', fold + 1))
    return { kept, held, booster, heldLoss: loss.on(held) }
  })
  const heldRows = options.folds ? rows : folds[0].held
  const heldScores = folds[0].booster.start.map(() => new Float64Array(problem.rowCount))
  const losses: number[] = []
  let rounds = 1
  while (losses.length < Math.min(options.trees as number, rounds + Math.max(40, rounds / 5))) {
    for (const { booster } of folds) await pause(task.signal).then(() => booster.round())
    losses.push(
      folds.reduce((total, { booster, heldLoss }) => total + heldLoss.total(booster.scores), 0) / heldRows.length,
    )
    onRound?.(losses.length)
    if (losses.length > 1 && !(losses[losses.length - 1] < losses[rounds - 1] - LEAST_GAIN * losses[0])) continue
    rounds = losses.length
    for (const { booster, held } of folds) {
      booster.scores.forEach((scores, k) => {
        if (!options.folds) heldScores[k].set(scores)
        else for (let i = 0; i < held.length; i++) heldScores[k][held[i]] = scores[held[i]]
      })
    }
  }
  const boosted = options.folds ? undefined : firstRounds(folds[0].booster, rounds, folds[0].kept, heldScores)
  return { depth, rounds, losses, heldRows, heldScores, boosted }
}

export const trialsJob: Job<number[], Trial | undefined> = {
  stage: 'depths',
  async start(problem, depths, signal) {
    const task = await taskOf(problem, signal)
    return (index) => tryDepth(task, depths[index])
  },
}
