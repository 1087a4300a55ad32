/** The flags that belong to one command. Those for reading and training are in options/, shared with the library. */

import { askingSpecs, sqlSpecs, TARGETS } from '../options/compile.js'
import type { readingSpecs } from '../options/reading.js'
import { choice, orElse, real, shares, text, toggle, type WithDefaults, whole } from '../options/spec.js'
import type { trainingSpecs } from '../options/training.js'
import { compareSpecs, evaluateSpecs, recalibrateSpecs, reviewSpecs } from '../options/verbs.js'
import { json, servingFlags } from './serving-flags.js'

const test = text('FILE', 'test sample to prune by')
const out = text('FILE', 'write here in place of standard output')
const { times, after, level, keep } = askingSpecs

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
    after,
    level,
    explain: toggle("add the path through the tree, in words, and the leaf's training rows"),
    strict: toggle('fail on an unseen level or an absent column'),
    keep,
    format: orElse(
      choice(['csv', 'json'], 'output format; a file named in --out that ends in .parquet is Parquet'),
      'csv',
    ),
    out,
  },
  compile: {
    to: choice([...TARGETS, 'worker'], 'target (default: by the extension of --out)'),
    out: text('PATH', 'file to write; a folder for a worker (default: standard output)'),
    bucket: text('NAME', 'worker: bind this R2 bucket, so that models can be published'),
    public: toggle('worker: let anyone predict without a key'),
    newKeys: toggle('worker: make new keys, in a folder that has been compiled to before'),
    ...sqlSpecs,
  },
  evaluate: {
    ...reviewSpecs,
    ...evaluateSpecs,
    report: text('FILE.html', 'write the measures and their plots as HTML'),
    json,
  },
  recalibrate: { out: text('FILE.json', 'write the recalibrated model here'), ...recalibrateSpecs, json },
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
  app: {
    port: orElse(whole(0, 65535, 'port on 127.0.0.1; 0 picks a free one'), 8788),
    out: text('FILE.html', 'write the page as one file, in place of serving it'),
  },
  ...servingFlags,
}

export type Flags<Name extends keyof typeof specs> = WithDefaults<(typeof specs)[Name]>
export type ReadingFlags = WithDefaults<typeof readingSpecs>
export type TrainingFlags = Partial<Record<keyof typeof trainingSpecs, unknown>>
