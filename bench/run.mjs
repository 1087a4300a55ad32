// npm run bench -- [--data FOLDER] [job...]
// FOLDER holds the GUIDE manual's data and letter.csv. Without it, simulated tables of the same shape stand in.
import { mkdtempSync, rmSync } from 'node:fs'
import { availableParallelism, cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { readTable } from 'guide-trees'
import { accuracy } from './accuracy.mjs'
import { simulate, tableRows } from './data.mjs'
import { generated, worker } from './serving.mjs'
import { forest, guide, javascript, scale, tree } from './training.mjs'

const jobs = { tree, forest, javascript, guide, scale, generated, worker, accuracy }
const {
  values: { data: folder },
  positionals,
} = parseArgs({ options: { data: { type: 'string' } }, allowPositionals: true })
const unknown = positionals.find((name) => !Object.hasOwn(jobs, name))
if (unknown) throw new Error(`there is no job ${unknown}; the jobs are ${Object.keys(jobs).join(', ')}`)

const context = {
  folder,
  scratch: mkdtempSync(join(tmpdir(), 'guide-trees-bench-')),
  births: folder ? tableRows(await readTable(join(folder, 'birthwt.dsc')), 'weight') : simulate('births', 50_000, 1),
  letters: folder
    ? tableRows(await readTable(join(folder, 'letter.csv')), 'lettr', true)
    : simulate('letters', 20_000, 1),
}
console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}, ${folder ? 'real' : 'simulated'} births and letters\n`,
)
console.log('| Job; peer | Ours | Peer | Ratio | |\n| --- | ---: | ---: | ---: | --- |')
try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(jobs)) await jobs[name](context)
} finally {
  rmSync(context.scratch, { recursive: true })
}
