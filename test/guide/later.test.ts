// @module-tag slow
// GUIDE 41's own batch files and output, which we may not redistribute.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { parseJob } from '../../trainer/guide/job.js'
import { REFERENCE, scratch } from '../support/shell.js'

const FOLDER = join(REFERENCE, '../later-guide')
const files = existsSync(FOLDER) ? readdirSync(FOLDER, { recursive: true }).filter((name) => name.endsWith('.in')) : []
const within = (folder) => files.filter((name) => name.startsWith(folder))
const theirs = (name) => readFileSync(join(FOLDER, name), 'utf8')
const { read, write, run, path } = scratch()

/** Runs a batch file beside a copy of its data, with more lines if given. */
function runBatch(name, more = '', edit = (_, text) => text) {
  for (const file of readdirSync(join(FOLDER, name, '..')).filter((own) => /\.(dsc|txt)$/.test(own)))
    write(join(name, '..', file), edit(file, theirs(join(name, '..', file))))
  expect(run(['run', write(name, theirs(name) + more)], { cwd: path(join(name, '..')) })).toMatchObject({ status: 0 })
}

const cells = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/))

/** Each leaf's rows, as a key, with their fitted values. */
function leavesIn(text) {
  const [header, ...lines] = cells(text)
  const leaves = new Map()
  lines.forEach((line, row) => {
    const leaf = leaves.get(line[header.indexOf('node')]) ?? { rows: [], values: [] }
    leaves.set(line[header.indexOf('node')], leaf)
    leaf.rows.push(row)
    leaf.values.push(header.flatMap((name, c) => (/predicted|hormon/.test(name) ? [Number(line[c]) || line[c]] : [])))
  })
  return new Map([...leaves.values()].map(({ rows, values }) => [rows.join(), { rows, values }]))
}
const near = (value) =>
  typeof value === 'number' ? expect.closeTo(value, 4 - Math.max(0, Math.ceil(Math.log10(Math.abs(value))))) : value

describe.skipIf(files.length === 0)("later versions' batch files", () => {
  test.each(within('batch-labels'))('%s parses', (name) => {
    expect(parseJob(theirs(name), name).data).toMatch(/\.dsc$/)
  })

  test.each(files.filter((name) => !/^(batch-labels|conversion)/.test(name)))(
    "%s has GUIDE's root, and its values in the same leaves",
    (name) => {
      const file = (extension) => name.replace(/in$/, extension)
      const [, root] = /^ Node 1: (\w+) (?:<=|=|in) /m.exec(theirs(file('out'))) ?? []
      runBatch(name)
      if (root) expect(JSON.parse(read(file('model.json'))).training.nodes[0].variable).toBe(root)
      const marks = (open) => cells(open(file('fit'))).map(([first]) => first)
      if (name.startsWith('restricted-mean')) expect(marks(read)).toEqual(marks(theirs))
      const hasIds = existsSync(join(FOLDER, file('nid')))
      const [header, ...lines] = cells(theirs(file(hasIds ? 'nid' : 'fit')))
      const ids = ['leaf', ...lines.map((line) => line[header.indexOf('node')])]
      // GUIDE's leaves become the one column that may split.
      const withLeaves = (own, text) =>
        own.endsWith('.dsc')
          ? `${text
              .trim()
              .replace(/ n$/gm, /simple|multiple/.test(name) ? ' f' : ' x')
              .replace(/ ([cm]|p \d+)$/gm, ' x')}\n${text.trim().split('\n').length - 2} leaf c\n`
          : text
              .trim()
              .split('\n')
              .map((line, k) => `${line} ${ids[k]}\n`)
              .join('')
      runBatch(name, '\n2 (1=prune by CV, 2=no pruning)\n2 (1=default min. node size, 2=specify)\n1\n', withLeaves)
      const [wanted, got] = [theirs, read].map((open) => leavesIn(open(file(hasIds ? 'nid' : 'fit'))))
      expect(cells(read(file('fit')))[0]).toEqual(cells(theirs(file('fit')))[0].map((own) => own.replaceAll('"', '')))
      const shared = [...wanted.keys()].filter((key) => got.has(key))
      expect(shared.length).toBeGreaterThanOrEqual(name.startsWith('root-rank') ? 2 : wanted.size)
      // For rows that lack the regressor, GUIDE takes the inverse logit of a proportion.
      const isSlip = (values) => name.includes('simple') && values[0] === 0.586365
      for (const key of shared)
        expect(got.get(key).values).toEqual(
          wanted.get(key).values.map((values) => (isSlip(values) ? [expect.any(Number)] : values.map(near))),
        )
      if (!hasIds) return
      const means = (open) =>
        cells(open(file('fit')))
          .slice(1)
          .map((line) => line.slice(2).map(Number))
          .sort((a, b) => a[0] - b[0])
      expect(means(read)).toEqual(means(theirs).map((line) => line.map(near)))
    },
  )

  test.each(within('conversion'))("%s writes GUIDE's rows", (name) => {
    runBatch(name)
    const rowsOf = (text) =>
      text
        .split('\n')
        .filter(
          (line) =>
            !/^ *(#|data |read )/i.test(line) &&
            line.split(/[ ,]+/).filter(Boolean).length >= 4 &&
            /(yes|no)"?[ ,]/.test(line),
        )
        .map((line) => line.trim().replace(/ +/g, ' ').replace(' ,', ',').replace('-1.2e-05', '-0.000012'))
    const [wanted, got] = [theirs, read].map((open) => rowsOf(open(name.replace(/in$/, 'new'))))
    expect([got.length, got]).toEqual([6, wanted])
  })
})
