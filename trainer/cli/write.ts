/** Outputs appear whole or not at all: they are written under a temporary name, then renamed. */
import { rmSync } from 'node:fs'
import { mkdir, open, realpath, rename, stat } from 'node:fs/promises'
import { basename, dirname, join, resolve } from 'node:path'
import { InputError } from '../../shared/errors.js'
import { explainFileError } from '../data/io/bytes.js'

export type Content = string | AsyncIterable<string | Uint8Array>

const unfinished = new Set<string>()

/** For a process that is being interrupted. */
export function discardUnfinished(): void {
  for (const path of unfinished) rmSync(path, { force: true })
}

export async function writeOutput(path: string, content: Content, mode?: number): Promise<void> {
  // A link is followed and a device such as /dev/stdout is written in place, so that neither is replaced.
  const target = await realpath(path).catch(() => path)
  const existing = await stat(path).catch(() => undefined)
  const direct = existing !== undefined && !existing.isFile()
  const temporary = direct ? path : join(dirname(target), `.${basename(target)}.${process.pid}.tmp`)
  try {
    await mkdir(dirname(target), { recursive: true })
    if (!direct) unfinished.add(temporary)
    const file = await open(temporary, 'w', existing?.mode ?? mode)
    try {
      for await (const piece of typeof content === 'string' ? [content] : content) await file.writeFile(piece)
    } finally {
      await file.close()
    }
    if (!direct) await rename(temporary, target)
  } catch (error) {
    if (!direct && (error as NodeJS.ErrnoException).syscall !== 'mkdir') rmSync(temporary, { force: true })
    throw explainFileError(error, 'write', path)
  } finally {
    unfinished.delete(temporary)
  }
}

/** Stops a slip of the hand from replacing data with a result, or one result with another. */
export async function protectInputs(outputs: (string | undefined)[], inputs: (string | undefined)[]): Promise<void> {
  const resolved = (path: string): Promise<string> => realpath(path).catch(() => resolve(path))
  const taken = new Set(await Promise.all(inputs.filter((path) => path !== undefined).map(resolved)))
  for (const output of outputs) {
    if (output === undefined || output.startsWith('/dev/')) continue
    const path = await resolved(output)
    if (taken.has(path))
      throw new InputError(`${output} is already an input or output of this command; choose another name`)
    taken.add(path)
  }
}
