/** The page's line to a Web Worker. Ending the worker is the one sure way to stop its work, and the next call starts another. */
import { type Remote, wrap } from 'comlink'
import type { Engine } from '../engine/main.js'

/** engine/main.ts with all that it imports, put here by the build. */
declare const ENGINE_SCRIPT: string

export class Cancelled extends Error {}

export interface Connection {
  call<T>(work: (engine: Remote<Engine>) => Promise<T>): Promise<T>
  /** Rejects the calls under way with `Cancelled`. */
  cancel(): void
  /** The same, and lets an idle worker's memory go too. */
  close(): void
}

let address: string | undefined

export function connection(): Connection {
  let live: { worker: Worker; engine: Remote<Engine> } | undefined
  const waiting = new Set<(reason: Error) => void>()
  function end(reason: Error): void {
    live?.worker.terminate()
    live = undefined
    for (const reject of waiting) reject(reason)
    waiting.clear()
  }
  function start(): Remote<Engine> {
    address ??= URL.createObjectURL(new Blob([ENGINE_SCRIPT], { type: 'text/javascript' }))
    const worker = new Worker(address)
    worker.onerror = ({ message }) => end(new Error(message || 'this browser did not let the page start its worker'))
    live = { worker, engine: wrap<Engine>(worker) }
    return live.engine
  }
  return {
    call: (work) =>
      new Promise((resolve, reject) => {
        const call = work(live?.engine ?? start())
        waiting.add(reject)
        call.then(resolve, reject).finally(() => waiting.delete(reject))
      }),
    close: () => end(new Cancelled()),
    cancel() {
      if (waiting.size > 0) end(new Cancelled())
    },
  }
}

/** The trainer's own message, but for the faults that only a browser has. */
export function messageOf(error: unknown): string {
  const { name, message } = error as Error
  if (name === 'InputError')
    return message
      .replace(
        /, which names its data by a path; .*/,
        ', which only the guide-train command reads; choose the file of data itself',
      )
      .replace('that Node allows', 'that this page allows')
      .replace(/, or set NODE_OPTIONS=\S+$/, '')
  if (name === 'NotReadableError' || name === 'NotFoundError')
    return 'the file has been changed or moved since you chose it, or is a folder; choose it again'
  if (/allocation failed|out of memory|invalid (string|array) length/i.test(message))
    return 'this needs more memory than the browser gives; use fewer rows or columns, or the guide-train command'
  return `something went wrong that is not a fault in your data: ${message}`
}
