// Scores a Parquet file with a model's SQL in DuckDB, and with `predict`. Each writes its answers to Parquet.
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { DuckDBInstance } from '@duckdb/node-api'
import { inTurn, report, short } from './measure.mjs'

const CLI = fileURLToPath(new URL('../dist/guide-train.js', import.meta.url))
const TRAINING_ROWS = 20_000
const MODELS = {
  'a tree': [],
  boosting: [
    '--ensemble',
    'boosting',
    '--trees',
    '100',
    '--max-depth',
    '6',
    '--learning-rate',
    '0.1',
    '--prune',
    'none',
  ],
}

const command = (...args) => execFileSync(process.execPath, [CLI, ...args], { stdio: ['ignore', 'ignore', 'pipe'] })
const literal = (path) => `'${path.replaceAll("'", "''")}'`

/** Friedman's first problem with a factor, and with gaps in one column. A hash of the row's number stands for chance. */
function simulated(count, seed) {
  const uniform = (k) => `(hash(id * 16 + ${k} + ${seed} * 1e12::BIGINT) % 100000) / 1e5`
  const columns = Array.from({ length: 9 }, (_, k) => `${uniform(k)} AS x${k}`)
  return `
    SELECT * REPLACE (CASE WHEN x8 > 0.1 THEN x4 END AS x4),
      10 * sin(pi() * x0 * x1) + 20 * (x2 - 0.5) ^ 2 + 10 * x3 + 5 * x4 + 3 * (site < 'site 4')::INT + 3.5 * ${uniform(10)} AS y
    FROM (SELECT id, ${columns}, 'site ' || floor(10 * ${uniform(9)})::INT AS site FROM range(${count}) AS rows(id))`
}

const timing = (work) => async () => {
  const start = performance.now()
  await work()
  return { seconds: (performance.now() - start) / 1000 }
}

export async function sql({ flags, scratch }) {
  const count = Number(flags.rows ?? 10_000_000)
  const [training, rows, bySql, byPredict] = ['training', 'rows', 'sql', 'predict'].map((name) =>
    join(scratch, `${name}.parquet`),
  )
  const [model, query] = [join(scratch, 'model.json'), join(scratch, 'model.sql')]
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })
  const duckdb = await instance.connect()
  const save = (select, path) => duckdb.run(`COPY (${select}) TO ${literal(path)}`)
  await save(simulated(TRAINING_ROWS, 1), training)
  await save(simulated(count, 2), rows)

  for (const [name, options] of Object.entries(MODELS)) {
    command(training, '--target', 'y', '--exclude', 'id', ...options, '--out', model)
    command('compile', model, '--dialect', 'duckdb', '--table', rows, '--keep', 'id', '--out', query)
    const text = readFileSync(query, 'utf8')
    const [own, peer] = await inTurn(count > 1e6 ? 1 : 3, [
      timing(() => save(text, bySql)),
      timing(() => command('predict', model, rows, '--keep', 'id', '--out', byPredict)),
    ])
    const agreeing = await duckdb.runAndReadAll(
      `SELECT count(*) FROM ${literal(bySql)} a JOIN ${literal(byPredict)} b USING (id)
       WHERE abs(a.prediction - b.prediction) <= 1e-9 * greatest(1, abs(b.prediction))`,
    )
    const agreed = Number(agreeing.getRows()[0][0])
    if (agreed !== count) throw new Error(`SQL and predict agree on only ${agreed} of ${count} rows`)
    report(
      `${count.toLocaleString('en-US')} simulated Parquet rows, ${name}, SQL in DuckDB; \`predict\``,
      own.seconds,
      peer.seconds,
      's',
      `${short(text.length / 1000)} kB of SQL; every prediction agrees`,
    )
  }
  duckdb.closeSync()
  instance.closeSync()
}
