import { expect, test } from 'vitest'
import { varianceOf } from '../../trainer/problem/design/variance.js'

const [first, second] = [
  [1, 4, 2, 9],
  [3, 5, 4, 4, 8, 6, 5, 5],
]
/** Each value repeated `copies` times, as a difference of two means. */
function difference(copies) {
  const parts = [first, second].flatMap((own, cell) =>
    own.flatMap((y, k) =>
      Array(copies).fill({ cell, unit: 100 * cell + k, share: 1 / (own.length * copies), residual: y - [4, 5][cell] }),
    ),
  )
  return [
    { groups: copies > 1 ? Int32Array.from(parts, ({ unit }) => unit) : undefined },
    Int32Array.from(parts.keys()),
    Float64Array.from(parts, ({ cell, share, residual }) => (cell ? 1 : -1) * share * residual),
    { shares: Float64Array.from(parts, ({ share }) => share), cells: Int32Array.from(parts, ({ cell }) => cell) },
  ]
}

test.each([1, 5])('a difference of means has Welch’s variance, with each unit recorded %i times', (copies) => {
  const { variance, df } = varianceOf(...difference(copies))
  expect(variance).toBeCloseTo(38 / 3 / 4 + 16 / 7 / 8, 12)
  expect(df).toBeCloseTo((1 / 4 + 1 / 8) ** 2 / (1 / 16 / 3 + 1 / 64 / 7), 10)
})

test('one group gives no variance', () => {
  expect(varianceOf({ groups: new Int32Array(3) }, Int32Array.of(0, 1, 2), Float64Array.of(-1, 0, 1))).toBeUndefined()
})
