/** GUIDE's files with a line for each row of the data, in its columns. */

import { InputError } from '../../shared/errors.js'
import type { Model, ModelOf } from '../../shared/model.js'
import { cumulativeHazardAt } from '../../shared/outcomes/survival.js'
import type { Prediction } from '../../shared/prediction.js'
import { predictorFor } from '../../shared/predictor.js'
import { type Column, cellOf } from '../data/table.js'
import type { Prepared } from '../problem/prepare.js'
import { armsOf } from '../report/view.js'
import { gather, indices } from '../stats/order.js'
import { type Field, layOutRows, quoted, word } from './layout.js'

/** From this version on, GUIDE writes class probabilities where it used to write counts. */
export const LATER_LAYOUT = 30

type Columns = [name: string, read: (prediction: Prediction, row: number) => Field][]

export class RowFiles {
  private readonly predictions: Prediction[]
  private readonly train: Columns[number]
  /** The problem's row for each row of the table; with counts, its first copy, or −1. */
  private readonly firstCopy: Int32Array

  constructor(
    private readonly model: Model,
    private readonly prepared: Prepared,
    private readonly guideVersion = 0,
  ) {
    const columns = model.inputs.map(({ name }) => this.column(name))
    const rows = Array.from(prepared.table.lines, (_, row) =>
      Object.fromEntries(columns.map((column) => [column.name, cellOf(column, row)])),
    )
    this.predictions = predictorFor(model).predictMany(rows, { times: [] })
    const { origins = indices(rows.length), problem } = prepared
    this.firstCopy = new Int32Array(rows.length).fill(-1)
    for (let row = origins.length - 1; row >= 0; row--) this.firstCopy[origins[row]] = row
    const used = new Set(problem.rows.map((row) => origins[row]))
    this.train = ['train', (_, row) => (used.has(row) ? 'y' : 'n')]
  }

  private column(name: string): Column {
    return this.prepared.table.columns.find((column) => column.name === name) as Column
  }

  private write(columns: Columns): string {
    return layOutRows([
      columns.map(([name]) => word(name)),
      ...this.predictions.map((prediction, row) => columns.map(([, read]) => read(prediction, row))),
    ])
  }

  private classColumns(): { observed: Columns[number]; predicted: Columns[number]; shares: Columns } {
    const { model } = this
    if (!('classes' in model)) throw new InputError('--probabilities needs a classification or propensity model')
    const target = this.column(model.target)
    return {
      observed: ['observed', (_, row) => (cellOf(target, row) === null ? null : quoted(String(cellOf(target, row))))],
      predicted: ['predicted', ({ prediction }) => quoted(prediction as string)],
      shares: model.classes.map((name) => [
        this.guideVersion >= LATER_LAYOUT ? `P(${name})` : name,
        ({ probabilities }) => probabilities?.[name],
      ]),
    }
  }

  private survivalColumns({ baseline }: ModelOf<'survival'>): Columns {
    const time = gather(this.prepared.problem.response.time, this.firstCopy)
    const hazard = (row: number): number =>
      Number.isNaN(time[row]) ? Number.NaN : cumulativeHazardAt(baseline, time[row])
    return [
      ['survivaltime', (_, row) => time[row]],
      ['logbasecumhaz', (_, row) => Math.log(hazard(row))],
      ['relativerisk', ({ relativeRisk }) => relativeRisk],
      ['survivalprob', ({ relativeRisk = Number.NaN }, row) => Math.exp(-hazard(row) * relativeRisk)],
      [
        'mediansurvtime',
        ({ medianSurvival }) => (medianSurvival === null ? `${baseline.lastFollowUp}+` : medianSurvival),
      ],
    ]
  }

  private valueColumns(): Columns {
    const { model } = this
    const { response, offset, variables } = this.prepared.problem
    const observed: Columns[number] = [
      'observed',
      (_, row) =>
        response.y[0][this.firstCopy[row]] /
        Math.exp(offset === undefined ? 0 : variables[offset].values[this.firstCopy[row]]),
    ]
    if ('classes' in model) {
      const own = this.classColumns()
      const counts = new Map(model.training?.nodes?.map(({ id, classCounts }) => [id, classCounts]))
      const byCount: Columns = model.classes.map((name, j) => [name, ({ node = 0 }) => counts.get(node)?.[j]])
      const isLocal = this.prepared.problem.options.nodeModel !== 'constant'
      return [
        own.observed,
        own.predicted,
        ...(model.ensemble || this.guideVersion >= LATER_LAYOUT ? own.shares : isLocal ? [] : byCount),
      ]
    }
    switch (model.family) {
      case 'survival':
        return this.survivalColumns(model)
      case 'multiresponse':
        return model.responses.map((name) => [name, ({ prediction }) => (prediction as Record<string, number>)[name]])
      case 'longitudinal':
        throw new InputError('--fitted does not suit curves; use --node-ids and --leaf-values')
      case 'quantile': {
        const taus = model.quantiles.toSorted((a, b) => a - b)
        const names =
          [['predicted'], ['lowerquantile', 'upperquantile']][taus.length - 1] ?? taus.map((tau) => `quantile${tau}`)
        return [observed, ...taus.map((tau, q): Columns[number] => [names[q], ({ quantiles }) => quantiles?.[tau]])]
      }
      default:
        return [observed, ['predicted', ({ prediction, rate }) => rate ?? (prediction as number | null)]]
    }
  }

  fitted(): string {
    const { model } = this
    const { treatment, variables } = this.prepared.problem
    const effects: Columns = armsOf(model)
      .slice(1)
      .map((arm) => [`${variables[treatment as number].name}.${arm}`, (prediction) => prediction.effects?.[arm]])
    const node: Columns = model.ensemble ? [] : [['node', (prediction) => prediction.node]]
    return this.write([this.train, ...node, ...this.valueColumns(), ...effects])
  }

  nodeIds(): string {
    if (this.model.ensemble) throw new InputError('--node-ids needs a single tree')
    return this.write([['case', (_, row) => row + 1], this.train, ['node', (prediction) => prediction.node]])
  }

  probabilities(): string {
    const { shares, predicted, observed } = this.classColumns()
    return this.write([...(this.model.ensemble ? [this.train] : []), ...shares, predicted, observed])
  }
}
