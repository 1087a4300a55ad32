/** Results go to standard output; warnings and progress go to standard error. */
import { once } from 'node:events'
import type { Progress } from '../fit/jobs.js'
import { printable } from '../format.js'
import { type Content, discardUnfinished, writeOutput } from './write.js'

let barShown = false

function clearBar(): void {
  if (barShown) process.stderr.write('\r\x1b[K')
  barShown = false
}

export function say(message: string): void {
  clearBar()
  process.stderr.write(`${printable(message)}\n`)
}

export const warn = (message: string): void => say(`warning: ${message}`)

/** A bar on a terminal, once a job has run long enough to need one; nothing in a pipe. */
export function showProgress({ stage, done, total }: Progress): void {
  if (!process.stderr.isTTY || performance.now() < 400) return
  clearBar()
  if (done === total) return
  const filled = Math.round((30 * done) / total)
  process.stderr.write(`${stage} ${'█'.repeat(filled)}${'░'.repeat(30 - filled)} ${done}/${total}`)
  barShown = true
}

function interrupted(signal: NodeJS.Signals): void {
  discardUnfinished()
  process.exit(signal === 'SIGINT' ? 130 : 143)
}

/** A handler would make Ctrl-C wait for the computation at hand, so there is one only while a file is half written. */
export async function save(path: string, content: Content, mode?: number): Promise<void> {
  process.on('SIGINT', interrupted).on('SIGTERM', interrupted)
  try {
    await writeOutput(path, content, mode)
  } finally {
    process.off('SIGINT', interrupted).off('SIGTERM', interrupted)
  }
}

/** To the file if there is one, else to standard output. */
export async function emit(content: Content, path?: string): Promise<void> {
  if (path !== undefined && path !== '-') return save(path, content)
  for await (const piece of typeof content === 'string' ? [content] : content) {
    if (!process.stdout.write(piece)) await once(process.stdout, 'drain')
  }
}
