/**
 * Runs numbered tasks on this thread and on workers. Each thread claims its next task from a shared counter, so this
 * one works from the first instant and a worker that starts late costs nothing. A dispatching pool would leave one core
 * idle while its workers load, which is much of a half-second job.
 */

import { InputError } from '../../shared/errors.js'
import { coreCount, nextTurn, startThread, type Thread } from '../host/index.js'
import type { Problem } from '../problem/problem.js'
import { sharedInts } from '../stats/memory.js'

/** Tasks × rows × variables. Below this, which takes about half a second, starting threads costs more than it saves. */
const WORTH_THREADS = 6e6

export interface Progress {
  stage: string
  done: number
  total: number
}

export interface Watchers {
  onProgress?(progress: Progress): void
  onWarning?(message: string): void
  signal?: AbortSignal
}

export interface Job<Setup, Result> {
  /** The key under which `thread.ts` finds the job. */
  stage: string
  start(problem: Problem, setup: Setup, signal?: AbortSignal): Promise<(index: number) => Promise<Result>>
}

export interface Assignment {
  stage: string
  problem: Problem
  setup: unknown
  count: number
  counter: Int32Array
  /** The worker sets this to 1 before it claims a task. Until then its failure loses nothing. */
  started: Int32Array
}

export type Report<Result> = { index: number; result: Result } | { refusal: ConstructorParameters<typeof InputError> }

export interface Run<Setup, Result> extends Watchers {
  setup: Setup
  count: number
  /** Receives the results in order, whichever thread made them. */
  consume(result: Result): void
  /** Whether the tasks not yet consumed can be abandoned. */
  enough?(): boolean
  /** Work for this thread alone, done while the workers start. */
  meanwhile?(): Promise<void>
}

function threadCount({ options, rows, variables, costly }: Problem, count: number): number {
  const work = count * rows.length * variables.length * (costly ? 50 : 1)
  return Math.min(count, options.threads ?? (work < WORTH_THREADS ? 1 : coreCount()))
}

export async function runJob<Setup, Result>(
  job: Job<Setup, Result>,
  problem: Problem,
  run: Run<Setup, Result>,
): Promise<void> {
  const { setup, count, signal } = run
  const counter = sharedInts(1)
  const waiting = new Map<number, Result>()
  let consumed = 0
  let failure: unknown
  let wake = (): void => {}

  const receive = (index: number, result: Result): void => {
    waiting.set(index, result)
    for (; waiting.has(consumed); waiting.delete(consumed++)) run.consume(waiting.get(consumed) as Result)
    run.onProgress?.({ stage: job.stage, done: consumed + waiting.size, total: count })
  }
  const inbox: Report<Result>[] = []
  const workers = new Set<Thread>()
  for (let more = threadCount(problem, count) - 1; more > 0; more--) {
    const started = sharedInts(1)
    const worker = startThread('thread.js', {
      stage: job.stage,
      problem,
      setup,
      count,
      counter,
      started,
    } satisfies Assignment)
    if (!worker) break
    workers.add(worker)
    worker
      .on('message', (report) => {
        inbox.push(report)
        wake()
      })
      .on('error', (error) => {
        if (Atomics.load(started, 0)) failure = error
      })
      .on('exit', () => {
        workers.delete(worker)
        wake()
      })
  }
  const drain = (): void => {
    for (const report of inbox.splice(0)) {
      if ('refusal' in report) throw new InputError(...report.refusal)
      receive(report.index, report.result)
    }
    if (failure) throw failure
    signal?.throwIfAborted()
  }
  const onAbort = (): void => wake()
  signal?.addEventListener('abort', onAbort)

  try {
    run.onProgress?.({ stage: job.stage, done: 0, total: count })
    await run.meanwhile?.()
    const task = await job.start(problem, setup, signal)
    for (let index = Atomics.add(counter, 0, 1); index < count && !run.enough?.(); index = Atomics.add(counter, 0, 1)) {
      receive(index, await task(index))
      await nextTurn()
      drain()
    }
    for (drain(); consumed < count && !run.enough?.(); drain()) {
      if (workers.size === 0)
        throw new Error(`a thread stopped before it finished its share of the ${job.stage}; try again with --threads 1`)
      await new Promise<void>((resolve) => {
        wake = resolve
      })
    }
  } finally {
    signal?.removeEventListener('abort', onAbort)
    for (const worker of workers) void worker.terminate()
  }
}
