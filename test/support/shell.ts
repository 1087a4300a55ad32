import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { afterAll } from 'vitest'

export const CLI = resolve('dist/guide-train.js')

/** GUIDE's own data and output, which may not be redistributed. Tests that need them are skipped without. */
export const REFERENCE = resolve('../shared/reference')
export const hasReference = existsSync(REFERENCE)

export const which = (program) =>
  process.env.PATH.split(':')
    .map((folder) => join(folder, program))
    .find(existsSync)

/** A folder that lasts as long as the test file, and commands run inside it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'guide-trees-test-'))
  afterAll(() => rmSync(folder, { recursive: true, force: true }))
  const path = (name) => join(folder, name)
  const exec = (program, args, options = {}) =>
    spawnSync(program, args, { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28, ...options })
  const succeeding = ({ status, stdout, stderr }) => {
    if (status !== 0) throw new Error(`exit ${status}: ${stderr}${stdout}`)
    return stdout
  }
  const run = (args, options) => exec(process.execPath, [CLI, ...args], options)
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true })
    writeFileSync(
      path(name),
      typeof content === 'string' || ArrayBuffer.isView(content) ? content : JSON.stringify(content),
    )
    return path(name)
  }
  const ok = (...args) => succeeding(run(args))
  let modules = 0
  return {
    folder,
    path,
    write,
    run,
    ok,
    read: (name) => readFileSync(path(name), 'utf8'),
    json: (...args) => JSON.parse(ok(...args)),
    exec: (program, args, options) => succeeding(exec(program, args, options)),
    importText: (text) => import(pathToFileURL(write(`module${modules++}.mjs`, text)).href),
  }
}
