/** Starts the threads that share a large sample's rounds, and is what they run. */
import { loadLoss } from '../../families/index.js'
import type { Columns } from '../../families/loss.js'
import { coreCount, startThread, type Thread } from '../../host/index.js'
import type { Problem } from '../../problem/problem.js'
import { Booster, type Plan } from './booster.js'
import { Crew, type Meeting, meetingOf, ROWS_PER_THREAD } from './crew.js'
import { type Axis, gridOf } from './grid.js'

/** Unless more are asked for. Every thread waits for the slowest at each node. */
const MOST_THREADS = 8

export interface Help {
  problem: Problem
  axes: Axis[]
  plan: Plan
  scores: Columns
  meeting: Meeting
  member: number
}

const isReady = (thread: Thread | undefined): Promise<boolean> =>
  new Promise((resolve) => {
    const fail = (): void => resolve(false)
    if (thread)
      thread
        .on('message', () => resolve(true))
        .on('error', fail)
        .on('exit', fail)
    else fail()
  })

/** Runs `work` with other threads sharing the booster's rounds, or alone where the sample is small or they cannot start. */
export async function withHelpers<Result>(booster: Booster, work: () => Promise<Result>): Promise<Result> {
  const { task, plan, scores } = booster
  const { problem, grid, loss } = task
  const wanted = problem.options.threads ?? Math.min(MOST_THREADS, coreCount())
  const size = Math.min(wanted, Math.floor(plan.sample.length / ROWS_PER_THREAD))
  // A step that is not made from sums needs all of a leaf's rows in one place.
  if (size < 2 || loss.step) return work()
  const meeting = meetingOf(size, grid.mostSums)
  const threads = Array.from({ length: size - 1 }, (_, k) =>
    startThread('thread.js', { problem, axes: grid.axes, plan, scores, meeting, member: k + 1 } satisfies Help),
  )
  try {
    if ((await Promise.all(threads.map(isReady))).every(Boolean)) booster.join(new Crew(meeting, 0))
    return await work()
  } finally {
    for (const thread of threads) void thread?.terminate()
  }
}

/** Follows the leader from round to round, until it ends this thread. */
export async function help({ problem, axes, plan, scores, meeting, member }: Help, ready: () => void): Promise<never> {
  const crew = new Crew(meeting, member)
  try {
    const loss = await loadLoss(problem)
    const grid = gridOf(problem, loss, axes, [crew.shareOf(plan.sample), crew.shareOf(plan.validation)])
    const booster = new Booster({ problem, loss, grid }, plan, scores)
    booster.join(crew)
    ready()
    for (;;) booster.round()
  } finally {
    crew.fail()
  }
}
