/** Simulated designs for importance scores. Each makes a table for a column of the grid; `x` may be given an effect. */
import { generator } from '../support/simulate.js'

/** Predictors of the group, of the row, and of both, beside a random effect of the group. */
function clustered(sizes, effectOf = () => 0, spread = 1) {
  return {
    options: { group: 'g' },
    table(column, seed) {
      const r = generator(seed * 7919)
      return sizes.flatMap((size, g) => {
        const [shared, between, kind, level, share] = [r.normal(), r.normal(), r.pick('abc'), r.normal(), r.uniform()]
        return Array.from({ length: size }, () => {
          const row = { between, kind, within: r.normal(), both: level + r.normal(), flag: +(r.uniform() < share) }
          return { g: `g${g}`, ...row, ...column.respond(r, spread * shared + effectOf(row)) }
        })
      })
    },
  }
}

const rowsOf = (options, count, makeRow) => ({
  options,
  table(column, seed) {
    const r = generator(seed * 7919)
    const rows = []
    while (rows.length < count) {
      const row = makeRow(r, { x: r.normal(), flag: +(r.uniform() < 0.12), kind: r.pick('abc') }, column)
      if (row) rows.push(row)
    }
    return rows
  },
})

/** High responses are oversampled where x is high, so the two are related in the sample and not in the population. */
const informative = (effect) =>
  rowsOf({ weight: 'w' }, 300, (r, row, column) => {
    const response = column.respond(r, effect * row.x)
    const high = response.arm ? response.arm === 'drug' : response.y === 'yes' || response.y > 0.5
    const w = high && row.x > 0 ? 1 : 4
    return r.uniform() * w < 1 ? { ...row, w, ...response } : undefined
  })

const UNEQUAL = Array.from({ length: 20 }, (_, g) => g + 1)

export const NULLS = {
  'twenty groups of unequal sizes': clustered(UNEQUAL),
  'six groups of unequal sizes': clustered([3, 6, 12, 25, 50, 100]),
  'informative weights': informative(0),
  'unequal variances': rowsOf({}, 200, (r, row, column) => ({ ...row, ...column.respond(r, 0, row.flag ? 5 : 1) })),
}

/** Each with the variable that matters. */
export const EFFECTS = {
  'within groups': {
    variable: 'within',
    ...clustered(
      UNEQUAL.map((size) => 2 * size),
      ({ within }) => within,
    ),
  },
  'between groups': {
    variable: 'between',
    ...clustered([...UNEQUAL, ...UNEQUAL], ({ between }) => 1.2 * between, 0.4),
  },
  'under informative weights': { variable: 'x', ...informative(-1.5) },
}
