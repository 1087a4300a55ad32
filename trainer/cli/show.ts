import { extname } from 'node:path'
import { readModel } from '../data/model-file.js'
import { protectInputs } from '../data/write.js'
import { renderers } from '../report/index.js'
import type { Flags } from './flags.js'
import { emit } from './terminal.js'

const BY_EXTENSION: Record<string, keyof typeof renderers> = {
  '.html': 'html',
  '.svg': 'svg',
  '.tex': 'latex',
  '.dot': 'dot',
  '.gv': 'dot',
}

export async function run([path]: [string], { format, out }: Flags<'show'>): Promise<void> {
  await protectInputs([out], [path])
  await emit(
    renderers[format ?? BY_EXTENSION[extname(out ?? '').toLowerCase()] ?? 'text'](await readModel(path, true)),
    out,
  )
}
