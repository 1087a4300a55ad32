/** Reads a binary format in a thread, which can be stopped when a damaged file makes it loop, and can run out of memory alone. */

import { InputError } from '../../../shared/errors.js'
import { startThread, type Thread } from '../../host/index.js'
import type { ReadOptions } from '../../options/reading.js'
import { tooLargeForHeap } from '../io/heap.js'
import { withHeader } from '../layout/header.js'
import { type Batch, checkNames, type Records } from '../records.js'
import type { Reply } from './decode.js'
import { type Hints, type Job, unreadable } from './decoding.js'

/** Far slower than any sound file decodes: a fixed allowance, plus this many cells a millisecond. */
const PATIENCE = { ms: 10_000, cellsPerMs: 100 }

const TICK_MS = 250

/** The wait counts ticks and not the clock, so that time for which the process was paused does not count. */
function ask(thread: Thread, job: Job, cells: number): Promise<Reply> {
  let ticks = (PATIENCE.ms + Math.abs(cells) / PATIENCE.cellsPerMs) / TICK_MS
  let timer: ReturnType<typeof setInterval>
  return new Promise<Reply>((resolve, reject) => {
    timer = setInterval(() => --ticks <= 0 && reject(unreadable(job, 'decoding does not finish')), TICK_MS)
    // One fault can raise several errors, so this listener stays until the next question.
    thread.removeAllListeners('error').on('error', (error: NodeJS.ErrnoException) => {
      reject(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? tooLargeForHeap(job.source) : error)
    })
    thread.once('message', resolve).postMessage(null)
  }).finally(() => {
    clearInterval(timer)
    thread.unref()
  })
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
  const thread = startThread('decoder-thread.js', job, true)
  const steps = thread ? undefined : (await import('./decode.js')).decode(job)

  async function next(cells = 0): Promise<Reply> {
    try {
      const reply: Reply = thread ? await ask(thread, job, cells) : (await steps?.next())?.value
      if (reply.kind === 'refusal') throw new InputError(reply.message)
      return reply.kind === 'work' ? await next(reply.cells) : reply
    } catch (error) {
      void thread?.terminate()
      throw error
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
      void thread?.terminate()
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
    void thread?.terminate()
    throw error
  }
}
