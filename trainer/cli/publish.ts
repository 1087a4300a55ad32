import {
  canonicalText,
  type ModelInfo,
  type MoveResponse,
  type RetireResponse,
  type VersionInfo,
} from '../../shared/api.js'
import { InputError, quote } from '../../shared/errors.js'
import { holdsTrainingValues } from '../../shared/model.js'
import { formatBytes, TRAINING_VALUES_WARNING } from '../compile/footprint.js'
import { layOut } from '../format.js'
import { type Call, connect, MODELS, unless } from './connect.js'
import { readModel } from './model-file.js'
import { stemOf } from './named-models.js'
import { guardClients, type PublishFlags } from './publish-check.js'
import { emit, warn } from './terminal.js'
import { checkWorkerReads } from './worker-release.js'

type Outcome = [data: object, text: string]

async function listModels(call: Call): Promise<Outcome> {
  const listing = await call<{ models: { name: string; version: string }[] }>('GET', MODELS)
  const table = [['name', 'version'], ...listing.models.map((model) => [model.name, model.version])]
  return [listing, layOut({ title: 'Models', table, textColumns: [0, 1] })]
}

/** The first release of the worker has only the second of these routes. */
async function versionsAt(call: Call, path: string): Promise<VersionInfo[]> {
  const listing = await call<ModelInfo>('GET', `${path}/versions`).catch(unless('not_found'))
  return (listing ?? (await call<ModelInfo>('GET', path))).versions
}

async function listVersions(call: Call, name: string, path: string): Promise<Outcome> {
  const versions = await versionsAt(call, path)
  const rows = versions.map(({ version, publishedAt, bytes, current }) => [
    version,
    publishedAt ?? 'bundled',
    bytes ? formatBytes(bytes) : '',
    current ? 'current' : '',
  ])
  const table = [['version', 'published', 'size', ''], ...rows]
  return [{ versions }, layOut({ title: `Versions of ${quote(name)}`, table, textColumns: [0, 1, 3] })]
}

const moved = (result: MoveResponse, differences?: object): Outcome => [
  { ...result, differences },
  `${result.model} is at version ${result.version}${result.previous && result.previous !== result.version ? `; it was at ${result.previous}` : ''}`,
]

async function upload(call: Call, file: string, path: string, flags: PublishFlags): Promise<Outcome> {
  const model = await readModel(file)
  if (holdsTrainingValues(model)) warn(TRAINING_VALUES_WARNING)
  await checkWorkerReads(call, path, file, model)
  const differences = await guardClients(call, path, model, flags)
  if (!flags.stage) return moved(await call('PUT', path, canonicalText(model)), differences)
  const staged = await call<MoveResponse>('POST', `${path}/versions`, canonicalText(model))
  return [
    { ...staged, differences },
    `${staged.model}@${staged.version} is staged; try it by that name, then give --pin ${staged.version}`,
  ]
}

async function pinVersion(call: Call, path: string, version: string, flags: PublishFlags): Promise<Outcome> {
  const differences = await guardClients(call, path, version, flags)
  const result = await call<MoveResponse>('POST', `${path}/pin`, JSON.stringify({ version }))
  const pinned = (await versionsAt(call, path).catch(() => [])).find((own) => own.version === version)
  if (pinned && !pinned.publishedAt)
    warn(
      `this worker could not copy its bundled ${version} to the bucket, so the pin will not outlast the next deployment; publish that model's file to keep it`,
    )
  return moved(result, differences)
}

async function act(
  call: Call,
  subject: string | undefined,
  name: string | undefined,
  flags: PublishFlags,
): Promise<Outcome> {
  if (!name) return listModels(call)
  const path = `${MODELS}/${encodeURIComponent(name)}`
  const { list, pin, rollback, retire } = flags
  if (list) return listVersions(call, name, path)
  if (rollback) return moved(await call('POST', `${path}/rollback`))
  if (retire)
    return [
      await call<RetireResponse>('POST', `${path}/retire`),
      `${name} is retired; its versions are kept, and --rollback restores it`,
    ]
  return pin ? pinVersion(call, path, pin, flags) : upload(call, subject as string, path, flags)
}

export async function run([subject]: [string | undefined], flags: PublishFlags): Promise<void> {
  const actions = (['list', 'pin', 'rollback', 'retire', 'stage'] as const).filter((action) => flags[action])
  if (actions.length > 1) throw new InputError(`--${actions[0]} and --${actions[1]} do not go together; use one`)
  const uploads = actions.length === 0 || flags.stage
  if (flags.check && !uploads && !flags.pin) throw new InputError('--check needs a model file, or --pin')
  if (flags.data && !flags.check) throw new InputError('--data gives --check a table; add --check')
  const name = flags.name ?? (subject && (uploads || subject.endsWith('.json') ? stemOf(subject) : subject))
  if (uploads ? !subject : !name && !flags.list)
    throw new InputError('name a model file to publish, or a model to --list, --pin, --rollback or --retire')
  const [data, text] = await act(connect(flags.url ?? process.env.GUIDE_URL), subject, name, flags)
  await emit(`${flags.json ? JSON.stringify(data) : text}\n`)
}
