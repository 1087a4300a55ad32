import { extname } from 'node:path'
import { InputError } from '../../shared/errors.js'
import { type DiagramOptions, diagramSpecs } from '../options/diagram.js'
import { checkOptions, flagOf, pickOptions } from '../options/spec.js'
import { renderers } from '../report/index.js'
import type { Flags } from './flags.js'
import { readModel } from './model-file.js'
import { emit } from './terminal.js'
import { protectInputs } from './write.js'

const BY_EXTENSION: Record<string, keyof typeof renderers> = {
  '.html': 'html',
  '.svg': 'svg',
  '.tex': 'latex',
  '.dot': 'dot',
  '.gv': 'dot',
}

export async function run([path]: [string], flags: Flags<'show'> & DiagramOptions): Promise<void> {
  const format = flags.format ?? BY_EXTENSION[extname(flags.out ?? '').toLowerCase()] ?? 'text'
  const looks = checkOptions(diagramSpecs, pickOptions(diagramSpecs, flags))
  const [asked] = Object.keys(looks)
  if (asked && format !== 'svg' && format !== 'latex') {
    throw new InputError(`${flagOf(asked)} shapes a diagram; add --format svg or --format latex`, 'invalid_option')
  }
  await protectInputs([flags.out], [path])
  await emit(renderers[format](await readModel(path, true), looks), flags.out)
}
