import {
  canonicalText,
  type ModelInfo,
  type MoveResponse,
  type RetireResponse,
  type Signature,
} from '../../shared/api.js'
import { InputError, quote } from '../../shared/errors.js'
import { holdsTrainingValues } from '../../shared/model.js'
import { predictorFor } from '../../shared/predictor.js'
import { breakingChanges, signatureOf } from '../../shared/signature.js'
import { formatBytes, TRAINING_VALUES_WARNING } from '../compile/footprint.js'
import { layOut } from '../format.js'
import { type Call, connect, isNotFound } from './connect.js'
import type { Flags } from './flags.js'
import { readModel } from './model-file.js'
import { stemOf } from './named-models.js'
import { emit, warn } from './terminal.js'

type Outcome = [data: object, text: string]

async function listModels(call: Call): Promise<Outcome> {
  const listing = await call<{ models: { name: string; version: string }[] }>('GET', '')
  const table = [['name', 'version'], ...listing.models.map((model) => [model.name, model.version])]
  return [listing, layOut({ title: 'Models', table, textColumns: [0, 1] })]
}

async function listVersions(call: Call, name: string, path: string): Promise<Outcome> {
  // The first release of the worker has only the second of these routes.
  const { versions } = await call<ModelInfo>('GET', `${path}/versions`).catch((error) =>
    isNotFound(error) ? call<ModelInfo>('GET', path) : Promise.reject(error),
  )
  const rows = versions.map(({ version, publishedAt, bytes, current }) => [
    version,
    publishedAt ?? 'bundled',
    bytes ? formatBytes(bytes) : '',
    current ? 'current' : '',
  ])
  const table = [['version', 'published', 'size', ''], ...rows]
  return [{ versions }, layOut({ title: `Versions of ${quote(name)}`, table, textColumns: [0, 1, 3] })]
}

/** Unless --check is given, a script is only warned, and goes on even if the comparison cannot be made. */
async function guardClients(
  call: Call,
  path: string,
  next: () => Promise<Signature>,
  flags: Flags<'publish'>,
): Promise<void> {
  const changes = await Promise.all([call<ModelInfo>('GET', path), next()]).then(
    (pair) => breakingChanges(...pair),
    (error) => (flags.check && !isNotFound(error) ? Promise.reject(error) : []),
  )
  if (changes.length === 0) return
  const message = `this would break the name's clients: ${changes.join('; ')}`
  if (flags.check) throw new InputError(`${message}. Publish it under another --name, or drop --check`)
  warn(message)
  if (flags.yes || flags.stage || !(process.stdin.isTTY && process.stderr.isTTY)) return
  const { confirm } = await import('@clack/prompts')
  if ((await confirm({ message: 'Move the name anyway?', initialValue: false, output: process.stderr })) !== true)
    throw new InputError('nothing was changed')
}

const moved = (result: MoveResponse): Outcome => [
  result,
  `${result.model} is at version ${result.version}${result.previous && result.previous !== result.version ? `; it was at ${result.previous}` : ''}`,
]

async function upload(call: Call, file: string, path: string, flags: Flags<'publish'>): Promise<Outcome> {
  const model = await readModel(file)
  if (holdsTrainingValues(model)) warn(TRAINING_VALUES_WARNING)
  await guardClients(call, path, async () => signatureOf(model, predictorFor(model).predict({})), flags)
  if (!flags.stage) return moved(await call('PUT', path, canonicalText(model)))
  const staged = await call<MoveResponse>('POST', `${path}/versions`, canonicalText(model))
  return [staged, `${staged.model}@${staged.version} is staged; try it by that name, then give --pin ${staged.version}`]
}

async function act(
  call: Call,
  subject: string | undefined,
  name: string | undefined,
  flags: Flags<'publish'>,
): Promise<Outcome> {
  if (!name) return listModels(call)
  const path = `/${encodeURIComponent(name)}`
  const { list, pin, rollback, retire } = flags
  if (list) return listVersions(call, name, path)
  if (rollback) return moved(await call('POST', `${path}/rollback`))
  if (retire)
    return [
      await call<RetireResponse>('POST', `${path}/retire`),
      `${name} is retired; its versions are kept, and --rollback restores it`,
    ]
  if (!pin) return upload(call, subject as string, path, flags)
  await guardClients(call, path, () => call('GET', `${path}@${encodeURIComponent(pin)}`), flags)
  return moved(await call('POST', `${path}/pin`, JSON.stringify({ version: pin })))
}

export async function run([subject]: [string | undefined], flags: Flags<'publish'>): Promise<void> {
  const actions = (['list', 'pin', 'rollback', 'retire', 'stage'] as const).filter((action) => flags[action])
  if (actions.length > 1) throw new InputError(`--${actions[0]} and --${actions[1]} do not go together; use one`)
  const uploads = actions.length === 0 || flags.stage
  if (flags.check && !uploads && !flags.pin) throw new InputError('--check needs a model file, or --pin')
  const name = flags.name ?? (subject && (uploads || subject.endsWith('.json') ? stemOf(subject) : subject))
  if (uploads ? !subject : !name && !flags.list)
    throw new InputError('name a model file to publish, or a model to --list, --pin, --rollback or --retire')
  const [data, text] = await act(connect(flags.url ?? process.env.GUIDE_URL), subject, name, flags)
  await emit(`${flags.json ? JSON.stringify(data) : text}\n`)
}
