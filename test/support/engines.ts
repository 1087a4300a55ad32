/** Real SQL engines behind one face: `load` makes a table, and `run` gives a query's column names and rows. */
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { afterAll, describe } from 'vitest'
import { which } from './shell.js'

const named = (name) => `"${name.replaceAll('"', '""')}"`

/** `types` maps each column to its SQL type. */
const creation = (table, types) => [
  `DROP TABLE IF EXISTS ${named(table)}`,
  `CREATE TABLE ${named(table)} (${Object.entries(types).map(([name, type]) => `${named(name)} ${type}`)})`,
]

const cellsOf = (types, row) => Object.keys(types).map((name) => (Object.hasOwn(row, name) ? row[name] : null) ?? null)

/** Values go in as text, which both engines cast exactly. */
const asTexts = (types, rows) => ({
  places: rows.map(
    (_, r) => `(${Object.values(types).map((type, c, { length }) => `$${r * length + c + 1}::text::${type}`)})`,
  ),
  values: rows.flatMap((row) => cellsOf(types, row)).map((cell) => (cell === null ? null : String(cell))),
})

async function duckdb() {
  const { DuckDBInstance } = await import('@duckdb/node-api')
  const instance = await DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' })
  const connection = await instance.connect()
  await connection.run("SET TimeZone = 'Pacific/Auckland'")
  return {
    async load(table, types, rows) {
      const texts = Object.fromEntries(Object.keys(types).map((name) => [name, 'VARCHAR']))
      await connection.run([...creation('texts', texts), ...creation(table, types)].join(';'))
      const appender = await connection.createAppender('texts')
      for (const row of rows) {
        for (const cell of cellsOf(types, row))
          cell === null ? appender.appendNull() : appender.appendVarchar(String(cell))
        appender.endRow()
      }
      appender.closeSync()
      await connection.run(`INSERT INTO ${named(table)} FROM texts`)
    },
    async run(sql) {
      const result = await connection.runAndReadAll(sql)
      const rows = result.getRowsJS().map((row) => row.map((cell) => (typeof cell === 'bigint' ? Number(cell) : cell)))
      return { names: result.columnNames(), rows }
    },
    close() {
      connection.closeSync()
      instance.closeSync()
    },
  }
}

const DEBIAN = '/usr/lib/postgresql'
const initdb = [
  which('initdb'),
  ...(existsSync(DEBIAN) ? readdirSync(DEBIAN) : []).map((own) => join(DEBIAN, own, 'bin/initdb')),
].find((path) => path && existsSync(path))

