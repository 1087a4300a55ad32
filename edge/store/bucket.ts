/**
 * Published models in R2. A version is an immutable object named by its hash. A name is a small pointer to one, moved
 * only by conditional writes and only after the version is stored, so no failure can leave it dangling.
 */
import { type VersionInfo, versionOf } from '../../shared/api.js'
import type { Bucket } from '../config.js'
import { Refusal } from '../errors.js'

/** Stands for whatever model the deployment bundles under the name. */
export const BUNDLED = 'bundled'
export const RETIRED = 'retired'

export interface Pointer {
  /** A stored version, or one of the two words above. */
  current: string
  /** What was current before, oldest first; rolling back pops it. */
  history: string[]
  /** Absent where a bundled model is written as its hash, and not as the word. */
  layout?: 2
}

const MOST_HISTORY = 100
const MOST_ATTEMPTS = 12

const pointerKey = (name: string): string => `names/${name}.json`
const versionKey = (name: string, version: string): string => `versions/${name}/${version}.json`

export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms))

export async function readPointer(
  bucket: Bucket,
  name: string,
): Promise<{ pointer: Pointer; etag: string } | undefined> {
  const object = await bucket.get(pointerKey(name))
  return object ? { pointer: JSON.parse(await object.text()), etag: object.etag } : undefined
}

/** Its text takes no memory until it is asked for. */
export async function openVersion(
  bucket: Bucket,
  name: string,
  version: string,
): Promise<{ size: number; text(): Promise<string> } | undefined> {
  const object = await bucket.get(versionKey(name, version))
  if (!object) return undefined
  return {
    size: object.size,
    async text() {
      const text = await object.text()
      if ((await versionOf(text)) !== version) throw new Error('a stored version does not match its hash')
      return text
    },
  }
}

export const readVersion = async (bucket: Bucket, name: string, version: string): Promise<string | undefined> =>
  (await openVersion(bucket, name, version))?.text()

/** Equal names mean equal content, so writing again is harmless; it is skipped only to keep the first date. */
export async function writeVersion(bucket: Bucket, name: string, version: string, text: string): Promise<void> {
  const isStored = async (): Promise<boolean> =>
    (await readVersion(bucket, name, version).catch(() => undefined)) !== undefined
  if (await isStored()) return
  await bucket.put(versionKey(name, version), text).catch(async (error) => {
    if (!(await isStored())) throw error
  })
}

/** Applies `change` to the pointer as it stands, trying again whenever another writer got there first. */
export async function movePointer(
  bucket: Bucket,
  name: string,
  change: (pointer: Pointer | undefined) => Promise<Pointer>,
): Promise<Pointer> {
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const found = await readPointer(bucket, name)
    const { current, history } = await change(found?.pointer)
    const after = { current, history: history.slice(-MOST_HISTORY), layout: 2 as const }
    if (found?.pointer.current === current) return after
    // The nonce keeps a pointer that returns to an earlier state from regaining its earlier etag.
    const text = JSON.stringify({ ...after, nonce: crypto.randomUUID() })
    const onlyIf = found ? { etagMatches: found.etag } : new Headers({ 'If-None-Match': '*' })
    const written = await bucket.put(pointerKey(name), text, { onlyIf }).catch((error) => {
      // R2 takes one write a second to a key, and refuses the rest with this code.
      if (String(error).includes('10058')) return null
      throw error
    })
    if (written) return after
    await sleep(Math.min(1500, 20 * 2 ** attempt) * (0.5 + Math.random()))
  }
  throw new Refusal(409, 'conflict', 'other changes to this model kept getting in first; nothing is lost, so try again')
}

async function listAll(bucket: Bucket, prefix: string): Promise<{ id: string; size: number; uploaded: Date }[]> {
  const found = []
  let cursor: string | undefined
  do {
    const page = await bucket.list({ prefix, cursor })
    found.push(
      ...page.objects.map(({ key, size, uploaded }) => ({
        id: key.slice(prefix.length, -'.json'.length),
        size,
        uploaded,
      })),
    )
    cursor = page.truncated ? page.cursor : undefined
  } while (cursor)
  return found
}

export const hasVersion = async (bucket: Bucket, name: string, version: string): Promise<boolean> =>
  (await bucket.list({ prefix: versionKey(name, version) })).objects.length > 0

export const listNames = async (bucket: Bucket): Promise<string[]> =>
  (await listAll(bucket, 'names/')).map(({ id }) => id)

export async function listVersions(bucket: Bucket, name: string): Promise<Omit<VersionInfo, 'current'>[]> {
  const versions = await listAll(bucket, `versions/${name}/`)
  return versions
    .sort((a, b) => b.uploaded.getTime() - a.uploaded.getTime())
    .map(({ id, size, uploaded }) => ({ version: id, publishedAt: uploaded.toISOString(), bytes: size }))
}

/** Any failure of storage becomes a 503, as does one that takes too long. Its cause is for the log. */
export async function fromStorage<T>(work: Promise<T>, ms = 15_000): Promise<T> {
  let timer: ReturnType<typeof setTimeout> | undefined
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(reject, ms, `no answer in ${ms} ms`)
  })
  try {
    return await Promise.race([work, late])
  } catch (error) {
    if (error instanceof Refusal) throw error
    const refusal = new Refusal(503, 'storage_unavailable', 'the model store did not answer properly; try again')
    throw Object.assign(refusal, { cause: String(error).slice(0, 200) })
  } finally {
    clearTimeout(timer)
  }
}
