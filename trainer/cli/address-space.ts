/**
 * V8 reserves 10 GB of addresses for each WebAssembly memory, though it uses few of them. Clusters often limit a job's
 * addresses, so there the command runs again with the flag that makes V8 reserve only what it needs.
 */
import { once } from 'node:events'
import { readFile } from 'node:fs/promises'

const FLAG = '--disable-wasm-trap-handler'

/** Returns the exit code of the second run, or undefined if none is needed. */
export async function rerunIfLimited(): Promise<number | undefined> {
  const limits = process.platform === 'linux' ? await readFile('/proc/self/limits', 'utf8').catch(() => '') : ''
  if (!/^Max address space +\d/m.test(limits)) return undefined
  if (process.execArgv.includes(FLAG) || !process.allowedNodeEnvironmentFlags.has(FLAG)) return undefined
  const { spawn } = await import('node:child_process')
  // The C library would also reserve 64 MB for each thread.
  const env = { MALLOC_ARENA_MAX: '1', ...process.env }
  const child = spawn(process.execPath, [FLAG, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: 'inherit',
    env,
  })
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal))
  const [code, signal] = (await once(child, 'exit')) as [number | null, string | null]
  if (signal && signal !== 'SIGINT' && signal !== 'SIGTERM')
    process.stderr.write('error: the command ran out of addresses; raise the limit of ulimit -v, or give --threads 1\n')
  return code ?? 1
}
