// @module-tag slow
// Spark is not run here. Its grammar must accept each query, and read each name and level as one token.
import { createRequire } from 'node:module'
import { buildSync } from 'esbuild'
import { compile } from 'guide-trees'
import { expect, test } from 'vitest'
import { holdsTrainingValues } from '../../shared/model.js'
import { FROZEN } from '../support/frozen.js'
import { scratch } from '../support/shell.js'
import { AWKWARD, awkwardModels } from '../support/sql.js'

// The parser is published for bundlers only.
const outfile = scratch().path('parser.cjs')
buildSync({ entryPoints: ['dt-sql-parser/dist/parser/spark/index.js'], bundle: true, platform: 'node', outfile })
const parser = new (createRequire(import.meta.url)(outfile).SparkSQL)()

const sqlOf = (model, options) => compile(model, { to: 'sql', dialect: 'spark', table: 'sales.rows', ...options })
const faultsIn = (sql) => parser.validate(sql).map(({ message }) => message)

test('the parser finds faults', () => {
  expect(faultsIn('SELECT CASE WHEN x THEN 1 FROM (rows')).not.toEqual([])
})

test.for(FROZEN.filter(({ text }) => !holdsTrainingValues(JSON.parse(text))))('$name parses', async ({ text }) => {
  expect(faultsIn(await sqlOf(text))).toEqual([])
})

test('awkward names and levels are each one token', async () => {
  const [{ model }] = await awkwardModels()
  const sql = await sqlOf(model, { keep: AWKWARD })
  expect(faultsIn(sql)).toEqual([])
  const tokens = parser.getAllTokens(sql).map(({ text }) => text)
  const within = (mark) => tokens.filter((text) => text[0] === mark).map((text) => text.slice(1, -1))
  const names = within('`').map((name) => name.replaceAll('``', '`'))
  const texts = within("'").map((text) => text.replace(/\\u(\w{4})/g, (_, code) => String.fromCharCode(`0x${code}`)))
  expect(names).toEqual(expect.arrayContaining(AWKWARD))
  expect(texts).toEqual(expect.arrayContaining(AWKWARD))
})

test('a name that Spark would take for a variable is refused', async () => {
  await expect(sqlOf(FROZEN[0].text, { keep: `$\{env:HOME}` })).rejects.toThrow('for a variable')
})
