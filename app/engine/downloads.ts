/** The files that are made from a model. */
import { strToU8, type Zippable, zipSync } from 'fflate'
import { InputError } from '../../shared/errors.js'
import type { Model } from '../../shared/model.js'
import { devVars, newSecrets, workerCode, wranglerConfig } from '../../trainer/cli/worker-files.js'
import { footprint } from '../../trainer/compile/footprint.js'
import { readAsset } from '../../trainer/host/index.js'
import { calculatorPage } from '../../trainer/report/calculator.js'
import { type CompileOptions, compile } from '../../trainer/verbs.js'
import { opened, type Saved } from './models.js'
import { hashAhead } from './node-stubs.js'

export type Wanted = CompileOptions | { to: 'html'; caution?: string } | { to: 'worker'; name: string }

export interface Made {
  content: Blob
  warnings: string[]
}

/** The folder of `compile --to worker`, with new keys that only their owner may read. */
async function workerZip(model: Model, name: string): Promise<Made> {
  if (!crypto.subtle)
    throw new InputError('a browser makes keys only for a page on https or on disk; save this page, and open that file')
  await hashAhead(name)
  const code = await workerCode(new Map([[name, model]]), await readAsset('app.js'))
  const secrets = newSecrets()
  const open = {
    ...code,
    'wrangler.toml': wranglerConfig({ name }),
    '.gitignore': 'secrets.json\n.dev.vars\n.wrangler/\n',
  }
  const entries = (files: Record<string, string>, mode: number): Zippable =>
    Object.fromEntries(
      Object.entries(files).map(([path, text]) => [`${name}/${path}`, [strToU8(text), { os: 3, attrs: mode << 16 }]]),
    )
  const zip = zipSync({
    ...entries(open, 0o100644),
    ...entries({ 'secrets.json': secrets, '.dev.vars': devVars(secrets) }, 0o100600),
  })
  return { content: new Blob([zip as BlobPart]), warnings: footprint([model], Object.values(code).join('')).warnings }
}

export async function download(saved: Saved, wanted: Wanted): Promise<Made> {
  const { model } = await opened(saved)
  if (wanted.to === 'worker') return workerZip(model, wanted.name)
  const warnings: string[] = []
  const text =
    'caution' in wanted
      ? calculatorPage(model, await readAsset('calculator.html'), wanted.caution)
      : await compile(model, { ...wanted, onWarning: (message) => warnings.push(message) })
  return { content: new Blob([text]), warnings }
}
