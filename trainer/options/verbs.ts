/** The options of `evaluate`, `recalibrate` and `compare` that the library and the command line share. */
import { numbers, type OptionsOf, orElse, shares, text, texts, whole } from './spec.js'

export const evaluateSpecs = {
  times: numbers('times', (time) => time >= 0, 'times at which to measure the risks of a survival model'),
  target: texts('NAME', 'the outcome, if it is not named as in training'),
  time: texts('NAME', 'the time column, if it is not named as in training or the model is compiled'),
  event: text('CODE', 'the value that marks an event, if it is not as in training; or the class of interest'),
  competing: texts('CODE', 'the codes of the competing events, if they are not as in training'),
  entry: text('NAME', 'time at which each row came under observation (default: as in training; "" for none)'),
  weight: text('NAME', 'sampling weights (default: as in training; "" for none)'),
  count: text('NAME', 'how many identical rows each row stands for (default: as in training; "" for none)'),
  group: text('NAME', 'rows that share a value are resampled together (default: as in training; "" for none)'),
}

export type OutcomeOptions = OptionsOf<typeof evaluateSpecs>

const { times: _, ...recalibrateSpecs } = evaluateSpecs

export { recalibrateSpecs }

/** What `evaluate` adds to its usual measures. */
export const reviewSpecs = {
  thresholds: shares('risks at which to give sensitivity, specificity, predictive values and net benefit'),
  by: text('NAME', 'also give every measure for each value of this column, such as site, sex or year'),
}

export type ReviewOptions = OptionsOf<typeof reviewSpecs>

export const compareSpecs = {
  outerFolds: orElse(whole(2, 100, 'folds on which the models are measured'), 5),
}
