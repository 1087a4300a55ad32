// @module-tag slow
import { expect, test } from 'vitest'
import { scratch, which } from '../support/shell.js'

const { write, read, run, ok, exec } = scratch()
write('t.csv', 'y,long_name_a,long_name_b\nyes,1.5,"New York, NY"\nno,,"New York, NJ"\nno,3,\n')

test.each([
  ['r', '#\ny long_name_a long_name_b\n"yes" 1.5 "New York, NY"\n"no" NA "New York, NJ"\n"no" 3 NA\n'],
  ['sas', '  long_name_b $\n;\ndatalines;\nyes 1.5 New_Yo_2\nno . New_York\nno 3 .\n;\nrun;\n'],
  ['text', 'y,long_name_a,long_name_b\n"yes",1.5,"New York, NY"\n"no",,"New York, NJ"\n"no",3,\n'],
  ['statistica', 'yes,1.5,New Yo_2\nno,,New York\nno,3,\n'],
  ['systat', 'y,long_nam,long_n_2\n"yes",1.5,"New York, NY"\n"no",.,"New York, NJ"\n"no",3," "\n'],
  ['bmdp', 'long_nam,\nlong_n_2.\n/END\n2 1.5 2\n1 * 1\n1 3 *\n'],
  ['datadesk', 'y long_name_a long_name_b\nyes 1.5 New_York,_NY\nno * New_York,_NJ\nno 3 ?\n'],
  ['minitab', "NAME C3 'long_n_2'\nREAD C1-C3\n2 1.5 3\n1 * 2\n1 3 *\nEND\n"],
  ['numbers', 'y,long_name_a,long_name_b\n2,1.5,3\n1,NA,2\n1,3,NA\n'],
])('%s follows its rules for separators, missing values and long text', (to, ending) => {
  expect(ok('convert', 't.csv', '--to', to).slice(-ending.length)).toBe(ending)
})

test('shortened or renumbered levels are reported', () => {
  expect(run(['convert', 't.csv', '--to', 'statistica']).stderr).toMatch(
    /"New York, NJ" as New York, "New York, NY" as New Yo_2/,
  )
})

test('C4.5 gets the class last and a names file', () => {
  ok('convert', 't.csv', '--to', 'c45', '--target', 'y', '--out', 't.data')
  expect(read('t.data')).toBe('1.5,New York\\, NY,yes\n?,New York\\, NJ,no\n3,?,no\n')
  expect(read('t.names')).toBe('no, yes.\nlong_name_a: continuous.\nlong_name_b: New York\\, NJ, New York\\, NY.\n')
})

test.skipIf(!which('Rscript'))('R reads back the ARFF and R formats', () => {
  for (const to of ['arff', 'r']) ok('convert', 't.csv', '--to', to, '--out', `t.${to}`)
  const script = `wanted <- read.csv("t.csv", na.strings = "", stringsAsFactors = TRUE)
    cat(all.equal(foreign::read.arff("t.arff"), wanted), all.equal(read.table("t.r", header = TRUE, stringsAsFactors = TRUE), wanted))`
  expect(exec('Rscript', [write('check.R', script)])).toBe('TRUE TRUE')
})
