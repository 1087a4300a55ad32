/**
 * V8 reserves 10 GB of addresses for each WebAssembly memory, though it uses few of them. Clusters often limit a job's
 * addresses, so there the command runs again with the flag that makes V8 reserve only what it needs.
 */
import { readFile } from 'node:fs/promises'

const FLAG = '--disable-wasm-trap-handler'

/** Returns the exit code of the second run, or undefined if none is needed. */
export async function rerunIfLimited(): Promise<number | undefined> {
  const limits = process.platform === 'linux' ? await readFile('/proc/self/limits', 'utf8').catch(() => '') : ''
  if (!/^Max address space +\d/m.test(limits)) return undefined
  if (process.execArgv.includes(FLAG) || !process.allowedNodeEnvironmentFlags.has(FLAG)) return undefined
  const { spawn } = await import('node:child_process')
  const child = spawn(process.execPath, [FLAG, ...process.execArgv, ...process.argv.slice(1)], { stdio: 'inherit' })
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal))
  return new Promise((resolve, reject) => child.on('error', reject).on('exit', (code) => resolve(code ?? 1)))
}
