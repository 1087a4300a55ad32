/** What each field expects to be told of a model on new data. Every row counts once. */
import { InputError, quote } from '../../shared/errors.js'
import type { Model, ModelOf } from '../../shared/model.js'
import { levelFinder } from '../../shared/notation/levels.js'
import type { Prediction } from '../../shared/prediction.js'
import { mean, sum } from '../stats/order.js'
import { poissonDeviance } from '../stats/regression/poisson.js'
import { checkLoss } from '../stats/regression/quantile.js'
import { auc, concordance, errorMeasures, survivalBrier } from './metrics.js'

/** One row's prediction and what happened: a value per target column, and a time for each where there are times. */
export interface Case {
  predicted: Prediction
  observed: (string | number | null)[]
  times: (number | null)[]
}

/** A probability of zero for what happened is raised to this, to keep the log loss finite. */
const LEAST_PROBABILITY = 1e-15

function classMeasures({ classes: known }: ModelOf<'classification' | 'propensity'>, cases: Case[]): object {
  const find = levelFinder(known)
  const labels = cases.map(({ observed }) => known[find(String(observed[0])) ?? -1] ?? String(observed[0]))
  const classes = [...new Set([...known, ...labels])]
  const strangers = labels.filter((label) => !known.includes(label))
  if (2 * strangers.length > labels.length || classes.length > 2 * known.length + 10)
    throw new InputError(
      `${strangers.length} of the ${labels.length} observed labels, such as ${quote(strangers[0])}, are unknown to the model, whose classes are ${known.slice(0, 12).map(quote).join(', ')}; correct their spelling, or check --target`,
    )
  const shares = cases.map(({ predicted }) =>
    classes.map((name, j) => (j < known.length ? (predicted.probabilities?.[name] ?? 0) : 0)),
  )
  const truths = labels.map((name) => classes.indexOf(name))
  const confusion = classes.map(() => classes.map(() => 0))
  cases.forEach(({ predicted }, i) => {
    confusion[classes.indexOf(predicted.prediction as string)][truths[i]]++
  })
  const areas = classes
    .map((_, j) =>
      auc(
        shares.map((own) => own[j]),
        truths.map((truth) => truth === j),
      ),
    )
    .filter((area) => area !== null)
  const squares = mean(shares.map((own, i) => sum(own.map((share, j) => (share - Number(j === truths[i])) ** 2))))
  return {
    errorRate: 1 - sum(confusion.map((row, j) => row[j])) / cases.length,
    auc: areas.length > 0 ? mean(areas) : null,
    logLoss: -mean(shares.map((own, i) => Math.log(Math.max(LEAST_PROBABILITY, own[truths[i]])))),
    // Two classes make the same error twice, and by convention it is counted once.
    brier: classes.length === 2 ? squares / 2 : squares,
    classes,
    confusion,
  }
}

export function measure(model: Model, cases: Case[]): object {
  const observed = cases.map((own) => own.observed[0] as number)
  const predicted = cases.map((own) => own.predicted.prediction as number)
  const ofPairs = (pairs: (number | null)[][]): object => {
    const whole = pairs.filter((pair) => !pair.includes(null)) as number[][]
    return {
      observations: whole.length,
      ...errorMeasures(
        whole.map((pair) => pair[0]),
        whole.map((pair) => pair[1]),
      ),
    }
  }
  switch (model.family) {
    case 'classification':
    case 'propensity':
      return classMeasures(model, cases)
    case 'quantile': {
      const quantiles = model.quantiles.map((quantile) => {
        const residuals = cases.map((own, i) => observed[i] - (own.predicted.quantiles?.[quantile] as number))
        return {
          quantile,
          checkLoss: mean(residuals.map((residual) => checkLoss(residual, quantile))),
          coverage: mean(residuals.map((residual) => Number(residual <= 0))),
        }
      })
      return { checkLoss: sum(quantiles.map((own) => own.checkLoss)), quantiles }
    }
    case 'poisson': {
      const deviance = sum(observed.map((count, i) => poissonDeviance(count, predicted[i])))
      return { deviance, meanDeviance: deviance / cases.length, ...errorMeasures(observed, predicted) }
    }
    case 'survival': {
      const subjects = cases.map((own, i) => ({ time: own.times[0] as number, event: observed[i] === 1 }))
      const brier = cases[0].predicted.survival?.map(({ time }, k) => ({
        time,
        score: survivalBrier(
          subjects,
          cases.map((own) => own.predicted.survival?.[k].probability as number),
          time,
        ),
      }))
      return { events: sum(observed), concordance: concordance(subjects, predicted), brier }
    }
    case 'multiresponse':
      return {
        responses: model.responses.map((response, k) => ({
          response,
          ...ofPairs(
            cases.map((own) => [
              own.observed[k] as number,
              (own.predicted.prediction as Record<string, number>)[response],
            ]),
          ),
        })),
      }
    case 'longitudinal':
      return ofPairs(
        cases.flatMap((own) =>
          (own.predicted.prediction as { value: number }[]).map(({ value }, k) => [
            own.times[k] === null ? null : (own.observed[k] as number),
            value,
          ]),
        ),
      )
    default:
      return errorMeasures(observed, predicted)
  }
}
