/** The WebAssembly built from kernels/, where each export is described. Addresses and flags are numbers. */

import { InputError } from '../../shared/errors.js'
import { Buffer } from '../host/index.js'

/** The module in base64, put here by the build. */
declare const KERNELS: string

type Flag = boolean | number

export interface Exports {
  memory: WebAssembly.Memory
  reserveBlock(length: number, width: number, rowCount: number): number
  parseBlock(separator: number, width: number, rowCount: number): number

  reserveColumn(rowCount: number): number
  sortColumn(rowCount: number): number
  rankColumn(rowCount: number): number
  kthSmallest(values: number, count: number, k: number): number
  binColumn(rowCount: number): number

  reserveTable(rowCount: number, variableCount: number, topCount: number, mostMasks: number): number
  addVariable(variable: number, categorical: Flag, size: number, rowCount: number): void
  setNode(size: number): void
  partitionAt(rows: number, count: number, variable: number, cut: number, missingLeft: Flag): number
  partitionByLevels(rows: number, count: number, variable: number, levelCount: number, missingLeft: Flag): number

  cutInto(grouping: number, parts: number): void
  cutForSingles(grouping: number): void
  cutForPairs(grouping: number, fine: Flag): void
  groupKeys(): number
  groupVariable(variable: number): number
  takeLabels(): number
  takeResiduals(): void
  takeAlikeResiduals(): void
  testGroups(groupCount: number, byResiduals: Flag): number
  testVariables(variables: number, count: number, byResiduals: Flag): void
  testPairs(count: number, byResiduals: Flag): number

  setTally(kind: number, weighted: Flag, leastEvents: number): void
  saturate(rowCount: number, usualRate: number): void
  sumNode(): void
  sumLosses(center: number, usualRate: number): void
  weighNode(center: number, tolerance: number): number
  scoreNode(weightedTest: Flag): void
  search(variable: number, minNode: number): Flag
  gainOfFound(): number
  foundAt(): number
  lookAhead(first: number, second: number): void
  costAhead(cut: number, levelCount: number, missingLeft: Flag, minNode: number): number

  setForest(
    minNode: number,
    maxDepth: number,
    grouping: number,
    candidateCount: number,
    mtry: number,
    byResiduals: Flag,
    weightedTest: Flag,
  ): void
  growMember(sampleCount: number, leftOutCount: number): void

  reserveBoosting(
    rowCount: number,
    axisCount: number,
    width: number,
    outputs: number,
    slotCount: number,
    mostBins: number,
    depth: number,
    minNode: number,
    weighted: Flag,
    logarithmic: Flag,
  ): number
  drawRows(count: number, share: number): number
  growBoosted(score: number, drawnCount: number, otherCount: number, depth: number, exact: Flag, pooled: Flag): void
}

/** What the kernels ask of their user, as kernels/host.ts describes it. */
export interface Callbacks {
  gather(variable: number, rows: number, count: number, values: number): void
  random(): number
  pool(values: number, count: number): void
  addSplit(variable: number): number
  addLeaf(from: number, count: number): number
}

export interface Instance {
  exports: Exports
  /** Whoever laid out the memory last. */
  user: Partial<Callbacks>
}

let compiled: WebAssembly.Module | undefined

export function newInstance(): Instance {
  const user = (): Callbacks => instance.user as Callbacks
  const host: Callbacks = {
    gather: (variable, rows, count, values) => user().gather(variable, rows, count, values),
    random: () => user().random(),
    pool: (values, count) => user().pool(values, count),
    addSplit: (variable) => user().addSplit(variable),
    addLeaf: (from, count) => user().addLeaf(from, count),
  }
  compiled ??= new WebAssembly.Module(Buffer.from(KERNELS, 'base64'))
  const instance: Instance = { exports: instantiate(compiled, host), user: {} }
  return instance
}

function instantiate(module: WebAssembly.Module, host: Callbacks): Exports {
  try {
    return new WebAssembly.Instance(module, { host: { ...host } }).exports as unknown as Exports
  } catch (error) {
    if (!(error instanceof RangeError)) throw error
    throw new InputError(
      'WebAssembly could not reserve its addresses, as happens under ulimit -v; lift that limit, or set NODE_OPTIONS=--disable-wasm-trap-handler',
    )
  }
}

/** One instance for a kind of work. Its memory never shrinks, so it is let go once nothing uses it. */
export function instanceKeeper(): (user: Partial<Callbacks>) => Instance {
  let latest: WeakRef<Instance> | undefined
  return (user) => {
    let instance = latest?.deref()
    if (!instance) {
      instance = newInstance()
      latest = new WeakRef(instance)
    }
    instance.user = user
    return instance
  }
}

/** The instance that grows trees. What its last user left in it is lost. */
export const takeInstance = instanceKeeper()

/** The addresses that a kernel has listed at `address`, which is 0 if it found no room. */
export function addressesAt({ memory }: Exports, address: number, count: number, rowCount: number): Uint32Array {
  if (address !== 0) return new Uint32Array(memory.buffer, address >>> 0, count).slice()
  throw new InputError(
    `${rowCount} rows of these columns need more than the 4 GB that a thread can work in, or than is free; train on a sample of the rows, or on fewer columns`,
  )
}
