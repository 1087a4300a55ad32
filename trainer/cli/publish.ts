import { canonicalText, type ErrorResponse, type ModelInfo, type MoveResponse } from '../../shared/api.js'
import { InputError, quote } from '../../shared/errors.js'
import { holdsTrainingValues } from '../../shared/model.js'
import { formatBytes, TRAINING_VALUES_WARNING } from '../compile/footprint.js'
import { readModel } from '../data/io/model-file.js'
import { layOut } from '../view/format.js'
import { ServiceError } from './failure.js'
import type { Flags } from './flags.js'
import { stemOf } from './named-models.js'
import { emit, warn } from './terminal.js'

const TIMEOUT = 120_000

function connect(address: string | undefined): <T>(method: string, path: string, body?: string) => Promise<T> {
  if (!address || !URL.canParse(address))
    throw new InputError("give the worker's address with --url or GUIDE_URL, as in https://models.example.com")
  const url = new URL(address)
  if (
    url.protocol !== 'https:' &&
    !(url.protocol === 'http:' && ['127.0.0.1', 'localhost', '[::1]'].includes(url.hostname))
  ) {
    throw new InputError(`${url.origin} would receive the key unencrypted; use an https address`)
  }
  // The key comes from the environment so that it stays out of shell history and process lists.
  const key = process.env.GUIDE_PUBLISH_KEY?.trim()
  if (!key || !/^[\x21-\x7e]+$/.test(key)) throw new InputError("set GUIDE_PUBLISH_KEY to the worker's PUBLISH_KEY")
  return async (method, path, body) => {
    const headers = { Authorization: `Bearer ${key}`, 'Content-Type': 'application/json' }
    const target = `${url.origin}${url.pathname.replace(/\/$/, '')}/v1/models${path}`
    const response = await fetch(target, {
      method,
      headers,
      body,
      redirect: 'error',
      signal: AbortSignal.timeout(TIMEOUT),
    }).catch((error) => {
      throw new ServiceError(
        `cannot reach ${url.origin} (${error.cause?.code ?? error.cause?.message ?? error.name}); check the address and try again`,
      )
    })
    const data = await response.json().catch(() => undefined)
    if (response.ok && data) return data
    const message = `${url.origin} answered ${response.status}: ${(data as ErrorResponse | undefined)?.error?.message ?? 'is this a guide-trees worker?'}`
    throw response.status >= 500 ? new ServiceError(message) : new InputError(message)
  }
}

export async function run([subject]: [string | undefined], flags: Flags<'publish'>): Promise<void> {
  const actions = (['list', 'pin', 'rollback'] as const).filter((action) => flags[action])
  if (actions.length > 1) throw new InputError(`--${actions[0]} and --${actions[1]} do not go together; use one`)
  const name =
    flags.name ?? (subject && (actions.length === 0 || subject.endsWith('.json') ? stemOf(subject) : subject))
  if (actions.length === 0 ? !subject : !name && !flags.list)
    throw new InputError('name a model file to publish, or a model to --list, --pin or --rollback')
  const call = connect(flags.url ?? process.env.GUIDE_URL)
  const path = `/${encodeURIComponent(name ?? '')}`
  const print = (data: object, text: string): Promise<void> => emit(`${flags.json ? JSON.stringify(data) : text}\n`)

  if (flags.list && !name) {
    const listing = await call<{ models: { name: string; version: string }[] }>('GET', '')
    return print(
      listing,
      layOut({
        title: 'Models',
        table: [['name', 'version'], ...listing.models.map((model) => [model.name, model.version])],
        textColumns: [0, 1],
      }),
    )
  }
  if (flags.list) {
    const { versions } = await call<ModelInfo>('GET', path)
    const rows = versions.map(({ version, publishedAt, bytes, current }) => [
      version,
      publishedAt ?? 'bundled',
      bytes ? formatBytes(bytes) : '',
      current ? 'current' : '',
    ])
    return print(
      { versions },
      layOut({
        title: `Versions of ${quote(name)}`,
        table: [['version', 'published', 'size', ''], ...rows],
        textColumns: [0, 1, 3],
      }),
    )
  }
  let moved: MoveResponse
  if (flags.pin) moved = await call('POST', `${path}/pin`, JSON.stringify({ version: flags.pin }))
  else if (flags.rollback) moved = await call('POST', `${path}/rollback`)
  else {
    const model = await readModel(subject as string)
    if (holdsTrainingValues(model)) warn(TRAINING_VALUES_WARNING)
    moved = await call('PUT', path, canonicalText(model))
  }
  return print(
    moved,
    `${moved.model} is at version ${moved.version}${moved.previous && moved.previous !== moved.version ? `; it was at ${moved.previous}` : ''}`,
  )
}
