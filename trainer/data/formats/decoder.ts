/** Reads a binary format in a thread, which can be stopped when a damaged file makes it loop, and can run out of memory alone. */
import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import { InputError } from '../../../shared/errors.js'
import type { ReadOptions } from '../../options/reading.js'
import { tooLargeForHeap } from '../io/heap.js'
import { withHeader } from '../layout/header.js'
import { type Batch, checkNames, type Records } from '../records.js'
import type { Reply } from './decoder-thread.js'
import { type Hints, type Job, unreadable } from './decoding.js'

/** Far slower than any sound file decodes: a fixed allowance, plus this many cells a millisecond. */
const PATIENCE = { ms: 10_000, cellsPerMs: 100 }

const TICK_MS = 250

/** Counts ticks and not the clock, so that time for which the process was paused does not count. */
function watchdog(ms: number): { signal: AbortSignal; stop(): void } {
  const controller = new AbortController()
  let left = ms / TICK_MS
  const timer = setInterval(() => --left <= 0 && controller.abort(), TICK_MS)
  return { signal: controller.signal, stop: () => clearInterval(timer) }
}

export async function readBinary(
  file: Omit<Job, 'options'>,
  options: ReadOptions & { maxUnpacked: number },
  notes: string[],
): Promise<Records> {
  const { source } = file
  const { sheet, skip, encoding, maxUnpacked } = options
  const job: Job = { ...file, options: { sheet, skip, encoding, maxUnpacked } }
  // What a library prints must not mix with predictions on standard output.
  const quiet = { stdout: true, stderr: true }
  const thread = new Worker(new URL('./decoder-thread.js', import.meta.url), {
    workerData: job,
    execArgv: [],
    // By default a thread reserves far more addresses for its code, which is fatal under `ulimit -v`.
    resourceLimits: { codeRangeSizeMb: 32 },
    ...quiet,
  })
  // One fault can raise several errors, and only the first is awaited.
  thread.on('error', () => {})

  async function next(cells = 0): Promise<Reply> {
    thread.ref()
    const { signal, stop } = watchdog(PATIENCE.ms + Math.abs(cells) / PATIENCE.cellsPerMs)
    try {
      thread.postMessage(null)
      const [reply] = (await once(thread, 'message', { signal }).finally(stop)) as [Reply]
      if (reply.kind === 'refusal') throw new InputError(reply.message)
      return reply.kind === 'work' ? await next(reply.cells) : reply
    } catch (error) {
      void thread.terminate()
      if (error instanceof InputError) throw error
      if ((error as NodeJS.ErrnoException).code === 'ERR_WORKER_OUT_OF_MEMORY') throw tooLargeForHeap(source)
      throw signal.aborted ? unreadable(job, 'decoding does not finish') : error
    } finally {
      thread.unref()
    }
  }

  const layout = (await next()) as Extract<Reply, { kind: 'layout' }>
  notes.push(...layout.notes)
  let hints: Hints = []
  const learn = (more: Hints): void =>
    more.forEach((hint, c) => {
      if (hint) hints[c] = { ...hints[c], ...hint }
    })
  async function* batches(): AsyncGenerator<Batch> {
    try {
      for (let step = await next(); step.kind === 'rows'; step = await next()) {
        learn(step.hints)
        yield step.batch
      }
    } finally {
      void thread.terminate()
    }
  }
  try {
    const records: Records = layout.names
      ? { source, unit: 'row', names: checkNames(layout.names, source, notes, hints), batches: batches() }
      : await withHeader(batches(), { source, unit: 'row' }, options, notes)
    hints = records.hints ?? hints
    learn(layout.hints)
    return { ...records, hints }
  } catch (error) {
    void thread.terminate()
    throw error
  }
}
