/** What the library does with a model, and `compare`. Each loads its code when it is first called. */
import { canonicalText } from '../shared/api.js'
import { InputError } from '../shared/errors.js'
import { type Model, stripTraining } from '../shared/model.js'
import type { Source } from './data/io/source.js'
import type { Data } from './data/objects.js'
import type { RecalibrateOptions } from './fit/recalibrate/index.js'
import type { CompareOptions, Comparison } from './fit/validation/compare.js'
import type { EvaluateOptions, Evaluation } from './fit/validation/evaluate.js'
import { readAsset } from './host/index.js'
import { refuseSqlOptions, sqlSpecs, TARGETS } from './options/compile.js'
import { diagramSpecs } from './options/diagram.js'
import { checkOptions, choice, flagOf, type OptionsOf, orElse, toggle } from './options/spec.js'

const compileSpecs = {
  to: orElse(choice(TARGETS, 'target'), 'js'),
  commonJs: toggle('write a CommonJS module'),
  ...sqlSpecs,
}
const reportSpecs = {
  format: orElse(choice(['text', 'html', 'svg', 'latex', 'dot'], 'format'), 'text'),
  ...diagramSpecs,
}

export type CompileOptions = OptionsOf<typeof compileSpecs> & { onWarning?(message: string): void }
export type ReportOptions = OptionsOf<typeof reportSpecs>

async function checked(source: Model | string, readsTraining: boolean): Promise<Model> {
  return (await import('./fit/model/check.js')).checkModel(source, readsTraining)
}

/**
 * Measures a model on rows whose outcomes are known: a table, a list of objects, or a file as `readTable` takes it.
 *
 * @example
 * const { rmse, intervals } = await evaluate(model, newRows)
 */
export async function evaluate(
  model: Model | string,
  data: Data | Source,
  options: EvaluateOptions = {},
): Promise<Evaluation> {
  return (await import('./fit/validation/evaluate.js')).evaluateModel(await checked(model, true), data, options)
}

/**
 * The same trees, with their level and slope, or their baseline hazard, fitted to rows whose outcomes are known.
 *
 * @example
 * const local = await recalibrate(model, rowsOfOurClinic)
 */
export async function recalibrate(
  model: Model | string,
  data: Data | Source,
  options: RecalibrateOptions = {},
): Promise<Model> {
  const { recalibrateModel } = await import('./fit/recalibrate/index.js')
  return (await recalibrateModel(await checked(model, true), data, options)).model
}

/**
 * Fits each kind of model that suits the response, and measures them on the same folds.
 *
 * @example
 * const { models } = await compare(rows, { target: 'price' })
 */
export async function compare(data: Data, options: CompareOptions = {}): Promise<Comparison> {
  return (await import('./fit/validation/compare.js')).compareModels(data, options)
}

/**
 * A model as compact JSON, as a module with no imports, as an R function, as a SQL query, or as a calculator page.
 *
 * @example
 * await writeFile('model.ts', await compile(model, { to: 'ts' }))
 * const query = await compile(model, { to: 'sql', dialect: 'duckdb', table: 'orders', keep: ['id'] })
 */
export async function compile(source: Model | string, options: CompileOptions = {}): Promise<string> {
  const { onWarning = () => {}, ...given } = options
  const { to, commonJs, ...ofSql } = checkOptions(compileSpecs, given)
  const whole = await checked(source, to === 'html')
  const model = stripTraining(whole)
  if (to === 'sql') return (await import('./compile/sql/index.js')).compileSql(model, ofSql, onWarning)
  refuseSqlOptions(ofSql)
  if (to === 'html')
    return (await import('./report/calculator.js')).calculatorPage(whole, await readAsset('calculator.html'))
  if (to === 'json') return `${canonicalText(model)}\n`
  if (to === 'r') return (await import('./compile/r.js')).compileR(model, await readAsset('runtime.R'))
  const runtime = await readAsset(`runtime-${model.family}.js`)
  return (await import('./compile/module.js')).compileModule(model, runtime, to === 'ts', commonJs)
}

/**
 * A model's report as text or HTML, or its tree as SVG, LaTeX or Graphviz.
 *
 * @example
 * element.innerHTML = await report(model, { format: 'svg' })
 */
export async function report(model: Model | string, options: ReportOptions = {}): Promise<string> {
  const { format, ...looks } = checkOptions(reportSpecs, options)
  const [asked] = Object.keys(looks)
  if (asked && format !== 'svg' && format !== 'latex')
    throw new InputError(`${flagOf(asked)} shapes a diagram; add --format svg or --format latex`, 'invalid_option')
  return (await import('./report/index.js')).renderers[format](await checked(model, true), looks)
}
