/**
 * The columns of the grid: every family, in each learner that its definition lists. A new family or learner joins by
 * itself. A situation gives each row an effect; a column turns that into a response, and its prediction back again.
 */
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { DEFINITIONS } from '../../trainer/families/index.js'
import { isOfFamily } from '../../trainer/options/scope.js'
import { trainingSpecs } from '../../trainer/options/training.js'
import { average } from '../support/simulate.js'

const logistic = (score) => 1 / (1 + Math.exp(-score))
const logit = (share) => Math.log(share / (1 - share))

/** Survival is read at this time, and means are restricted to it. */
export const HORIZON = 0.5

/** The log of the constant hazard that gives this mean time up to the horizon. */
function logHazardOfMean(mean) {
  let [low, high] = [-15, 15]
  while (high - low > 1e-9) {
    const middle = (low + high) / 2
    if (-Math.expm1(-Math.exp(middle) * HORIZON) / Math.exp(middle) > mean) low = middle
    else high = middle
  }
  return low
}

const poolOdds = (effects) => logit(average(effects.map(logistic)))

const twoClasses = {
  options: { target: 'y' },
  isHigh: ({ y }) => y === 'yes',
  pool: poolOdds,
  respond: (r, effect) => ({ y: r.uniform() < logistic(effect) ? 'yes' : 'no' }),
  effectOf: ({ probabilities }) => logit(probabilities.yes),
}

/**
 * By what a family's response holds. An effect is a mean, or the log of odds, a rate or a hazard. `spread` is the SD
 * of a number's noise. `isHigh` marks the responses that a higher effect makes likelier, and `pool` averages effects
 * on the scale of what is predicted.
 */
const RESPONSES = {
  class: twoClasses,
  binary: twoClasses,
  arm: {
    options: { target: 'y', treatment: 'arm' },
    respond: (r, effect) => ({ y: r.normal(), arm: r.uniform() < logistic(effect) ? 'drug' : 'control' }),
    effectOf: ({ probabilities }) => logit(probabilities.drug),
    isHigh: ({ arm }) => arm === 'drug',
    pool: poolOdds,
  },
  number: {
    options: { target: 'y' },
    respond: (r, effect, spread = 1) => ({ y: effect + spread * r.normal() }),
    effectOf: ({ prediction }) => prediction,
  },
  numbers: {
    options: { target: ['y', 'y2'] },
    respond: (r, effect, spread = 1) => ({ y: effect + spread * r.normal(), y2: spread * r.normal() - effect }),
    effectOf: ({ prediction }) => prediction.y,
  },
  visits: {
    options: { target: ['y', 'y2'], time: ['time', 'time2'] },
    respond: (r, effect, spread = 1) => ({
      y: effect + spread * r.normal(),
      y2: effect + spread * r.normal(),
      time: HORIZON * r.uniform(),
      time2: HORIZON * (1 + r.uniform()),
    }),
    effectOf: ({ prediction }) => prediction[0].value,
  },
  count: {
    options: { target: 'y' },
    respond: (r, effect) => ({ y: r.poisson(Math.exp(effect)) }),
    effectOf: ({ rate }) => Math.log(rate),
    pool: (effects) => Math.log(average(effects.map(Math.exp))),
  },
  event: {
    options: { target: 'y', time: 'time' },
    respond(r, effect) {
      const [death, end] = [r.exponential() / Math.exp(effect), 4 * HORIZON * r.uniform()]
      return { y: Number(death <= end), time: Math.min(death, end) }
    },
    effectOf: ({ survival, prediction }) =>
      survival ? Math.log(-Math.log(survival[0].probability) / HORIZON) : logHazardOfMean(prediction),
    pool: (effects) => Math.log(-Math.log(average(effects.map((own) => Math.exp(-Math.exp(own) * HORIZON)))) / HORIZON),
  },
}

