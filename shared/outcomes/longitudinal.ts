import type { LeafReader } from '../engine.js'
import type { Curve, ModelOf } from '../model.js'
import { clamp } from './line.js'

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

export function longitudinalReader({ leaves: curves }: ModelOf<'longitudinal'>): LeafReader {
  return (leaves, _, { times }) => {
    const curve = curves[leaves[0]]
    const prediction = (times ?? curveTimes(curve)).map((time) => {
      const point = { time, value: curveAt(curve, time) }
      return time < curve.start || time > curve.end ? { ...point, extrapolated: true as const } : point
    })
    return { prediction }
  }
}
