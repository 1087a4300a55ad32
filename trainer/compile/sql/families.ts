/**
 * The last step, from a row's scores to the fields of its prediction. Each function follows its family's reader in
 * `shared/families`. A single tree with constant leaves never comes here, since the reader itself fills in its leaves.
 */
import { LEAST_SHARE, type Recalibration } from '../../../shared/families/classification.js'
import { normalHalfWidth, predictionInterval } from '../../../shared/leaves/intervals.js'
import type { FamilyName, Model, ModelOf } from '../../../shared/model.js'
import type { LeafSupport } from '../../../shared/support.js'
import { boundedExp, clamp, extreme, firstOf, sum } from './expressions.js'
import { byKey, type Fields, type Scored } from './fields.js'
import { survivalFields } from './survival.js'

function recalibrated(sql: Scored['sql'], shares: string[], { shifts, slope }: Recalibration): string[] {
  const masses = shares.map((p, j) =>
    sql.define(
      'recalibrated',
      `${sql.number(Math.exp(shifts[j]))} * pow(${sql.greatest}(${p}, ${sql.number(LEAST_SHARE)}), ${sql.number(slope)})`,
    ),
  )
  const total = sql.define('recalibrated total', sum(sql, masses))
  return masses.map((mass) => sql.define('probability', `${mass} / ${total}`))
}

function classFields(model: ModelOf<'classification' | 'propensity'>, { sql, scores: shares }: Scored): Fields {
  const { classes, costs, recalibration } = model
  const scores = recalibration ? recalibrated(sql, shares, recalibration) : shares
  const expected = classes.map((name, i) =>
    costs
      ? sql.define(
          `cost ${name}`,
          sum(
            sql,
            scores.map((p, j) => `${sql.number(costs[i][j])} * ${p}`),
          ),
        )
      : `(${sql.number(1)} - ${scores[i]})`,
  )
  const least = sql.define('least cost', extreme(sql.least, expected))
  // Ties, which rounding may blur, go to the first class.
  const cheapest = firstOf(
    classes.slice(0, -1).map((name, i) => [`${expected[i]} - ${least} <= 1e-12 * abs(${least})`, sql.text(name)]),
    sql.text(classes[classes.length - 1]),
  )
  return { prediction: cheapest, probabilities: byKey(classes, scores) }
}

function meanFields(
  { support }: ModelOf<'least-squares' | 'lms'>,
  { sql, scores: [mean], level, reached }: Scored,
): Fields {
  if (!level || !support) return { prediction: mean }
  const limit = (side: 'lower' | 'upper'): string => {
    const offset = (own?: LeafSupport): string =>
      sql.number(predictionInterval(0, level, { ...support, floor: undefined }, own)[side])
    const value = `${mean} + ${reached ? reached.byLeaf((_, own) => offset(own)) : offset()}`
    return support.floor === undefined ? value : `${sql.greatest}(${sql.number(support.floor)}, ${value})`
  }
  return { prediction: mean, interval: { lower: limit('lower'), upper: limit('upper') } }
}

function quantileFields({ quantiles }: ModelOf<'quantile'>, { sql, scores, level }: Scored): Fields {
  // Lines can cross. An odd-even transposition sort puts n values in order in n rounds.
  const sorted = [...scores]
  for (let round = 0; round < sorted.length; round++) {
    for (let k = round % 2; k + 1 < sorted.length; k += 2) {
      const pair = sorted.slice(k, k + 2)
      sorted.splice(
        k,
        2,
        sql.define('lesser', extreme(sql.least, pair)),
        sql.define('greater', extreme(sql.greatest, pair)),
      )
    }
  }
  const at = (tau: number): string => sorted[quantiles.filter((other) => other < tau - 1e-9).length]
  return {
    prediction: at(quantiles[0]),
    quantiles: byKey(quantiles.map(String), quantiles.map(at)),
    ...(level && { interval: { lower: at((1 - level) / 2), upper: at((1 + level) / 2) } }),
  }
}

/** Half the width of the confidence interval of a leaf's line. */
function margin({ sql, lines, reached }: Scored, level: number): string {
  const variance = reached?.byLeaf(lines.variance)
  return sql.define(
    'margin',
    `${sql.number(normalHalfWidth(level))} * sqrt(${sql.greatest}(${sql.number(0)}, ${variance}))`,
  )
}

function rateFields({ offset, exposure }: ModelOf<'poisson'>, scored: Scored): Fields {
  const { sql, scores, values, level, reached } = scored
  const rate = sql.define('rate', boundedExp(sql, scores[0]))
  const size = offset === undefined ? undefined : values[offset]
  const count = exposure
    ? `${rate} * ${size}`
    : `CASE WHEN ${size} IS NOT NULL THEN ${boundedExp(sql, `${scores[0]} + ${size}`)} END`
  const fields = { prediction: size ? count : rate, rate }
  if (!level || !reached) return fields
  const half = `(${margin(scored, level)} / 2)`
  const factor = sql.define('factor', `pow(${half} + sqrt(1 + ${half} * ${half}), 2)`)
  const lower = reached.byLeaf((_, own) => (own?.events === 0 ? sql.number(0) : `${rate} / ${factor}`))
  return { ...fields, interval: { lower, upper: `${rate} * ${factor}` } }
}

function oddsFields({ classes }: ModelOf<'logistic'>, scored: Scored): Fields {
  const { sql, scores, level } = scored
  const chance = (logit: string): string => `1 / (1 + ${boundedExp(sql, `-(${logit})`)})`
  const logits = [`-${scores[0]}`, scores[0]]
  const ofPredicted = ([no, yes]: string[]): string => `CASE WHEN ${scores[0]} > 0 THEN ${yes} ELSE ${no} END`
  const fields = { prediction: ofPredicted(classes.map(sql.text)), probabilities: byKey(classes, logits.map(chance)) }
  if (!level) return fields
  const limits = (sign: string): string[] =>
    logits.map((logit) => sql.define('limit', chance(`${logit} ${sign} ${margin(scored, level)}`)))
  const [lower, upper] = [limits('-'), limits('+')]
  return {
    ...fields,
    interval: { lower: ofPredicted(lower), upper: ofPredicted(upper) },
    probabilityIntervals: byKey(
      classes,
      classes.map((_, j) => ({ lower: lower[j], upper: upper[j] })),
    ),
  }
}

const FIELDS: { [F in FamilyName]: ((model: ModelOf<F>, scored: Scored) => Fields) | 'always constant' } = {
  classification: classFields,
  propensity: classFields,
  'least-squares': meanFields,
  lms: meanFields,
  quantile: quantileFields,
  poisson: rateFields,
  logistic: oddsFields,
  survival: survivalFields,
  'restricted-mean': ({ horizon }, { sql, scores }) => ({ prediction: clamp(sql, scores[0], 0, horizon) }),
  multiresponse: 'always constant',
  longitudinal: 'always constant',
}

export const fieldsOf = (model: Model, scored: Scored): Fields =>
  (FIELDS[model.family] as (model: Model, scored: Scored) => Fields)(model, scored)
