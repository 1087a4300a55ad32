import * as z from 'zod/mini'
import type { LeafReader } from '../engine.js'
import { armReader, everyFit } from '../leaves/arms.js'
import { noInterval } from '../leaves/intervals.js'
import { clamp } from '../leaves/line.js'
import { index, numbers } from '../leaves/shapes.js'
import type { Common } from '../model.js'
import type { SavedFamily } from './definition.js'

/** Values at equally spaced times from `start` to `end`. */
export interface Curve {
  start: number
  end: number
  values: number[]
}

export interface Curves {
  family: 'longitudinal'
  treatment?: number
  leaves: (Curve | Curve[])[]
}

/** Linear interpolation; beyond its ends the curve stays level. */
export function curveAt({ start, end, values }: Curve, time: number): number {
  const last = values.length - 1
  const position = end > start ? clamp((time - start) / (end - start), 0, 1) * last : 0
  const below = Math.floor(position)
  return below === last ? values[last] : values[below] + (position - below) * (values[below + 1] - values[below])
}

export function curveTimes({ start, end, values }: Curve): number[] {
  const last = values.length - 1
  return values.map((_, k) => (k === last ? end : start + (k * (end - start)) / last))
}

export function reader(model: Common & Curves): LeafReader {
  return armReader<Curve>(model, (curve, { times, level }) => {
    if (level) noInterval('curves have none')
    const prediction = (times ?? curveTimes(curve)).map((time) => {
      const point = { time, value: curveAt(curve, time) }
      return time < curve.start || time > curve.end ? { ...point, extrapolated: true as const } : point
    })
    return { prediction }
  })
}

export const definition: SavedFamily<Curves> = {
  schema() {
    const curve = z.object({ start: z.number(), end: z.number(), values: numbers().check(z.minLength(1)) })
    return { treatment: z.optional(index()), leaves: z.array(z.union([curve, z.array(curve)])) }
  },
  fits: (model) => everyFit<Curve>(model, (curve) => curve.end >= curve.start),
  reader,
  fields: () => ({ prediction: { kind: 'curve', value: 'value' } }),
  outputs: () => ({}),
  takes: ['times'],
  hasEnsembles: false,
  needsFormat2: ({ treatment }) => treatment !== undefined,
}
