/** The kernels' memory, laid out for one set of variables, and the node that is loaded into it. */

import { InputError } from '../../shared/errors.js'
import { CLASSES, MEANS, MOST_LABELS, RATES } from '../kernels/constants.js'
import type { Residuals } from '../stats/score.js'
import { addressesAt, type Callbacks, type Exports, type Instance, takeInstance } from '../stats/wasm.js'
import type { Contrast } from './fitter.js'
import type { Tallied, Tally } from './tally.js'
import type { Variable } from './variable.js'

/** The first fields of `Buffers` in kernels/table.ts, in their order. */
const BUFFERS = {
  rows: Int32Array,
  labels: Int32Array,
  groups: Int32Array,
  keys: Float64Array,
  residuals: Float64Array,
  moments: Float64Array,
  classes: Int32Array,
  response: Float64Array,
  exposure: Float64Array,
  weight: Float64Array,
  testWeight: Float64Array,
  reached: Int32Array,
  candidates: Int32Array,
  scores: Float64Array,
  levels: Int32Array,
  factors: Float64Array,
  results: Float64Array,
}
/** Each view runs to the end of the memory, so only its beginning is its own. */
export type Buffers = { [Name in keyof typeof BUFFERS]: (typeof BUFFERS)[Name]['prototype'] }
type Column = 'classes' | 'response' | 'exposure' | 'weight' | 'testWeight'

const KINDS = { means: MEANS, rates: RATES, classes: CLASSES }

function reserve(kernels: Exports, variables: Variable[], rowCount: number): Buffers {
  let [tops, masks] = [0, 0]
  for (const { kind, bins, binCount } of variables) {
    tops += bins ? binCount + 1 : 0
    masks += kind === 'categorical' ? Math.min(101, binCount + 1) : 5
  }
  const names = Object.entries(BUFFERS)
  const addresses = addressesAt(
    kernels,
    kernels.reserveTable(rowCount, variables.length, tops, masks),
    names.length,
    rowCount,
  )
  return Object.fromEntries(
    names.map(([name, List], k) => [name, new List(kernels.memory.buffer, addresses[k])]),
  ) as unknown as Buffers
}

export class Workspace implements Partial<Callbacks> {
  readonly kernels: Exports
  readonly buffers: Buffers
  /** The split that a search has found, as kernels/search/found.ts lays it out. */
  readonly found: Float64Array
  // Callbacks that are set while the kernels grow a forest's tree.
  random: Callbacks['random'] | undefined
  addSplit: Callbacks['addSplit'] | undefined
  addLeaf: Callbacks['addLeaf'] | undefined

  private readonly instance: Instance
  private readonly ints: Int32Array
  private readonly floats: Float64Array
  // What the memory holds, so that nothing is copied or computed twice.
  private readonly columns: Partial<Record<Column, ArrayLike<number>>> = {}
  private tally: Tally | undefined
  private rows: Int32Array | undefined
  private weighed: Tallied | undefined
  private contrast: Contrast | undefined
  private labelCount = 0

  constructor(
    private readonly variables: Variable[],
    private readonly rowCount: number,
    /** The most rows in a node. */
    readonly capacity: number,
  ) {
    this.instance = takeInstance(this)
    this.kernels = this.instance.exports
    this.buffers = reserve(this.kernels, variables, capacity)
    const { buffer } = this.kernels.memory
    this.ints = new Int32Array(buffer)
    this.floats = new Float64Array(buffer)
    this.found = new Float64Array(buffer, this.kernels.foundAt(), 5)
    // The kernels' `newBins`.
    const staged = new Uint8Array(buffer, this.buffers.groups.byteOffset, rowCount)
    variables.forEach((variable, v) => {
      if (variable.bins) staged.set(variable.bins)
      if (variable.kind !== 'categorical') this.buffers.keys.set(variable.tops)
      this.kernels.addVariable(v, variable.kind === 'categorical', variable.size, rowCount)
    })
  }

  get isCurrent(): boolean {
    return this.instance.user === this
  }

  gather(variable: number, rowsAt: number, count: number, valuesAt: number): void {
    const { ints, floats } = this
    const { values } = this.variables[variable]
    for (let i = 0, from = rowsAt >>> 2, to = valuesAt >>> 3; i < count; i++) floats[to + i] = values[ints[from + i]]
  }

  /** Makes these rows the node at hand, unless they are already. */
  load(rows: Int32Array): this {
    if (rows === this.rows) return this
    if (rows.length > this.capacity) throw new RangeError('a node has more rows than its workspace')
    this.buffers.rows.set(rows)
    this.kernels.setNode(rows.length)
    this.unload()
    this.rows = rows
    return this
  }

