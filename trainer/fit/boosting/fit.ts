/** Boosted trees: the depth and rounds that held-out rows favour, as a model. */
import { leafOfScores, withinRange } from '../../../shared/ensembles/boosted.js'
import { clamp } from '../../../shared/leaves/line.js'
import type { Model, Outcome } from '../../../shared/model.js'
import type { Training } from '../../../shared/training.js'
import { effectiveEvents } from '../../problem/information.js'
import type { Problem } from '../../problem/problem.js'
import { runJob, type Watchers } from '../jobs.js'
import { assemble } from '../model/assemble.js'
import { sizeFinding, sizeShare, tooSmall, withFinding } from '../model/size.js'
import type { Prepared } from '../prepare/prepare.js'
import { meanSupport, statisticsOf } from '../validation/ensemble.js'
import type { Task } from './booster.js'
import { boostAll, type OnRound, type Trial, taskOf, trialsJob, tryDepth } from './trials.js'

/** The depths that are tried first. One more is tried beyond whichever does better. */
const DEPTHS = [4, 2]
const DEEPEST = 7
/**
 * Trees of one split need many rounds, and with more events than this seldom do better. With weights they are not tried:
 * a weighted loss can prefer them although a stratum of light rows then gets the heavy rows' effects.
 */
const MOST_EVENTS_FOR_STUMPS = 600
/** Scores times variables, beyond which trying several depths takes too long. */
const MOST_CELLS = 1e6
const CURVE_POINTS = 100

/** Where depths are not tried: from 2 with up to 100 events, to 6 with 1,600. */
const usualDepth = (problem: Problem): number => clamp(Math.round(Math.log2(effectiveEvents(problem) / 25)), 2, 6)

function depthsOf({ problem, loss, grid }: Task): number[] {
  const { options, rows } = problem
  if (options.maxDepth !== undefined) return [options.maxDepth]
  const cells = rows.length * loss.outputs * grid.axes.length * (options.folds ?? 1)
  return options.prune === 'none' || cells > MOST_CELLS ? [usualDepth(problem)] : DEPTHS
}

const lossOf = ({ losses, rounds }: Trial): number => losses[rounds - 1]

async function bestTrial(task: Task, onRound: OnRound, watchers: Watchers): Promise<Trial | undefined> {
  const { problem } = task
  const depths = depthsOf(task)
  if (problem.options.prune === 'none') return undefined
  if (depths.length === 1) return tryDepth(task, depths[0], onRound)
  let best: Trial | undefined
  const consume = (trial: Trial | undefined): void => {
    if (trial && !(best && lossOf(best) < lossOf(trial))) best = trial
  }
  await runJob(trialsJob, { ...problem, costly: true }, { setup: depths, count: depths.length, consume, ...watchers })
  if (best?.depth === DEPTHS[0]) consume(await tryDepth(task, DEEPEST, onRound))
  else if (!problem.design.weight && effectiveEvents(problem) <= MOST_EVENTS_FOR_STUMPS)
    consume(await tryDepth(task, 1, onRound))
  return best
}

function learningOf(trial: Trial): Training['learning'] {
  const { depth, rounds, losses } = trial
  const stride = Math.ceil(losses.length / CURVE_POINTS)
  const curve = losses.flatMap((loss, k): [number, number][] =>
    k % stride === 0 || k === rounds - 1 || k === losses.length - 1 ? [[k + 1, loss]] : [],
  )
  return { depth, rounds, loss: lossOf(trial), curve }
}

async function boost(prepared: Prepared, problem: Problem, watchers: Watchers): Promise<Model> {
  const task = await taskOf(problem, watchers.signal)
  const { loss } = task
  const { range } = loss
  const most = problem.options.trees as number
  const reporter = (total: number) => (done: number) => watchers.onProgress?.({ stage: 'rounds', done, total })
  const trial = await bestTrial(task, reporter(most), watchers)
  const rounds = trial?.rounds ?? most
  const { flat, boosting, sample, scores } =
    trial?.boosted ?? (await boostAll(task, trial?.depth ?? depthsOf(task)[0], rounds, reporter(rounds)))
  reporter(most)(most)

  const { outcome: bare, shift = trial && loss.calibrate?.(trial.heldRows, trial.heldScores) } = loss
    .on(sample)
    .settle(scores)
  const shifted = (own: number[]): number[] => own.map((score, k) => score + (shift?.[k] ?? 0))
  const start = shifted(boosting.start)
  const outcome = { ...bare, leaves: [leafOfScores(bare, start)] } as Outcome
  const held = trial && {
    rows: trial.heldRows,
    leafAt: (row: number) =>
      leafOfScores(outcome, withinRange(shifted(trial.heldScores.map((own) => own[row])), range)),
  }
  const { oobLoss: _, ...statistics } = held ? statisticsOf(problem, outcome, held) : {}
  const assessed = loss.assess?.(trial?.heldRows ?? sample, trial?.heldScores ?? scores)
  const training = { ...statistics, ...assessed, ...(trial && { learning: learningOf(trial) }) }
  return assemble(
    prepared,
    { ...flat, boosting: { ...boosting, start, ...(range && { range }) } },
    outcome,
    training,
    held && meanSupport(problem, held),
  )
}

/** Too large a model is grown again with fewer rounds and longer steps, which does better than cutting it short. */
export async function fitBoosting(prepared: Prepared, watchers: Watchers): Promise<Model> {
  let { problem } = prepared
  const whole = await boost(prepared, problem, watchers)
  const { maxSize } = problem.options
  let model = whole
  for (let share = maxSize ? sizeShare(model, maxSize) : 0; share > 1; share = sizeShare(model, maxSize as number)) {
    const rounds = model.trees.length / (model.boosting?.start.length as number)
    if (rounds === 1) throw tooSmall(model, maxSize as number)
    const trees = Math.max(1, Math.floor((0.97 * rounds) / share))
    const rate = problem.options.learningRate as number
    const learningRate = Math.max(rate, Math.min(0.4, (rate * rounds) / trees))
    problem = { ...problem, options: { ...problem.options, trees, learningRate } }
    model = await boost(prepared, problem, watchers)
  }
  return model === whole
    ? model
    : withFinding(model, sizeFinding(model, whole.trees.length, whole.training?.learning?.loss))
}
