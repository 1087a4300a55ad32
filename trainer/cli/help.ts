/** The short help of `fit`: what most people need, on one screen. */
import { flagOf, type Specs } from '../options/spec.js'
import { commands } from './commands.js'

const USUAL: Record<string, Record<string, string>> = {
  Columns: {
    target: 'what to predict; for survival, the event indicator',
    time: 'survival time',
    event: 'the value that means an event',
    treatment: 'treatment arm, to find who gains from it',
    exposure: 'exposure of a count',
    weight: 'sampling weights',
    group: "rows that belong together, such as one patient's",
    categorical: 'numbers that are codes',
    exclude: 'columns to leave out',
    missing: 'texts that mean missing',
  },
  Model: {
    family: 'kind of model, such as classification or poisson',
    quantiles: 'predict these quantiles',
    nodeModel: 'what each leaf fits: multiple for a linear model',
    ensemble: 'boosting, forest or bagging, for accuracy',
    leaves: 'at most this many leaves',
    minNode: 'fewest rows in a leaf',
    maxDepth: 'most levels of splits',
    seed: 'seed of every random choice',
  },
  Output: { out: 'write the model', report: 'write the HTML report', json: 'print JSON in place of the text report' },
}

export function shortHelp(): string {
  const specs: Specs = Object.assign({}, ...Object.values(commands.fit.groups))
  const line = ([name, help]: [string, string]): string =>
    `  ${`${flagOf(name)} ${specs[name].argument?.replace(/.*\|.*/, 'CHOICE') ?? ''}`.padEnd(26)}${help}\n`
  const groups = Object.entries(USUAL).map(([title, own]) => `${title}:\n${Object.entries(own).map(line).join('')}`)
  return `Usage: guide-train fit [options] <data>

Fits a model to a table. Its kind follows from the columns that you name.

${groups.join('\n')}
Examples:
  guide-train penguins.csv --target species --out model.json
  guide-train homes.xlsx --target price --quantiles 0.5,0.1,0.9
  guide-train homes.xlsx --target price --ensemble boosting
  guide-train trial.csv --target died --time days --report trial.html
  guide-train trial.csv --target died --time days --treatment arm

Every option: guide-train fit --help-all
`
}
