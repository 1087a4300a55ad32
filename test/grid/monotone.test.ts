// --monotone, in every family that is boosted. The data are simulated.
import { train } from 'guide-trees'
import { describe, expect, test } from 'vitest'
import { average, simulate } from '../support/simulate.js'
import { COLUMNS, fit } from './columns.js'

const STEPS = Array.from({ length: 81 }, (_, k) => k / 40 - 0.5)
const monotone = { x: 'up', z: 'down' }

/** The effect rises with x and falls with z, but for a dip that an unconstrained model follows. */
const draw = (column) => (r) => {
  const [x, z, kind] = [r.uniform(), r.uniform(), r.pick('abc')]
  const effect = 2 * x - z - 1.5 * (x > 0.5 && x < 0.7 && kind !== 'a')
  return { x: r.uniform() < 0.1 ? null : x, z, kind, w: 0.2 + r.uniform(), ...column.respond(r, effect, 0.5) }
}

describe.each(COLUMNS.filter(({ learner, options }) => learner === 'boosting' && !options.competing))(
  '$name',
  (column) => {
    const rows = simulate(800, 1, draw(column))
    const along = async (options) => {
      const { model } = await fit(column, rows, {
        weight: 'w',
        trees: 60,
        learningRate: 0.2,
        maxDepth: 4,
        prune: 'none',
        ...options,
      })
      return (name) =>
        rows.slice(0, 15).map((row) =>
          column.effects(
            JSON.stringify(model),
            STEPS.map((value) => ({ ...row, [name]: value })),
          ),
        )
    }
    const falls = (curve) => curve.some((effect, k) => effect < curve[k - 1])

    test('the directions hold exactly, and the trend is still found', async () => {
      const curves = await along({ monotone })
      expect([curves('x').some(falls), curves('z').some((curve) => falls(curve.toReversed()))]).toEqual([false, false])
      expect(average(curves('x').map((curve) => curve[58] - curve[22]))).toBeGreaterThan(1)
      expect((await along({}))('x').some(falls)).toBe(true)
    })
  },
)

test.each([
  [{ monotone: { kind: 'up' } }, /needs a number or a date/],
  [{ monotone: { xx: 'up' } }, /"xx"/],
  [{ monotone: { x: 'rising' } }, /NAME=up or NAME=down/],
  [{ monotone, target: 'kind' }, /needs two classes/],
  [{ monotone, ensemble: 'forest' }, /needs --ensemble boosting/],
])('%j is refused', async (options, message) => {
  const rows = simulate(60, 1, (r) => ({ x: r.uniform(), z: r.uniform(), kind: r.pick('abc'), y: r.normal() }))
  await expect(train(rows, { target: 'y', ensemble: 'boosting', ...options })).rejects.toThrow(message)
})