/** A server of its own, which listens only on a socket in its temporary folder. It will not run as root. */
async function postgres() {
  const { default: pg } = await import('pg')
  const folder = mkdtempSync(join(tmpdir(), 'guide-trees-pg-'))
  const id = (flag) => Number(spawnSync('id', [flag, 'postgres'], { encoding: 'utf8' }).stdout)
  const owner = process.getuid() === 0 ? { uid: id('-u'), gid: id('-g') } : {}
  if (owner.uid) chownSync(folder, owner.uid, owner.gid)
  const options = { ...owner, cwd: folder }
  const made = spawnSync(
    initdb,
    ['-D', 'data', '-U', 'test', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'],
    options,
  )
  if (made.status !== 0) throw new Error(`initdb failed: ${made.stderr}`)
  const settings = ['-D', 'data', '-k', folder, '-h', '', '-F', '-c', 'timezone=Pacific/Auckland']
  const server = spawn(join(initdb, '../postgres'), settings, { ...options, stdio: 'ignore' })
  const exited = once(server, 'exit')
  async function stop() {
    server.kill('SIGQUIT')
    await exited
    rmSync(folder, { recursive: true })
  }
  async function connect(tries) {
    const types = { getTypeParser: (oid) => (oid === pg.types.builtins.INT8 ? Number : pg.types.getTypeParser(oid)) }
    const client = new pg.Client({ host: folder, port: 5432, user: 'test', database: 'postgres', types })
    try {
      await client.connect()
      return client
    } catch (error) {
      if (tries > 0) return setTimeout(100).then(() => connect(tries - 1))
      await stop()
      throw error
    }
  }
  const client = await connect(300)
  return {
    async load(table, types, rows) {
      await client.query(creation(table, types).join(';'))
      const { places, values } = asTexts(types, rows)
      await client.query(`INSERT INTO ${named(table)} VALUES ${places}`, values)
    },
    async run(text) {
      const { fields, rows } = await client.query({ text, rowMode: 'array' })
      return { names: fields.map(({ name }) => name), rows }
    },
    close: () => client.end().then(stop),
  }
}

function sqliteValue(cell) {
  if (cell === null || Number.isNaN(cell)) return 'NULL'
  if (typeof cell === 'string') return `CAST(x'${Buffer.from(cell).toString('hex')}' AS TEXT)`
  if (typeof cell === 'boolean' || Number.isSafeInteger(cell)) return String(cell)
  return Number.isFinite(cell) ? cell.toExponential(19) : `${Math.sign(cell)}e999`
}

const insertions = (table, types, rows) =>
  rows.map((row) => `INSERT INTO ${named(table)} VALUES (${cellsOf(types, row).map(sqliteValue)})`)

/** The system's SQLite, which may be years older than D1's and has a smaller parser. */
async function sqlite() {
  const folder = mkdtempSync(join(tmpdir(), 'guide-trees-sqlite-'))
  function shell(input) {
    const options = { input, cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28 }
    const { status, stdout, stderr } = spawnSync('sqlite3', ['-bail', '-json', 'test.db'], options)
    if (status !== 0) throw new Error(stderr)
    return stdout
  }
  return {
    load: async (table, types, rows) =>
      shell(['BEGIN', ...creation(table, types), ...insertions(table, types, rows), 'COMMIT;'].join(';\n')),
    async run(sql) {
      const rows = JSON.parse(shell(sql))
      return { names: Object.keys(rows[0]), rows: rows.map(Object.values) }
    },
    close: () => rmSync(folder, { recursive: true }),
  }
}

/** SQLite within workerd, under D1's limits. */
async function d1() {
  const { Miniflare } = await import('miniflare')
  const miniflare = new Miniflare({ modules: true, script: 'export default {}', d1Databases: ['DB'], cf: false })
  const database = await miniflare.getD1Database('DB')
  return {
    async load(table, types, rows) {
      const statements = [...creation(table, types), ...insertions(table, types, rows)]
      await database.batch(statements.map((statement) => database.prepare(statement)))
    },
    async run(sql) {
      const [names, ...rows] = await database.prepare(sql).raw({ columnNames: true })
      return { names, rows }
    },
    close: () => miniflare.dispose(),
  }
}

const ENGINES = [
  { name: 'DuckDB', dialect: 'duckdb', open: duckdb, present: true },
  { name: 'PostgreSQL', dialect: 'postgres', open: postgres, present: !!initdb },
  { name: 'SQLite', dialect: 'sqlite', open: sqlite, present: !!which('sqlite3') },
  { name: 'D1', dialect: 'sqlite', open: d1, present: true },
]

/**
 * Defines the same tests for each engine, which starts when it is first used. `usual` makes a test quick in DuckDB and
 * slow elsewhere, and `slow` slow everywhere. Both skip it where the engine is not installed.
 */
export function inEachEngine(define) {
  describe.each(ENGINES)('$name', ({ name, dialect, open, present }) => {
    let started
    const call =
      (method) =>
      async (...args) => {
        started ??= open()
        return (await started)[method](...args)
      }
    afterAll(() => started && call('close')())
    const slow = { tags: ['slow'], skip: !present }
    define({ name, dialect, load: call('load'), run: call('run') }, { slow, usual: name === 'DuckDB' ? {} : slow })
  })
}
