// @module-tag slow
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync } from 'node:fs'
import { resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { KINDS, mixedRows } from '../support/kinds.js'
import { CLI, scratch } from '../support/shell.js'
import { toCsv } from '../support/simulate.js'

const { write, read, run, ok, json, path, folder, exec } = scratch()
const rows = mixedRows(300, 1)
write('data.csv', toCsv(rows))
const MEANS = ['data.csv', '--target', 'y', '--exclude', KINDS.means.exclude.join()]
const report = ok(...MEANS, '--out', 'means.json')

test('the report shows types, tree, pruning, fit and the runner-up, and show repeats it', () => {
  expect(report).toMatch(
    /family least-squares.*\[2\] x ≤ .*chosen.*R² is .*second-best variable.*day +date +splits +0 +2024-01-10 to 2024-03-18/s,
  )
  const [shown, printed] = [ok('show', 'means.json'), report].map((text) => text.split('To reproduce'))
  expect(shown[0]).toBe(printed[0])
  expect(shown[1]).toContain('guide-train DATA --target y')
})

test('the report says why a column was excluded', () => {
  write('labelled.csv', toCsv(rows.map(({ x, y }, i) => ({ code: `p${i}`, x, y }))))
  expect(ok('labelled.csv', '--target', 'y')).toMatch(
    /code +categorical +excluded .*code was excluded because it looks like an identifier/s,
  )
})

test('the printed command reproduces the model byte for byte', () => {
  write('costs.txt', '0 1 2\n1 0 1\n5 1 0\n')
  const printed = ok(
    'data.csv',
    '--target',
    'label',
    '--role',
    'z=s,g=c',
    '--costs',
    'costs.txt',
    '--cv-statistic',
    'median',
    '--seed',
    '7',
    '--out',
    'first.json',
  )
  exec('sh', [
    '-c',
    `"${process.execPath}" "${CLI}" ${/guide-train (data\.csv .*)/.exec(printed)[1]} --out second.json`,
  ])
  expect(read('second.json')).toBe(read('first.json'))
})

test('--json gives the summary, with nothing else on either stream in a pipe', () => {
  const { stdout, stderr } = run([...MEANS, '--json'])
  expect(stderr).toBe('')
  expect(JSON.parse(stdout)).toMatchObject({
    family: 'least-squares',
    rows: 300,
    nodes: expect.arrayContaining([expect.objectContaining({ id: 1, rows: 300, variable: 'x' })]),
    pruning: expect.arrayContaining([expect.objectContaining({ leaves: 1 })]),
  })
})

test.each([
  [['data.csv'], /name the column to predict with --target/],
  [['data.csv', '--target', 'lable'], /no column "lable"; did you mean "label"\?/],
  [['absent.csv', '--target', 'y'], /cannot read absent\.csv: there is no such file/],
  [[...MEANS, '--folds', 'ten'], /--folds must be a whole number/],
  [[...MEANS, '--fold', '3'], /Did you mean --folds/],
  [[...MEANS, '--degree', '2'], /--degree needs --node-model polynomial/],
  [[...MEANS, '--prune', 'test'], /--test/],
  [[...MEANS, '--out', 'data.csv'], /data\.csv is already an input/],
  [[...MEANS, '--out', 'data.csv/model.json'], /cannot write/],
  [['data.csv', '--target', 'label', '--family', 'poisson'], /data\.csv, line 2, column "label": .* is not a number/],
  [['predict', 'data.csv', 'means.json'], /data.csv: not a model; name the file that fit --out wrote/],
  [['predcit', 'means.json', 'data.csv'], /did you mean "predict"/],
  [['means.json'], /means.json is a model, not a table/],
  [
    ['predict', 'means.json', write('bad.csv', 'x,z,g\n1,2,a\nold,2,a\n')],
    /bad\.csv, line 3, column "x": "old" is not a number/,
  ],
  [['predict', 'means.json', write('teal.csv', 'x,z,g\n1,2,teal\n'), '--strict'], /teal\.csv, line 2: "g" is "teal"/],
  [['init', 'data.csv'], /terminal/],
])('%j exits 2 with a cure and no stack trace', (args, message) => {
  const { status, stderr } = run(args)
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)])
  expect(stderr).not.toMatch(/\n\s+at /)
})

