/** Simulated trials, in designs that defeat classical tests and standard errors. */
import { generator } from '../support/simulate.js'
import { TREES } from './columns.js'

export const TREATED = TREES.filter(({ definition }) => definition.roles.subgroups)

const evenly = (count, size) => Array(count).fill(size)

/**
 * `sizes` are those of the groups, each with an effect of its own. `byGroup` lists what is drawn once for a
 * group. `base` is the effect in the control arm, and `spread` the SD of a number's noise.
 */
export const DESIGNS = {
  'equal arms': { rows: 300 },
  'sixty rows': { rows: 60 },
  '1:4 allocation and unequal variances': { rows: 300, treated: 0.2, spread: ({ treated }) => (treated ? 3 : 1) },
  'variance that grows with a variable': { rows: 300, treated: 0.2, spread: ({ x }) => Math.exp(0.7 * x) },
  overdispersion: { rows: 300, treated: 0.2, own: 1 },
  'rare events': { rows: 800, treated: 0.2, base: -3 },
  'skewed weights': { rows: 400, weight: (r) => Math.exp(r.normal()) },
  'skewed weights and rare events': { rows: 800, base: -2.5, weight: (r) => Math.exp(r.normal()) },
  'many levels': { rows: 300, treated: 0.3, levels: 25, spread: ({ treated }) => (treated ? 2 : 1) },
  'repeated measures': { sizes: evenly(60, 6), byGroup: ['arm', 'x'] },
  'twelve groups, each in one arm': { sizes: evenly(12, 30), byGroup: ['arm'] },
  'twenty unequal groups, each in one arm': { sizes: [...evenly(4, 60), ...evenly(16, 8)], byGroup: ['arm', 'x'] },
  'unequal groups of rows much alike': {
    sizes: [...evenly(6, 40), ...evenly(24, 4)],
    byGroup: ['arm', 'x'],
    spread: () => 0.2,
  },
  'eight centres whose effects differ': { sizes: [120, 90, 60, 40, 30, 20, 20, 20], byGroup: [], slopes: 0.5 },
  'centres with variables of their own': { sizes: evenly(24, 16), byGroup: ['x'], slopes: 0.5 },
  'weights and groups': { sizes: evenly(40, 10), byGroup: ['arm', 'x'], weight: (r) => Math.exp(0.7 * r.normal()) },
}

/** The rows and their options. `effect` gives the treatment's from a row's x. */
export function trial(column, design, seed, effect = (_x) => 0) {
  const r = generator(seed * 7919 + 13)
  const {
    sizes = evenly(design.rows, 1),
    byGroup = [],
    treated: share = 0.5,
    base = 0,
    levels = 3,
    slopes = 0,
  } = design
  const names = Array.from({ length: levels }, (_, k) => `level${k}`)
  const draw = () => ({ x: r.normal(), z: r.normal(), u: r.uniform(), kind: r.pick(names) })
  const rows = sizes.flatMap((size, group) => {
    const [shared, frailty, slope, tilt] = [draw(), design.sizes ? 0.7 * r.normal() : 0, r.normal(), r.normal()]
    return Array.from({ length: size }, () => {
      const own = byGroup.includes('x') ? shared : draw()
      const treated = byGroup.includes('arm') ? group % 2 === 1 : r.uniform() < share
      const extra = (design.own ?? 0) * r.normal()
      const response = treated * (effect(own.x) + slopes * (slope + 0.5 * tilt * own.z))
      const row = column.respond(r, base + frailty + extra + response, design.spread?.({ x: own.x, treated }))
      if (design.sizes) row.g = `g${group}`
      if (design.weight) row.w = design.weight(r)
      return Object.assign(row, own, { arm: treated ? 'drug' : 'control' })
    })
  })
  const options = { treatment: 'arm', ...(design.sizes && { group: 'g' }), ...(design.weight && { weight: 'w' }) }
  return { rows, options }
}