  /** To be called once the node's rows have been reordered. */
  unload(): void {
    this.rows = this.weighed = this.contrast = undefined
  }

  copyColumn(name: Column, values: ArrayLike<number> | undefined): void {
    if (!values || values === this.columns[name]) return
    this.buffers[name].set(values)
    this.columns[name] = values
  }

  adopt(tally: Tally): void {
    if (tally === this.tally) return
    this.tally = tally
    this.weighed = this.contrast = undefined
    this.copyColumn('weight', tally.weight)
    this.kernels.setTally(KINDS[tally.kind], !!tally.weight, tally.kind === 'rates' ? tally.leastEvents : 0)
    if (tally.kind === 'classes') {
      this.copyColumn('classes', tally.labels)
      this.buffers.factors.set(tally.factors)
    } else this.copyColumn('response', tally.response)
    if (tally.kind !== 'rates') return
    this.copyColumn('exposure', tally.exposure)
    if (tally.usualRate) this.kernels.saturate(this.rowCount, tally.usualRate)
  }

  /** A mean, weight and squared error; or a count, exposure, saturated sum and mean weight. They hold until the next call. */
  sums(rows: Int32Array, tally: Tally): Float64Array {
    this.load(rows).adopt(tally)
    this.kernels.sumNode()
    this.weighed = this.contrast = undefined
    return this.buffers.results
  }

  /** The sum of the rows' losses about a mean or at a rate, and of their squares. They hold until the next call. */
  lossSums(rows: Int32Array, tally: Tally, center: number): Float64Array {
    this.load(rows).adopt(tally)
    this.kernels.sumLosses(center, (tally.kind === 'rates' && tally.usualRate) || 1)
    return this.buffers.results
  }

  /** Readies a node for the search of a split. */
  weigh(rows: Int32Array, tallied: Tallied): void {
    this.load(rows).adopt(tallied.tally)
    if (tallied === this.weighed) return
    this.labelCount = this.kernels.weighNode(tallied.center, tallied.tolerance)
    this.weighed = tallied
    this.contrast = undefined
  }

  /** Readies a node for the tests, which allow for `weight`, and returns how many labels occur in it. */
  take(rows: Int32Array, contrast: Contrast, weight: Float64Array | undefined): number {
    const { tallied, labels, residuals } = contrast
    if (tallied) this.weigh(rows, tallied)
    else this.load(rows)
    if (contrast === this.contrast) return this.labelCount
    if (labels && tallied?.tally.kind !== 'classes') this.takeLabels(rows, labels, contrast.labelCount)
    this.contrast = contrast
    if (this.labelCount < 2) return this.labelCount
    if (residuals) this.takeResiduals(rows, residuals, weight)
    else if (tallied?.tally.scored) {
      this.copyColumn('testWeight', weight)
      this.kernels.scoreNode(!!weight)
    }
    return this.labelCount
  }

  private takeLabels(rows: Int32Array, byRow: Int32Array, bound: number): void {
    if (bound > MOST_LABELS)
      throw new InputError(`the responses make ${bound} patterns of signs, which are too many to test; use fewer`)
    const { labels } = this.buffers
    for (let i = 0; i < rows.length; i++) labels[i] = byRow[rows[i]]
    this.labelCount = this.kernels.takeLabels()
  }

  private takeResiduals(
    rows: Int32Array,
    { values, expected, variances = expected }: Residuals,
    weight: Float64Array | undefined,
  ): void {
    const { residuals, moments } = this.buffers
    if (!weight && !expected) {
      for (let i = 0; i < rows.length; i++) residuals[i] = values[rows[i]]
      this.kernels.takeAlikeResiduals()
      return
    }
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i]
      const w = Number.isNaN(values[row]) ? 0 : weight ? weight[row] : 1
      residuals[i] = w && w * values[row]
      moments[2 * i] = expected ? w * expected[row] : w
      moments[2 * i + 1] = variances ? w * w * variances[row] : w * w
    }
    this.kernels.takeResiduals()
  }
}

const workspaces = new WeakMap<Variable[], Workspace>()

/**
 * A thread has one memory, so a workspace serves only until other variables are binned or given one. Ask again then.
 * A sample that repeats rows may need more `capacity` than the table has rows.
 */
export function workspaceOf(
  variables: Variable[],
  rowCount = variables[0].values.length,
  capacity = rowCount,
): Workspace {
  let workspace = workspaces.get(variables)
  if (!workspace?.isCurrent || workspace.capacity < capacity) {
    workspace = new Workspace(variables, rowCount, capacity)
    workspaces.set(variables, workspace)
  }
  return workspace
}