test('predict matches the library, by loose column names, from standard input too', () => {
  const wanted = loadModel(read('means.json')).predictMany(rows)
  const shouted = toCsv(rows).replace(/^.*/, (header) => header.toUpperCase().replaceAll(',', ' , '))
  expect(JSON.parse(run(['predict', 'means.json', '-', '--format', 'json'], { input: shouted }).stdout)).toEqual(wanted)
  expect(ok('predict', 'means.json', 'data.csv', '--keep', 'day').split('\n').slice(0, 2)).toEqual([
    'day,prediction,node,warnings',
    `${rows[0].day},${wanted[0].prediction},${wanted[0].node},`,
  ])
  expect(json('predict', 'means.json', write('none.csv', 'x,z,g\n'), '--format', 'json')).toEqual([])
})

test('a label that a spreadsheet would run stays text in CSV', () => {
  ok(write('formula.csv', 'x,y\n1,=1+1\n2,=1+1\n'), '--target', 'y', '--out', 'formula.json')
  expect(ok('predict', 'formula.json', 'formula.csv').split('\n')[1]).toMatch(/^'=1\+1,/)
})

test('predict streams a file larger than its heap', () => {
  write('many.csv', `x,z,g,pad\n${`1,0.5,a,${'p'.repeat(200)}\n`.repeat(300_000)}`)
  exec(process.execPath, ['--max-old-space-size=40', CLI, 'predict', 'means.json', 'many.csv', '--out', 'many.out'])
  expect(read('many.out').split('\n')).toHaveLength(300_002)
})

test('a failure or Ctrl-C leaves the old file and no partial one', async () => {
  write('kept.csv', 'old')
  expect(run(['predict', 'means.json', 'bad.csv', '--out', 'kept.csv']).status).toBe(2)
  const child = spawn(process.execPath, [CLI, 'predict', 'means.json', '-', '--out', 'kept.csv'], { cwd: folder })
  child.stdin.on('error', () => {}).write(`x,z,g\n${'1,0.5,a\n'.repeat(100_000)}`)
  const partial = () => readdirSync(folder).filter((name) => name.endsWith('.tmp'))
  while (partial().length === 0) await sleep(20)
  child.kill('SIGINT')
  expect([(await once(child, 'exit'))[0], read('kept.csv'), partial()]).toEqual([130, 'old', []])
})

test.each([
  ['plain', toCsv(rows), false],
  ['awkward', toCsv(rows.map((row) => ({ ...row, g: row.g && `level ${row.g}` }))), true],
])('init describes a %s table, and its command gives the same tree', (name, content, copied) => {
  const args = [write(`${name}.csv`, content), ...MEANS.slice(1)]
  const printed = ok('init', ...args)
  expect(existsSync(path(`${name}.data.txt`))).toBe(copied)
  ok(.../guide-train (.*)/.exec(printed)[1].split(' '))
  expect(JSON.parse(read(`${name}.model.json`)).training.nodes).toEqual(json(...args, '--json').nodes)
  expect(run(['init', ...args]).stderr).toMatch(/exists already/)
})

test('importance draws bars, and writes descriptions that keep or drop the selected variables', () => {
  expect(
    ok('importance', ...MEANS, '--permutations', '40', '--keep-selected', 'kept.dsc', '--drop-selected', 'rest.dsc'),
  ).toMatch(/x +[\d.]+ +yes +█+/)
  const used = (file) =>
    json(file, '--json')
      .columns.filter(({ role }) => 'nc'.includes(role))
      .map(({ name }) => name)
  expect([used('kept.dsc'), used('rest.dsc')]).toEqual([['x', 'z', 'g'], ['day']])
})

test.runIf(process.platform === 'linux')(
  'a limit on addresses, as clusters set, changes neither the model nor an exit code',
  () => {
    const data = resolve('examples/trial.csv')
    const limited = (...args) =>
      spawnSync('sh', ['-c', 'ulimit -v 8000000; exec "$@"', 'sh', process.execPath, CLI, data, ...args], {
        encoding: 'utf8',
      })
    expect(limited('--target', 'age', '--threads', '2').stdout).toBe(ok(data, '--target', 'age'))
    expect(limited('--target', 'none').status).toBe(2)
  },
)

test("fit's help fits a screen, and the rest is a flag away", () => {
  const help = ok('fit', '--help')
  expect(help.split('\n').length).toBeLessThanOrEqual(50)
  expect([help.includes('--ensemble'), help.includes('--f-enter'), ok('help', 'fit')]).toEqual([true, false, help])
  expect(ok('fit', '--help-all')).toContain('--f-enter')
})
