/** Simulated samples of two kinds of row, for the confidence limits of a tree's leaves. */
import { loadModel } from 'guide-trees/predict'
import { generator } from '../support/simulate.js'
import { COLUMNS, COMPETING_HAZARD, fit, HORIZON } from './columns.js'

const logistic = (score) => 1 / (1 + Math.exp(-score))
const share = { truth: logistic, limits: ({ probabilityIntervals }) => probabilityIntervals.yes }

/** By what a family's response holds: the value that an effect implies, and a prediction's limits for it. */
const TARGETS = {
  class: share,
  binary: share,
  count: { truth: Math.exp, limits: ({ interval }) => interval },
  event: { truth: (effect) => Math.exp(-HORIZON * Math.exp(effect)), limits: ({ survival }) => survival[0] },
}

/** Single trees whose limits are for a probability, a rate or a curve. The others give intervals for a new response. */
export const LIMITED = COLUMNS.filter(
  ({ definition, options }) => TARGETS[definition.roles.response] && !options.ensemble && !options.horizon,
).flatMap((column) =>
  column.learner === 'constant' && column.definition.nodeModels.includes('kaplan-meier') && !column.options.competing
    ? [
        column,
        { ...column, name: `${column.family}, own curves`, options: { ...column.options, nodeModel: 'kaplan-meier' } },
      ]
    : [column],
)

const evenly = (count, size) => Array(count).fill(size)

/** `frailty` is the SD of a group's own effect. A row's weight may depend on that effect. */
export const SAMPLES = {
  'forty groups': { sizes: evenly(40, 15), frailty: 1 },
  'ten groups': { sizes: evenly(10, 30), frailty: 0.7 },
  'unequal groups': { sizes: [...evenly(4, 80), ...evenly(20, 8)], frailty: 0.7 },
  'groups and rare events': { sizes: evenly(60, 12), frailty: 0.8, base: -3 },
  'skewed weights': { sizes: evenly(400, 1), frailty: 0.7, weight: (r) => Math.exp(r.normal()) },
  'skewed weights and rare events': {
    sizes: evenly(600, 1),
    frailty: 0,
    base: -3,
    weight: (r) => Math.exp(r.normal()),
  },
  'weights and groups': { sizes: evenly(40, 10), frailty: 0.7, weight: (r) => Math.exp(0.7 * r.normal()) },
  overdispersion: { sizes: evenly(300, 1), frailty: 1 },
}

/** The mean of a function of a standard normal. */
function overNormal(value) {
  const points = Array.from({ length: 161 }, (_, k) => (k - 80) / 10)
  return points.reduce((total, z) => total + (value(z) * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI) / 10, 0)
}

/** Whether the 95% limits of each kind miss its true value, run by run. The tree is made to split on the kind. */
export async function limitsMissed(column, { sizes, frailty, base = -0.5, weight }, runs: number) {
  const { truth, limits } = TARGETS[column.definition.roles.response]
  // With a competing risk, survival is freedom from both causes.
  const spared = column.options.competing ? Math.exp(-COMPETING_HAZARD * HORIZON) : 1
  const kinds = [0, 1].map((k) => ({
    row: { kind: `kind${k}`, x: 0 },
    value: overNormal((z) => truth(base + 0.5 * k + frailty * z)) * spared,
  }))
  const design = { ...(sizes[0] > 1 && { group: 'g' }), ...(weight && { weight: 'w' }) }
  const role = column.learner === 'linear' ? { x: 'f' } : { x: 'x' }
  const missed: boolean[] = []
  for (let seed = 1; seed <= runs; seed++) {
    const r = generator((1000 * LIMITED.indexOf(column) + seed) * 7919 + 5)
    const rows = sizes.flatMap((size, group) => {
      const effect = base + 0.5 * (group % 2) + frailty * r.normal()
      return Array.from({ length: size }, () =>
        Object.assign(
          column.respond(r, effect),
          { kind: `kind${group % 2}`, x: r.normal() },
          design.group && { g: `g${group}` },
          weight && { w: weight(r) },
        ),
      )
    })
    const { model } = await fit(column, rows, { ...design, role, maxDepth: 1, prune: 'none' })
    if (model.training.nodes.length === 1) continue
    const asked = { level: 0.95, ...(column.options.time && { times: [HORIZON] }) }
    for (const { row, value } of kinds) {
      const { lower, upper } = limits(loadModel(model).predict(row, asked))
      missed.push(!(lower <= value && value <= upper))
    }
  }
  return missed
}
