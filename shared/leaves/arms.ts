/** Leaves that hold a whole fit for each arm of a treatment, where there is one. */
import type { LeafReader } from '../engine.js'
import type { Input } from '../model.js'
import type { Estimate, PredictOptions } from '../prediction.js'
import { keyedBy } from './keyed.js'

interface Armed<Fit> {
  inputs: Input[]
  treatment?: number
  leaves: (Fit | Fit[])[]
}

const armsIn = ({ inputs, treatment = -1 }: Armed<unknown>): string[] | undefined => {
  const input = inputs[treatment]
  return input?.kind === 'categorical' ? input.levels : undefined
}

export function everyFit<Fit>(model: Armed<Fit>, holds: (fit: Fit) => boolean): boolean {
  const arms = armsIn(model)
  return model.leaves.every((leaf) =>
    arms ? Array.isArray(leaf) && leaf.length === arms.length && leaf.every(holds) : holds(leaf as Fit),
  )
}

export function armReader<Fit>(
  model: Armed<Fit>,
  estimate: (fit: Fit, options: PredictOptions) => Estimate,
): LeafReader {
  const { leaves: table, treatment = -1 } = model
  const arms = armsIn(model)
  if (!arms) return (leaves, _, options) => estimate(table[leaves[0]] as Fit, options)
  const byArm = keyedBy<Estimate>(arms)
  return (leaves, values, options) => {
    const estimates = (table[leaves[0]] as Fit[]).map((fit) => estimate(fit, options))
    return { ...(estimates[values[treatment]] ?? { prediction: null }), arms: byArm(estimates) }
  }
}
