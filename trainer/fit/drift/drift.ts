/** Which inputs have moved since training, and what that did to the predictions. */
import {
  ALPHA,
  type BinShares,
  type Comparison,
  type Drift,
  type InputDrift,
  LEAST_SIZE,
  type OutputDrift,
  overfitsTraining,
} from '../../../shared/drift.js'
import { type Input, type Model, optionalInputs } from '../../../shared/model.js'
import {
  type Distribution,
  hasLogOutput,
  type InputProfile,
  type OutputProfile,
  type Profile,
  type Tally,
} from '../../../shared/profile.js'
import { sum } from '../../stats/order.js'
import { binsBetween, edgeTexts, inputBins, inputEdges } from './bin-names.js'
import { type Binned, compareBins, compareMeans } from './compare.js'

/** The rows to compare with training. */
export interface Observed {
  tally: Tally
  /** Before any weights. */
  rows: number
  /** Given a value's correlation within groups. */
  effectiveRows(correlation?: number): number
}

function outputName(model: Model, of?: string): string {
  if (of !== undefined) return 'classes' in model ? `probability of ${of}` : of
  if (hasLogOutput(model)) return model.family === 'poisson' ? 'rate' : 'relative risk'
  return model.family === 'longitudinal' ? 'mean of the curve' : model.target
}

/** A profile's shares are rounded, and may not quite add up. */
const paired = (names: string[], before: Binned, after: Binned): BinShares[] =>
  names.map((name, k) => ({ name, training: before.shares[k] / sum(before.shares), now: after.shares[k] }))

/** Among the bins, and for a number also the values beyond each edge. */
function largestChange(input: Input, own: InputProfile, bins: BinShares[], optional: boolean): BinShares {
  const total = (part: BinShares[], name: string): BinShares => ({
    name,
    training: sum(part.map(({ training }) => training)),
    now: sum(part.map(({ now }) => now)),
  })
  const tails = ('cuts' in own ? inputEdges(input, own.cuts).slice(1, -1) : []).flatMap(({ last, first }, k) => [
    total(bins.slice(0, k + 2), `below ${first}`),
    total(bins.slice(k + 2, -1), `above ${last}`),
  ])
  // What one set gains another loses, so only gains are compared.
  const gain = ({ training, now }: BinShares): number => now - training
  const present = bins.slice(0, -1)
  const candidates = optional ? [...present, ...tails] : [...bins, ...tails, total(present, 'not missing')]
  const commonest = bins.reduce((best, next) => (next.now > best.now ? next : best))
  // A wider set must gain clearly more than a single bin.
  return candidates.reduce((best, next) => (gain(next) > 1.1 * Math.max(0.001, gain(best)) ? next : best), commonest)
}

export function judgeDrift(model: Model, profile: Profile, { tally, rows, effectiveRows }: Observed): Drift {
  const tests = profile.inputs.length + profile.outputs.length
  const verdict = ({ p, size }: Comparison): Comparison & { flagged: boolean } => ({
    flagged: p * tests < ALPHA && size >= LEAST_SIZE,
    size,
    p,
  })
  const binned = (counts: number[], { correlation }: Distribution): Binned => ({
    shares: counts.map((count) => count / tally.rows),
    rows: effectiveRows(correlation),
  })

  const inputs = profile.inputs.map((own, v): InputDrift => {
    const input = model.inputs[v]
    const optional = optionalInputs(model).includes(v)
    const after = binned(tally.inputs[v], own)
    const bins = paired(inputBins(input, own), own, after)
    return {
      name: input.name,
      ...verdict(compareBins(own, after, { ordered: 'cuts' in own, optional })),
      change: largestChange(input, own, bins, optional),
      bins,
    }
  })

  const shown = hasLogOutput(model) ? Math.exp : (value: number): number => value
  const outputs = profile.outputs.map((own: OutputProfile, k): OutputDrift => {
    const after = binned(tally.outputs[k], own)
    const mean = tally.means[k]
    return {
      name: outputName(model, own.of),
      ...verdict(overfitsTraining(model) ? compareMeans(own, { mean, rows: after.rows }) : compareBins(own, after)),
      mean: { training: shown(own.mean), now: shown(mean) },
      bins: paired(binsBetween(edgeTexts(own.cuts.map(shown))), own, after),
    }
  })
  const prediction = { flagged: outputs.some(({ flagged }) => flagged), outputs }
  return { rows, flagged: prediction.flagged || inputs.some(({ flagged }) => flagged), inputs, prediction }
}
