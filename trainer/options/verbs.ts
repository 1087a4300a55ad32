/** The options of `evaluate` and `compare` that the library and the command line share. */
import { roleSpecs } from './groups/columns.js'
import { numbers, type OptionsOf, orElse, text, texts, whole } from './spec.js'

export const evaluateSpecs = {
  times: numbers('times', (time) => time >= 0, 'times at which to give the Brier score and AUC of a survival model'),
  target: texts('NAME', 'the outcome, if it is not named as in training'),
  time: texts('NAME', 'the time column, if it is not named as in training or the model is compiled'),
  event: roleSpecs.event,
  competing: texts('CODE', 'the codes of the competing events, if they are not as in training'),
  entry: text('NAME', 'time at which each row came under observation (default: as in training; "" for none)'),
  weight: text('NAME', 'sampling weights (default: as in training; "" for none)'),
  count: text('NAME', 'how many identical rows each row stands for (default: as in training; "" for none)'),
  group: text('NAME', 'rows that share a value are resampled together (default: as in training; "" for none)'),
}

export type OutcomeOptions = OptionsOf<typeof evaluateSpecs>

export const compareSpecs = {
  outerFolds: orElse(whole(2, 100, 'folds on which the models are measured'), 5),
}
