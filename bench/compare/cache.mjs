// Results kept on disk under a digest of all that went into them, so that an edit never meets a stale one.
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const beside = (path) => fileURLToPath(new URL(path, import.meta.url))
export const textOf = (path) => readFileSync(beside(path), 'utf8')

const FOLDER = beside('../../node_modules/.cache/guide-trees-bench')
const spelled = (_, value) => (typeof value === 'function' ? String(value) : value)

export const digest = (inputs) =>
  createHash('sha256').update(JSON.stringify(inputs, spelled)).digest('hex').slice(0, 16)

export const cachePath = (name, inputs) => join(FOLDER, `${name}-${digest(inputs)}.json`)

/** The value saved at `path`, or else that of `make`, which is saved unless it is undefined. */
export async function cached(path, make) {
  if (existsSync(path)) return JSON.parse(readFileSync(path, 'utf8'))
  const value = await make()
  if (value === undefined) return undefined
  mkdirSync(FOLDER, { recursive: true })
  const partial = `${path}.${process.pid}`
  writeFileSync(partial, JSON.stringify(value))
  renameSync(partial, path)
  return value
}
