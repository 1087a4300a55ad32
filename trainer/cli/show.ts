import { extname } from 'node:path'
import { type DiagramOptions, diagramSpecs } from '../options/diagram.js'
import { pickOptions } from '../options/spec.js'
import { type ReportOptions, report } from '../verbs.js'
import type { Flags } from './flags.js'
import { readModel } from './model-file.js'
import { emit } from './terminal.js'
import { protectInputs } from './write.js'

const BY_EXTENSION: Record<string, ReportOptions['format']> = {
  '.html': 'html',
  '.svg': 'svg',
  '.tex': 'latex',
  '.dot': 'dot',
  '.gv': 'dot',
}

export async function run([path]: [string], flags: Flags<'show'> & DiagramOptions): Promise<void> {
  const format = flags.format ?? BY_EXTENSION[extname(flags.out ?? '').toLowerCase()] ?? 'text'
  await protectInputs([flags.out], [path])
  await emit(await report(await readModel(path, true), { format, ...pickOptions(diagramSpecs, flags) }), flags.out)
}
