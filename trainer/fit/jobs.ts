/**
 * Runs numbered tasks on this thread and on workers. Each thread claims its next task from a shared counter, so this
 * one works from the first instant and a worker that starts late costs nothing. A dispatching pool would leave one core
 * idle while its workers load, which is much of a half-second job.
 */
import { availableParallelism } from 'node:os'
import { setImmediate as pause } from 'node:timers/promises'
import { Worker } from 'node:worker_threads'
import { InputError } from '../../shared/errors.js'
import type { Problem } from '../problem/problem.js'
import { sharedInts } from '../stats/memory.js'

/** Visits of a row's variable, about half a second's worth, below which starting threads does not pay. */
const WORTH_THREADS = 6e6

export interface Progress {
  stage: string
  done: number
  total: number
}

export interface Watchers {
  onProgress?(progress: Progress): void
  onWarning?(message: string): void
}

export interface Job<Setup, Result> {
  /** The key under which `worker.ts` knows `start`. */
  stage: string
  start(problem: Problem, setup: Setup): Promise<(index: number) => Result>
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

export type Report<Result> = { index: number; result: Result } | { refusal: string }

export interface Run<Setup, Result> {
  setup: Setup
  count: number
  /** Receives the results in order, whichever thread made them. */
  consume(result: Result): void
  /** Whether the tasks not yet consumed can be abandoned. */
  enough?(): boolean
  /** Work for this thread alone, done while the workers start. */
  meanwhile?(): void
  onProgress?(progress: Progress): void
}

function threadCount({ options, rows, variables, costly }: Problem, count: number): number {
  const work = count * rows.length * variables.length * (costly ? 50 : 1)
  return Math.min(count, options.threads ?? (work < WORTH_THREADS ? 1 : availableParallelism()))
}

/** Undefined where threads cannot be had, as in a bundled program or a sandbox. This thread then does all the work. */
function startWorker(workerData: Assignment): Worker | undefined {
  try {
    return new Worker(new URL('./thread.js', import.meta.url), {
      workerData,
      execArgv: [],
      resourceLimits: { codeRangeSizeMb: 32 },
    })
  } catch (error) {
    if ((error as Error).name === 'DataCloneError') throw error
    return undefined
  }
}

export async function runJob<Setup, Result>(
  job: Job<Setup, Result>,
  problem: Problem,
  run: Run<Setup, Result>,
): Promise<void> {
  const { setup, count } = run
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
  const workers = new Set<Worker>()
  for (let more = threadCount(problem, count) - 1; more > 0; more--) {
    const started = sharedInts(1)
    const worker = startWorker({ stage: job.stage, problem, setup, count, counter, started })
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
      if ('refusal' in report) throw new InputError(report.refusal)
      receive(report.index, report.result)
    }
    if (failure) throw failure
  }

  try {
    run.onProgress?.({ stage: job.stage, done: 0, total: count })
    run.meanwhile?.()
    const task = await job.start(problem, setup)
    for (let index = Atomics.add(counter, 0, 1); index < count && !run.enough?.(); index = Atomics.add(counter, 0, 1)) {
      receive(index, task(index))
      await pause()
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
    for (const worker of workers) void worker.terminate()
  }
}
