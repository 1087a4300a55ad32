/**
 * The rows of the grid: simulated situations with a known answer. `draw` gives a row's predictors, its true `effect`,
 * and the `part` of the population that it belongs to. A model must give each part's effect, on new rows. With
 * `copies`, each draw is a cluster of that many rows.
 */
import { noise, simulate } from '../support/simulate.js'

/** A few rows have a much higher effect, and `write` says how they can be told from the rest. */
const rarelyHigh = (write) => ({
  rows: 2000,
  tolerance: 0.55,
  draw(r) {
    const high = r.uniform() < 0.07
    return { x: write(high, r), ...noise(r, 3), part: high, effect: high ? 1 : -1 }
  },
})

/** The response of a row with a low response is seen one time in ten, and then weighs ten times as much. */
function sampledByResponse(rows, column, r) {
  return rows.flatMap((row) => (column.isHigh(row) ? [{ ...row, w: 1 }] : r.uniform() < 0.1 ? [{ ...row, w: 10 }] : []))
}

/** Four events in a thousand rows. Defaults change at ten thousand rows. */
const rareEvents = (rows) => ({
  // No default of linear leaves changes with size. A restricted mean's line is in days, and cannot show so rare a risk.
  applies: ({ isAmount, learner }) => !isAmount && learner !== 'linear',
  rows,
  tolerance: 0.8,
  draw(r) {
    const high = r.uniform() < 0.1
    return { x: high ? 1 + r.uniform() : r.uniform(), ...noise(r, 3), part: high, effect: high ? -3.3 : -6.3 }
  },
})

/** Least median of squares is meant to ignore up to half of the rows. */
const heedsEveryRow = ({ family }) => family !== 'lms'

export const SITUATIONS = {
  'a flag that is 1 in 7% of rows': rarelyHigh((high) => Number(high)),
  'a flag that is 0 in 7% of rows': rarelyHigh((high) => Number(!high)),
  'a score with 93% of rows at its floor': rarelyHigh((high, r) => (high ? 1 + 50 * r.uniform() : 0)),
  'a score with 93% of rows at its ceiling': rarelyHigh((high, r) => (high ? 99 - 50 * r.uniform() : 100)),
  'missing values that say more than the others': rarelyHigh((high, r) => (high ? null : r.normal())),

  'a rare and huge effect beside a mild and common one': {
    applies: heedsEveryRow,
    rows: 2000,
    // A forest's tree may scatter the sixteen rare rows before it draws their flag.
    tolerance: ({ isAmount, learner }, effect) => (isAmount ? 0.4 + (learner === 'forest' ? 0.25 : 0.1) * effect : 0.8),
    draw(r, column) {
      const [x, rare] = [r.uniform(), r.uniform() < (column.isAmount ? 0.008 : 0.06)]
      const effect = column.isAmount ? 5 * x + 50 * rare : rare ? 1.5 : 2 * x - 3
      return { x, flag: Number(rare), part: rare, effect }
    },
  },

  'effects that span four orders of magnitude': {
    applies: (column) => heedsEveryRow(column) && (column.isAmount || column.family === 'poisson'),
    rows: 800,
    // Squared error and check loss go by the largest amounts, where deviance goes by ratios.
    // Boosting stops when the large counts gain no more, which can be before the smallest rate has settled.
    tolerance: ({ isAmount, learner }, effect) =>
      isAmount ? 100 + 0.05 * effect : ({ forest: 0.55, boosting: 0.45 }[learner] ?? 0.35),
    draw(r, { isAmount }) {
      const power = r.pick([0, 1, 2, 3, 4])
      const size = 10 ** power
      return {
        x: power,
        ...noise(r, 2),
        part: power,
        effect: isAmount ? size : Math.log(size),
        spread: size / 10,
      }
    },
  },

  'one wild value of a predictor': {
    rows: 1000,
    tolerance: 0.45,
    draw(r) {
      const x = r.normal()
      return { x, ...noise(r, 2), part: x > 0, effect: x > 0 ? 1 : -1 }
    },
    sample: (rows) => rows.map((row, i) => (i === 7 ? { ...row, x: Math.sign(row.x) * 999_999_999 } : row)),
  },

  'rare events in just under ten thousand rows': rareEvents(9900),
  'rare events in twelve thousand rows': rareEvents(12_000),

  'clusters, each with an effect and predictors of its own': {
    rows: 150,
    tolerance: 0.45,
    options: { group: 'g' },
    draw(r) {
      const high = r.uniform() < 0.5
      return { x: Number(high), ...noise(r, 3), part: high, effect: (high ? 1 : -1) + 0.5 * r.normal() }
    },
    copies: 8,
  },

  'sampling that depends on the response': {
    rows: 12_000,
    // Boosting's causes share one number of rounds, and a cause with no signal makes it stop early.
    tolerance: ({ learner, options }) => (learner === 'boosting' && options.competing ? 0.45 : 0.3),
    options: { weight: 'w' },
    draw(r) {
      const high = r.uniform() < 0.5
      return { x: Number(high), ...noise(r, 3), part: high, effect: high ? -1 : -2.5 }
    },
    sample: sampledByResponse,
  },

  'a stratum that was sampled two hundred times as often': {
    rows: 1600,
    // Boosting stops by the weighted loss, before steps on a log scale have gone all the way in the light stratum.
    tolerance: ({ isAmount, learner }) => (learner === 'boosting' && !isAmount ? 0.8 : 0.5),
    options: { weight: 'w' },
    // Pruning goes by the weighted loss, in which the light stratum is next to nothing.
    applies: ({ learner }) => learner === 'forest' || learner === 'boosting',
    draw(r) {
      const [light, x, z] = [r.uniform() < 0.5, r.uniform(), r.uniform()]
      const high = light ? x > 0.5 : z > 0.5
      return {
        light,
        x,
        z,
        w: light ? 1 : 200,
        part: `${light} ${high}`,
        effect: (high ? 1 : -1) + (light ? 0.5 : -0.5),
      }
    },
  },
}

const predictorsOf = ({ part, effect, spread, ...predictors }) => predictors

/** The training rows of a situation, and new rows with their true effects. */
export function tablesOf(situation, column, seed) {
  let random
  const population = simulate(situation.rows, seed, (r, g) => {
    random = r
    const own = situation.draw(r, column)
    return Array.from({ length: situation.copies ?? 1 }, () => ({
      ...predictorsOf(own),
      ...(situation.copies && { g }),
      ...column.respond(r, own.effect, own.spread),
    }))
  }).flat()
  const truths = simulate(2000, seed + 1000, (r) => situation.draw(r, column))
  return { rows: situation.sample?.(population, column, random) ?? population, truths, fresh: truths.map(predictorsOf) }
}
