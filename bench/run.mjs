// npm run bench -- [job...] [flag...]
//   --data FOLDER    the GUIDE manual's data and letter.csv; without it, simulated tables of the same shape stand in
//   --dist FOLDER    the build that `accuracy`, `trees`, `ensembles`, `boosting*` and `worker-ensembles` measure;
//                    by default the checkout's
//   --rows COUNT     the rows of `scale` (by default 1,000,000), `boosting-scale` (2,000,000), `app` (100,000)
//                    and `sql` (10,000,000)
// For `trees`, which is the second part of `accuracy`, `ensembles` and `boosting-defaults`:
//   --options JSON   further training options for that build
//   --baseline DIST  another build, or the same, to compare with at its defaults
//   --only A,B       tasks (classes, means, survival, competing, counts) or sets
import { mkdtempSync, rmSync } from 'node:fs'
import { availableParallelism, cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { simulate, tableRows } from './data.mjs'

/** Each job's module, which is loaded on demand so that measuring another build does not need the checkout's. */
const TIMINGS = {
  tree: './training.mjs',
  forest: './training.mjs',
  survival: './training.mjs',
  importance: './training.mjs',
  csv: './training.mjs',
  javascript: './training.mjs',
  guide: './training.mjs',
  scale: './training.mjs',
  generated: './serving.mjs',
  worker: './serving.mjs',
}
const JOBS = {
  ...TIMINGS,
  accuracy: './accuracy.mjs',
  reading: './reading.mjs',
  app: './app.mjs',
  trees: './compare/compare.mjs',
  ensembles: './compare/compare.mjs',
  alarms: './compare/alarms.mjs',
  boosting: './boosting.mjs',
  'boosting-scale': './boosting.mjs',
  'boosting-defaults': './compare/default-run.mjs',
  'worker-ensembles': './serving.mjs',
  sql: './sql.mjs',
}

const camelCase = (name) => name.replace(/-(.)/g, (_, letter) => letter.toUpperCase())
const text = { type: 'string' }
const { values: flags, positionals } = parseArgs({
  options: { data: text, dist: text, options: text, baseline: text, only: text, rows: text },
  allowPositionals: true,
})
const unknown = positionals.find((name) => !Object.hasOwn(JOBS, name))
if (unknown) throw new Error(`there is no job ${unknown}; the jobs are ${Object.keys(JOBS).join(', ')}`)
const jobs = positionals.length > 0 ? positionals : [...Object.keys(TIMINGS), 'accuracy']

async function timingTables(folder) {
  console.log(`The births and letters are ${folder ? 'real' : 'simulated'}.`)
  if (!folder) return { births: simulate('births', 50_000, 1), letters: simulate('letters', 20_000, 1) }
  const { readTable } = await import('guide-trees')
  return {
    births: tableRows(await readTable(join(folder, 'birthwt.dsc')), 'weight'),
    letters: tableRows(await readTable(join(folder, 'letter.csv')), 'lettr', true),
  }
}

console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}`)
const context = {
  ...(jobs.some((name) => name in TIMINGS || name === 'worker-ensembles') && (await timingTables(flags.data))),
  flags,
  folder: flags.data,
  scratch: mkdtempSync(join(tmpdir(), 'guide-trees-bench-')),
}
try {
  for (const name of jobs) await (await import(JOBS[name]))[camelCase(name)](context)
} finally {
  rmSync(context.scratch, { recursive: true })
}
