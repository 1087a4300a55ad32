/** Whether a deployed worker would give a model's answers. */
import type { Health } from '../../shared/api.js'
import { InputError, quote } from '../../shared/errors.js'
import { formatNeeded } from '../../shared/formats.js'
import type { Model } from '../../shared/model.js'
import { type Call, codeOf } from './connect.js'

export const DEPLOY_AGAIN = 'run guide-train compile --to worker on its folder, and deploy it again'

/** The first two releases report nothing, and both call themselves 0.1.0. Only the second has a route for versions. */
async function formatsOfEarlyRelease(call: Call, path: string): Promise<number[]> {
  const code = await call('GET', `${path}/versions`).then(() => undefined, codeOf)
  return code === 'not_found' ? [1] : [1, 2]
}

/** A worker whose health cannot be read, as behind some gateways, is left to refuse the model itself. */
export async function checkWorkerReads(call: Call, path: string, file: string, model: Model): Promise<void> {
  const health = await call<Partial<Health>>('GET', '/health').catch(() => undefined)
  if (health?.status !== 'ok') return
  const needed = formatNeeded(model)
  const format = Math.max(needed.formatVersion, model.formatVersion)
  const { formats = await formatsOfEarlyRelease(call, path), features = [], release = '0.1.0' } = health
  const unknown = (model.features ?? []).filter((name) => !features.includes(name))
  const fault = !formats.includes(format)
    ? `needs model format ${format}, but the worker (release ${release}) reads only up to format ${Math.max(...formats)}`
    : unknown.length > 0 && `uses ${unknown.map(quote).join(', ')}, which the worker (release ${release}) does not know`
  if (fault) throw new InputError(`${file} ${fault}, so nothing was published; ${DEPLOY_AGAIN}`, 'unsupported_version')
}
