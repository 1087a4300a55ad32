import { colorOf, type Point, type Shape } from './scene.js'

/** Stacked bands, given the top of each in pixels. Each is filled down to the axis at `floor`, the highest first. */
export const bands = (tops: Point[][], floor: number): Shape[] =>
  tops
    .map(
      (points, k): Shape => ({
        kind: 'area',
        points: [[points[0][0], floor], ...points, [points[points.length - 1][0], floor]],
        fill: colorOf(k),
      }),
    )
    .reverse()
