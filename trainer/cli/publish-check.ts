/** Before a name moves: what the new version would change for its clients. */
import type { ModelInfo, Signature, VersionsResponse } from '../../shared/api.js'
import type { Differences } from '../../shared/drift.js'
import { InputError } from '../../shared/errors.js'
import type { Model } from '../../shared/model.js'
import { predictorFor } from '../../shared/predictor.js'
import { parseModel } from '../../shared/schema.js'
import { breakingChanges, signatureOf } from '../../shared/signature.js'
import { differencesOn } from '../fit/drift/differences.js'
import { layOut } from '../format.js'
import { readingSpecs } from '../options/reading.js'
import { pickOptions } from '../options/spec.js'
import { differenceSection } from '../report/differences.js'
import { type Call, codeOf, unless } from './connect.js'
import type { Flags, ReadingFlags } from './flags.js'
import { rereadable } from './rereadable.js'
import { emit, say, warn } from './terminal.js'
import { DEPLOY_AGAIN } from './worker-release.js'

export type PublishFlags = Flags<'publish'> & ReadingFlags

const describe = (call: Call, path: string, version: string): Promise<ModelInfo> =>
  call('GET', `${path}@${encodeURIComponent(version)}`)

/** The version that the name's clients know: the live one, or if that is retired or lost, the last before it. */
async function knownVersion(call: Call, path: string): Promise<ModelInfo | undefined> {
  let reason: string
  try {
    return await call<ModelInfo>('GET', path)
  } catch (error) {
    if (codeOf(error) === 'model_not_found') return undefined
    unless('model_retired', 'version_lost')(error)
    reason = codeOf(error) === 'model_retired' ? 'the name is retired' : "the name's version is lost"
  }
  const listing = await call<Partial<VersionsResponse>>('GET', `${path}/versions`).catch(unless('model_not_found'))
  // An earlier release gives no history, and lists its versions from the newest.
  for (const version of listing?.history ?? listing?.versions?.map((own) => own.version) ?? []) {
    const info = await describe(call, path, version).catch(unless('version_not_found'))
    if (!info) continue
    warn(`${reason}, so the comparison is with its earlier version ${version}`)
    return info
  }
  warn(`${reason}, and no earlier version is left to compare with`)
  return undefined
}

/** Both versions predict on this machine, so the table never leaves it. */
async function download(call: Call, path: string, version: string): Promise<Model> {
  const file = await call('GET', `${path}@${encodeURIComponent(version)}/file`).catch(unless('not_found'))
  if (!file) throw new InputError(`this worker cannot send its models, which --data needs; ${DEPLOY_AGAIN}`)
  return parseModel(file)
}

async function confirmMove(flags: PublishFlags): Promise<void> {
  if (flags.yes || flags.stage || !(process.stdin.isTTY && process.stderr.isTTY)) return
  const { confirm } = await import('@clack/prompts')
  if ((await confirm({ message: 'Move the name?', initialValue: false, output: process.stderr })) !== true)
    throw new InputError('nothing was changed')
}

/**
 * `next` is a model, or a version that the worker has. Unless --check is given, a script is only warned, and goes on even
 * if the comparison cannot be made.
 */
export async function guardClients(
  call: Call,
  path: string,
  next: Model | string,
  flags: PublishFlags,
): Promise<Differences | undefined> {
  const signature: Signature | Promise<Signature> =
    typeof next === 'string' ? describe(call, path, next) : signatureOf(next, predictorFor(next).predict({}))
  const [known, wanted] = await Promise.all([knownVersion(call, path), signature]).catch((error) =>
    flags.check ? Promise.reject(error) : [],
  )
  if (!known || !wanted) {
    if (flags.data) warn(`the name has no version to compare with, so ${flags.data} was not read`)
    return undefined
  }
  const changes = breakingChanges(known, wanted)
  if (changes.length > 0) {
    const message = `this would break the name's clients: ${changes.join('; ')}`
    if (flags.check) throw new InputError(`${message}. Publish it under another --name, or drop --check`)
    warn(message)
    await confirmMove(flags)
  }
  if (!flags.data) return undefined
  const live = await download(call, path, known.version)
  const model = typeof next === 'string' ? await download(call, path, next) : next
  const differences = await differencesOn(
    live,
    model,
    await rereadable(flags.data),
    pickOptions(readingSpecs, flags),
    warn,
  )
  const text = layOut(differenceSection(known.version, differences))
  if (!flags.json) await emit(`${text}\n\n`)
  else if (process.stderr.isTTY) text.split('\n').forEach(say)
  await confirmMove(flags)
  return differences
}
