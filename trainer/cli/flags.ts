/** The flags that belong to one command. Those for reading and training are in options/, shared with the library. */

import type { readingSpecs } from '../options/reading.js'
import { choice, numbers, orElse, real, shares, text, texts, toggle, type WithDefaults } from '../options/spec.js'
import type { trainingSpecs } from '../options/training.js'
import { compareSpecs, evaluateSpecs } from '../options/verbs.js'
import { json, servingFlags } from './serving-flags.js'

const test = text('FILE', 'test sample to prune by')
const out = text('FILE', 'write here in place of standard output')
const times = numbers('times', () => true, 'times at which to give survival probabilities or curves')

const textFile = text('FILE', 'write the text report here in place of standard output')

/** The files that `fit` can write, in the order it writes them. From `fitted` on, they have GUIDE's columns. */
export const fitFiles = {
  out: text('FILE', 'write the model'),
  report: text('FILE.html', 'write the HTML report'),
  text: textFile,
  latex: text('FILE', 'write the tree as LaTeX'),
  rFunction: text('FILE', 'write an R function that predicts'),
  fitted: text('FILE', "write each row's leaf, observed and fitted value"),
  nodeIds: text('FILE', "write each row's leaf"),
  probabilities: text('FILE', "write each row's class probabilities"),
  splitVariables: text('FILE', "write each node's split variable and values"),
  variableNames: text('FILE', 'write the names of the variables that the model uses'),
  coefficients: text('FILE', "write each leaf's coefficients"),
  leafValues: text('FILE', "write each leaf's means or curve"),
}

export const specs = {
  fit: { test, json, ...fitFiles },
  predict: {
    times,
    quantiles: shares('survival models: give the times by which these shares have failed'),
    horizon: real(1e-300, 1e300, 'survival: add the mean time survived up to this one'),
    after: real(0, 1e300, 'survival: predict for those who have had no event up to this time'),
    level: real(0.0001, 0.9999, 'add intervals that are meant to hold this share of the time, such as 0.9'),
    explain: toggle("add the path through the tree, in words, and the leaf's training rows"),
    strict: toggle('fail on an unseen level or an absent column'),
    keep: texts('NAME', 'columns of the data to copy into the output'),
    format: orElse(
      choice(['csv', 'json'], 'output format; a file named in --out that ends in .parquet is Parquet'),
      'csv',
    ),
    out,
  },
  compile: {
    to: choice(['json', 'js', 'ts', 'r', 'worker'], 'target (default: by the extension of --out)'),
    out: text('PATH', 'file to write; a folder for a worker (default: standard output)'),
    bucket: text('NAME', 'worker: bind this R2 bucket, so that models can be published'),
    public: toggle('worker: let anyone predict without a key'),
    newKeys: toggle('worker: make new keys, in a folder that has been compiled to before'),
  },
  evaluate: {
    ...evaluateSpecs,
    report: text('FILE.html', 'write the measures and their plots as HTML'),
    json,
  },
  compare: {
    ...compareSpecs,
    json,
  },
  show: {
    format: choice(['text', 'html', 'svg', 'latex', 'dot'], 'format (default: by the extension of --out, else text)'),
    out,
  },
  importance: {
    json,
    text: textFile,
    scores: text('FILE', "write the scores in GUIDE's columns"),
    pValues: text('FILE', "write the DIF p-values in GUIDE's columns"),
    keepSelected: text('FILE', 'write a description file with only the important variables'),
    dropSelected: text('FILE', 'write a description file without them'),
  },
  convert: {
    to: choice(
      ['r', 'sas', 'text', 'statistica', 'systat', 'bmdp', 'datadesk', 'minitab', 'numbers', 'c45', 'arff'],
      'format',
    ),
    target: text('NAME', 'the class, for C4.5'),
    out,
  },
  run: {},
  init: {
    out: text('FILE', "description file to write (default: the data's stem with .dsc)"),
  },
  ...servingFlags,
}

export type Flags<Name extends keyof typeof specs> = WithDefaults<(typeof specs)[Name]>
export type ReadingFlags = WithDefaults<typeof readingSpecs>
export type TrainingFlags = Partial<Record<keyof typeof trainingSpecs, unknown>>
