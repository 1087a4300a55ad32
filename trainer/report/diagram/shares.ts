/** The shares of some bins, in training and now, as pairs of bars. */
import { formatShare, printable } from '../../format.js'
import { shortened } from './lettering.js'
import { colorOf, label, QUIETLY, RULE, type Scene, type Shape, scale } from './scene.js'

const [WIDTH, LEFT, RIGHT, TOP, STEP] = [345, 150, 305, 44, 24]

export function sharesScene(
  title: string,
  all: { name: string; training: number; now: number }[],
  moved: boolean,
): Scene {
  const bins = all.filter(({ training, now }) => training + now > 0)
  const x = scale([0, Math.max(...bins.flatMap(({ training, now }) => [training, now]))], LEFT, RIGHT)
  const fills = [RULE, colorOf(moved ? 5 : 0)]
  const box = (left: number, y: number, width: number, k: number): Shape => ({
    kind: 'box',
    x: left,
    y,
    width,
    height: 9,
    fill: fills[k],
  })
  const heading = printable(title)
  const shapes: Shape[] = [
    label(WIDTH / 2, 16, shortened(heading, 280, 13) + (moved ? ': moved' : ''), { bold: true, anchor: 'middle' }),
    ...['training', 'now'].flatMap((name, k) => [
      box(LEFT + 80 * k, 26, 14, k),
      label(LEFT + 18 + 80 * k, 34, name, QUIETLY),
    ]),
    ...bins.flatMap(({ name, training, now }, row) => [
      label(LEFT - 6, TOP + STEP * row + 14, shortened(printable(name), LEFT - 10), { size: 11, anchor: 'end' }),
      ...[training, now].flatMap((share, k) => [
        box(LEFT, TOP + STEP * row + 10 * k, x(share) - LEFT, k),
        label(x(share) + 4, TOP + STEP * row + 10 * k + 8, formatShare(share), { ...QUIETLY, size: 9 }),
      ]),
    ]),
  ]
  return { title: heading, width: WIDTH, height: TOP + STEP * bins.length + 12, shapes }
}
