/** Proposes roles for a table's columns, asks what it cannot know, and writes a description file. */

import { existsSync } from 'node:fs'
import { basename } from 'node:path'
import { InputError } from '../../shared/errors.js'
import { readTable } from '../data/read.js'
import type { Role } from '../data/table.js'
import { prepare } from '../fit/prepare/prepare.js'
import { layOut, printable } from '../format.js'
import { readingSpecs } from '../options/reading.js'
import { pickOptions } from '../options/spec.js'
import { type GivenOptions, roleSpecs } from '../options/training.js'
import { shellWord } from '../report/sections/command.js'
import { dataSection } from '../report/sections/data.js'
import { describeTable } from './describe.js'
import type { Flags, ReadingFlags } from './flags.js'
import { interview } from './interview.js'
import { emit, save, warn } from './terminal.js'

export async function run([data]: [string], flags: Flags<'init'> & ReadingFlags): Promise<void> {
  const given: GivenOptions = pickOptions(roleSpecs, flags)
  if (!given.target && !(process.stdin.isTTY && process.stdout.isTTY))
    throw new InputError('init asks its questions on a terminal; without one, give --target and any other roles')
  const stem = basename(data)
    .replace(/(\.[^.]*)?(\.gz)?$/, '')
    .replace(/^-$/, 'data')
  const out = flags.out ?? `${stem}.dsc`
  const refuseExisting = (path: string): void => {
    if (existsSync(path)) throw new InputError(`${path} exists already; remove it, or name another with --out`)
  }
  refuseExisting(out)
  const table = await readTable(data, pickOptions(readingSpecs, flags))
  const options = given.target ? given : await interview(table)
  const { summary, problem, notes } = prepare(table, options)
  notes.forEach(warn)
  const files = await describeTable(
    table,
    summary.columns.map(({ role }) => role as Role),
    out,
  )
  for (const path of files.keys()) refuseExisting(path)
  for (const [path, content] of files) await save(path, content)

  const more = (['quantiles', 'event', 'subject', 'reference'] as const).flatMap((name) =>
    options[name] ? [`--${name}`, String(options[name])] : [],
  )
  const command = [
    'guide-train',
    out,
    '--family',
    problem.family,
    ...more,
    '--out',
    `${stem}.model.json`,
    '--report',
    `${stem}.html`,
  ]
    .map(shellWord)
    .join(' ')
  await emit(
    `${layOut(dataSection(summary, 70))}\n\nWrote ${printable([...files.keys()].join(' and '))}. To fit the model:\n\n  ${printable(command)}\n`,
  )
}