/** Ensembles are kept small, so that the whole grid runs in minutes. */
const ENSEMBLES = { forest: { trees: 60 }, bagging: { trees: 12 }, boosting: {} }

function learnersOf({ nodeModels, ensembles }) {
  return [
    ['constant', {}],
    ...(nodeModels.includes('multiple') ? [['linear', { nodeModel: 'multiple' }]] : []),
    ...(ensembles?.kinds ?? []).map((ensemble) => [ensemble, { ensemble, ...ENSEMBLES[ensemble] }]),
  ]
}

const OF_FAMILIES = Object.entries(DEFINITIONS).flatMap(([family, definition]) => {
  const { options, respond, effectOf, isHigh = ({ y }) => y > 0, pool = average } = RESPONSES[definition.roles.response]
  const horizon = isOfFamily(trainingSpecs.horizon, family) ? { horizon: HORIZON } : {}
  const asked = options.time && !horizon.horizon ? { times: [HORIZON] } : {}
  return learnersOf(definition).map(([learner, own]) => ({
    name: `${family}, ${learner}`,
    family,
    learner,
    definition,
    options: { family, ...options, ...horizon, ...own, threads: 1 },
    respond,
    isHigh,
    pool,
    /** Whether the response is an amount, whose effects have no natural size. */
    isAmount: pool === average,
    /** The effect that a model predicts for each row. */
    effects: (model, rows) => loadModel(model).predictMany(rows, asked).map(effectOf),
  }))
})

/** Amounts with a mean of exp(effect): a gamma, or a Poisson number of exponential claims, which has a power of 1.5. */
const AMOUNTS = {
  2: (r, mean) => (mean * (r.exponential() + r.exponential())) / 2,
  1.5(r, mean) {
    const claims = Array.from({ length: r.poisson(2 * Math.sqrt(mean)) }, r.exponential)
    return (claims.reduce((a, b) => a + b, 0) * Math.sqrt(mean)) / 2
  },
}

const survivalIn = (learner) => OF_FAMILIES.find(({ name }) => name === `survival, ${learner}`)

export const COMPETING_HAZARD = 0.4

/** A second cause, with a hazard that no effect changes. The first one's hazard is its share of the total. */
const withCompetingRisk = (column) => ({
  ...column,
  name: `${column.name}, competing`,
  options: { ...column.options, event: '1', competing: '2' },
  respond(r, effect) {
    const [own, other] = [column.respond(r, effect), r.exponential() / COMPETING_HAZARD]
    return other < own.time ? { y: 2, time: other } : own
  },
  isHigh: ({ y }) => y === 1,
  effects: (model, rows) =>
    loadModel(model)
      .predictMany(rows, { times: [HORIZON] })
      .map(({ survival: [{ probability }], incidence }) =>
        Math.log((-Math.log(probability) * incidence[1][0].probability) / (1 - probability) / HORIZON),
      ),
})

export const COLUMNS = [
  ...OF_FAMILIES,
  ...['constant', 'boosting'].map((learner) => withCompetingRisk(survivalIn(learner))),
  ...OF_FAMILIES.filter(
    ({ family, learner }) => family === 'poisson' && !['forest', 'bagging'].includes(learner),
  ).flatMap((column) =>
    Object.entries(AMOUNTS).map(([power, draw]) => ({
      ...column,
      name: `${column.name}, power ${power}`,
      options: { ...column.options, variancePower: Number(power) },
      respond: (r, effect) => ({ y: draw(r, Math.exp(effect)) }),
      isHigh: ({ y }) => y > 0.3,
    })),
  ),
]

/** One column for each family. */
export const TREES = OF_FAMILIES.filter(({ learner }) => learner === 'constant')

/** The model, with all that training warned of. */
export async function fit(column, rows, options = {}) {
  const warnings = []
  const model = await train(rows, { ...column.options, ...options, onWarning: (message) => warnings.push(message) })
  return { model, warnings }
}
