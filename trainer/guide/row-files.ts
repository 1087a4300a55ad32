/** GUIDE's files with a line for each row of the data, in its columns. */

import { InputError } from '../../shared/errors.js'
import type { Model } from '../../shared/model.js'
import type { Prediction } from '../../shared/prediction.js'
import { predictorFor } from '../../shared/predictor.js'
import { type Column, cellOf } from '../data/table.js'
import type { FittedColumns as Columns } from '../families/definition.js'
import { definitionOf } from '../families/index.js'
import type { Prepared } from '../fit/prepare/prepare.js'
import { rowsFor } from '../fit/validation/rows.js'
import { exposureOf } from '../problem/response.js'
import { gather, indices } from '../stats/order.js'
import { armsOf } from '../tree/view/nodes.js'
import { LATER_LAYOUT, layOutRows, quoted, word } from './layout.js'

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
    const rows = rowsFor(model, prepared.table, indices(prepared.table.rowCount))
    this.predictions = predictorFor(model).predictMany(rows, { times: [] })
    const { origins = indices(rows.length), problem } = prepared
    this.firstCopy = new Int32Array(rows.length).fill(-1)
    for (let row = origins.length - 1; row >= 0; row--) this.firstCopy[origins[row]] = row
    const used = new Set(problem.rows.map((row) => origins[row]))
    this.train = ['train', (_, row) => (used.has(row) || this.isCensoredEarly(row) ? 'y' : 'n')]
  }

  /**
   * A restricted mean gives no weight to a row censored before the horizon. The weights of the others are estimated
   * from it, though, so it is no held-out row, and GUIDE too marks it as one of training.
   */
  private isCensoredEarly(row: number): boolean {
    const { problem, summary } = this.prepared
    if (!('horizon' in this.model) || problem.response.weight[this.firstCopy[row]] !== 0) return false
    const given = summary.columns.find(({ role }) => role === 'w')
    return !given || Number(cellOf(this.column(given.name), row)) > 0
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

  private valueColumns(): Columns {
    const { model, firstCopy } = this
    const { response } = this.prepared.problem
    if (!definitionOf(model).fitted && 'classes' in model) {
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
    const exposure = gather(exposureOf(this.prepared.problem), firstCopy)
    const y = gather(response.y[0] ?? [], firstCopy).map((value, row) => value / exposure[row])
    return (
      definitionOf(model).fitted?.(model, {
        y,
        time: gather(response.time, firstCopy),
        estimates: response.estimates && gather(response.estimates, firstCopy),
      }) ?? []
    )
  }

  fitted(): string {
    const { model } = this
    const { treatment, variables } = this.prepared.problem
    const effects: Columns = (this.predictions[0].effects ? armsOf(model) : [])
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
