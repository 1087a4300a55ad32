// Measures of held-out predictions. A prediction is a list of numbers: the probabilities of the set's classes, a mean,
// an expected count, or a risk followed by the chances of surviving the set's times. With competing risks those are
// the chances of not having had the event of interest.
import { heldOut } from './prepare.mjs'

/** The least probability or expected count that any model is taken to have predicted. */
export const CLIP = 1e-15

export const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length
const meanLoss = (loss) => (rows, predictions, data) => mean(rows.map((row, i) => loss(row, predictions[i], data)))

const errorRate = meanLoss(({ y }, shares, { classes }) => Number(classes[shares.indexOf(Math.max(...shares))] !== y))
const logLoss = meanLoss(({ y }, shares, { classes }) => -Math.log(Math.max(CLIP, shares[classes.indexOf(y)])))
const squaredError = meanLoss(({ y }, [predicted]) => (y - predicted) ** 2)
const poissonDeviance = meanLoss(({ y }, [predicted]) => {
  const expected = Math.max(CLIP, predicted)
  return 2 * ((y > 0 ? y * Math.log(y / expected) : 0) - y + expected)
})

/** Among pairs of rows where the first should score higher, the share in which it does. A tie counts half. */
function pairsInOrder(rows, scores, outranks) {
  let [pairs, ordered] = [0, 0]
  for (let i = 0; i < rows.length; i++)
    for (let j = 0; j < rows.length; j++) {
      if (!outranks(rows[i], rows[j])) continue
      pairs++
      ordered += (1 + Math.sign(scores[i] - scores[j])) / 2
    }
  return ordered / pairs
}

/** The mean over the classes, each against the rest. */
function auc(rows, predictions, { classes }) {
  const against = (label, k) =>
    pairsInOrder(
      rows.map(({ y }) => y === label),
      predictions.map((shares) => shares[k]),
      (first, second) => first && !second,
    )
  return mean(classes.map(against))
}

/** Harrell's C. One who is censored at the time of another's event is taken to have outlived them. */
const concordance = (rows, predictions) =>
  pairsInOrder(
    rows.map(({ y, time }) => ({ y, time })),
    predictions.map(([risk]) => risk),
    (first, second) => first.y && (first.time < second.time || (first.time === second.time && !second.y)),
  )

/** The Kaplan-Meier chance of being uncensored, as steps. At a tied time, events come before censorings. */
function censoringCurve(rows) {
  const ordered = rows.toSorted((a, b) => a.time - b.time || b.y - a.y)
  let chance = 1
  return ordered.flatMap(({ y, time }, i) => {
    if (y) return []
    chance *= 1 - 1 / (ordered.length - i)
    return [{ time, chance }]
  })
}

/** Graf and others (1999), averaged over the set's times. The weights come from the whole set, and so from no model. */
function brier(rows, predictions, data) {
  const curve = censoringCurve(data.rows)
  const uncensored = (passed) => curve.findLast(({ time }) => passed(time))?.chance ?? 1
  const scoreAt = (horizon, k) => {
    const followed = uncensored((censored) => censored <= horizon)
    return meanLoss(({ y, time }, [, ...survival]) => {
      if (time > horizon) return (1 - survival[k]) ** 2 / followed
      return y ? (survival[k] - Number(y > 1)) ** 2 / uncensored((censored) => censored < time) : 0
    })(rows, predictions)
  }
  return mean(data.times.map(scoreAt))
}

export const MEASURES = {
  classes: { 'error rate': errorRate, 'log loss': logLoss, AUC: auc },
  means: { 'squared error': squaredError },
  survival: { concordance, 'integrated Brier': brier },
  competing: { 'integrated Brier': brier },
  counts: { deviance: poissonDeviance },
}
export const HIGHER_IS_BETTER = ['AUC', 'concordance']

/**
 * Each measure's mean over `fits`, a `{ predictions, leaves }` for each fold, with null leaves where there is no tree.
 * Folds are scored apart, since pooling them would rank one model's predictions against another's.
 */
export function score(data, fits) {
  const folds = fits.map(({ predictions }, fold) => [heldOut(data, fold), predictions])
  if (folds.some(([rows, each]) => each.length !== rows.length || !each.flat().every(Number.isFinite)))
    throw new Error('a held-out row has no finite prediction')
  const scores = Object.entries(MEASURES[data.task]).map(([name, measure]) => [
    name,
    mean(folds.map(([rows, predictions]) => measure(rows, predictions, data))),
  ])
  return { ...Object.fromEntries(scores), leaves: mean(fits.map(({ leaves }) => leaves ?? Number.NaN)) }
}
