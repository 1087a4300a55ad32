// @module-tag slow
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { parseJob } from '../../trainer/guide/job.js'
import { hasReference, REFERENCE, scratch, which } from '../support/shell.js'

const { write, read, run, path, exec } = scratch()
write('d.txt', Array.from({ length: 40 }, (_, i) => `${i} ${i < 12 ? 'low' : 'high'} ${Number(i !== 39)}\n`).join(''))
write('d.dsc', 'd.txt\nNA\n1\n1 x n\n2 y d\n3 w w\n')

const BATCH = `GUIDE
 27.9 (version of GUIDE)
 1 (1=model fitting, 2=importance, 3=conversion)
"job.out" (name of output file)
 1 (1=classification, 2=regression)
 3 (1=prune by CV, 2=by test sample, 3=no pruning)
"d.dsc" (name of data description file)
 2 (1=default min. node size, 2=specify it)
 4
 5 (1=white, 5=black)
"job.var" (split variable file name)
"job.fit" (file name for fitted values)
`

test('a batch file runs from standard input, and writes a model too', () => {
  expect(run([], { input: BATCH.replaceAll('\n', '\r\n') }).status).toBe(0)
  const lines = read('job.fit').trim().split('\n')
  expect([lines[0], lines[1], lines[40]]).toEqual([
    'train node observed predicted high low',
    'y 2 "low" "low" 0 12',
    'n 3 "high" "high" 27 0',
  ])
  expect(read('job.var')).toBe('1 s x x 1 11.5\n2 t NONE NONE "low"\n1 s x x 1 11.5\n3 t NONE NONE "high"\n')
  expect(JSON.parse(read('job.model.json')).training.options).toMatchObject({ minNode: 4, prune: 'none' })
  expect(read('job.out')).toContain('[2] x ≤ 11')
})

test('rows censored before the horizon of a restricted mean count as training rows, as in GUIDE', () => {
  const first = ['3,0,1', '3,0,0', '3,NA,1', 'NA,0,1', '3,1,1', '30,0,1']
  const others = Array.from({ length: 20 }, (_, i) => `${5 + i},1,1`)
  write('early.csv', `x,time,event,w\n${[...first, ...others].map((line, i) => `${i % 4},${line}\n`).join('')}`)
  const marksWith = (...flags) => {
    const args = ['early.csv', '--target', 'event', '--time', 'time', '--horizon', '20', '--fitted', 'early.fit']
    expect(run([...args, ...flags]).status).toBe(0)
    return read('early.fit').match(/^[yn]/gm).join('')
  }
  expect(marksWith('--weight', 'w')).toBe(`ynnnyy${'y'.repeat(20)}`)
  expect(marksWith('--count', 'w')).toBe(`ynnnyy${'y'.repeat(20)}`)
  expect(marksWith('--exclude', 'w')).toBe(`yynnyy${'y'.repeat(20)}`)
})

test.each([
  [' 0 (0=use LDA, 1=use PCA, 2=use neither)', /line 13: the choice "use lda" is not supported/],
  [
    ' 1 (1=fit a spline, 2=fit a wavelet)',
    /line 13: the question \(1=fit a spline, 2=fit a wavelet\) is not known(?!.*remove)/,
  ],
  [' 9 (1=lowess, 2=smoothing spline)', /line 13: "9" is not one of the choices/],
  ['"d.txt" (R code file)', /d\.txt is already an input/],
])('%s is named in an error', (line, message) => {
  expect(run(['run', write('bad.in', `${BATCH}${line}\n`)])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  })
})

test('small changes of wording are not fatal, and a cosmetic line draws a notice', () => {
  const reworded = BATCH.replace('min. node size', 'Minimum node-size')
    .replace('data description file', 'DSC file')
    .replace('1=prune by CV, 2=', '1 = Pruning by CV; 2 = ')
  expect(parseJob(reworded, 'job.in').flags).toEqual(parseJob(BATCH, 'job.in').flags)
  expect(parseJob(`${BATCH} 3 (0=pastel colours, 3=bold ones)`, 'job.in').notices.at(-1)).toMatch(
    /line 13: .*passed over/,
  )
})

test('custom segments are read from the lines that follow', () => {
  const lines =
    ' 2 (1=roughly equal-sized groups, 2=customized groups)\n 3 (number of groups)\n 4.5 (upper limit of group 1)\n 9\n'
  expect(parseJob(BATCH + lines, 'job.in').flags.segmentBreaks).toEqual([4.5, 9])
})

test('mangled batch files end in a job or a clear error', () => {
  const property = fc.property(
    fc.nat(BATCH.length),
    fc.nat(30),
    fc.string({ unit: fc.constantFrom(...'012(=)",\n x') }),
    (at, length, text) => {
      let outcome
      try {
        outcome = parseJob(BATCH.slice(0, at) + text + BATCH.slice(at + length), 'job.in').command
      } catch (error) {
        outcome = error.name === 'InputError' && error.message.startsWith('job.in') ? 'refused' : error.stack
      }
      expect(['fit', 'importance', 'convert', 'refused']).toContain(outcome)
    },
  )
  fc.assert(property, { seed: 9, numRuns: 2000 })
})

describe.skipIf(!hasReference)("GUIDE's own batch files", () => {
  const files = hasReference
    ? readdirSync(REFERENCE, { recursive: true }).filter((name) => /(\.in|in\.txt)$/.test(name))
    : []

  test.each(files)('%s runs', (name) => {
    expect(run(['run', join(REFERENCE, name)])).toMatchObject({ status: 0 })
    const asked = [...readFileSync(join(REFERENCE, name), 'utf8').matchAll(/^\s*"(.*)"/gm)].map(([, file]) => file)
    expect(asked.filter((file) => !existsSync(path(file)) && !existsSync(join(REFERENCE, name, '..', file)))).toEqual(
      [],
    )
  })

  test.skipIf(!which('Rscript'))("read.table finds GUIDE's columns in what they wrote", () => {
    const script = `theirs <- list.files(commandArgs(TRUE), "[.](fit|pro|nid|reg|scr|pv|node)$|pred[.]txt$", recursive = TRUE, full.names = TRUE)
      same <- sapply(theirs, function(f) identical(names(read.table(f, header = TRUE)), names(read.table(basename(f), header = TRUE))))
      cat(length(same) > 40, basename(theirs[!same]))`
    expect(exec('Rscript', [write('columns.R', script), REFERENCE]).trim()).toBe('TRUE')
  })
})
