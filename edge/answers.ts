/** A request's predictions, within the limits. */
import type { Answer, PredictRequest } from '../shared/api.js'
import { InputError } from '../shared/errors.js'
import type { Prediction } from '../shared/prediction.js'
import type { Counter } from '../shared/watch.js'
import type { Limits, LogEntry } from './config.js'
import { addDoubts, type Doubts, kindOf } from './doubts.js'
import { Refusal } from './errors.js'
import type { Served } from './served.js'
import type { Service } from './service.js'

/** A tally of fewer rows could show what one of them held. */
const LEAST_TALLIED_ROWS = 100

function checkLimits(
  limits: Limits,
  { signature, width }: Served,
  { rows, times, quantiles, level }: PredictRequest,
): void {
  if (rows.length > limits.rows)
    throw new Refusal(
      413,
      'too_many_rows',
      `there are more rows than the limit of ${limits.rows}; send them in batches`,
      'rows',
    )
  const [timeCount, quantileCount] = [times?.length ?? 0, quantiles?.length ?? 0]
  if (Math.max(timeCount, quantileCount) > limits.times) {
    const field = timeCount > limits.times ? 'times' : 'quantiles'
    throw new Refusal(
      400,
      'too_many_times',
      `there are more ${field} than the limit of ${limits.times}; ask for fewer`,
      field,
    )
  }
  // Each absent input earns a warning, so those count as well.
  const { arms = [], causes = [] } = signature.outputs
  const estimates = width + (timeCount * (1 + causes.length) + quantileCount) * (1 + arms.length)
  const perRow = (level ? 3 : 1) * estimates + signature.inputs.length
  if (rows.length * perRow > limits.values) {
    throw new Refusal(
      413,
      'response_too_large',
      `the response would pass the limit of ${limits.values} values; send at most ${Math.floor(limits.values / perRow)} rows at a time`,
      'rows',
    )
  }
}

function predictAll({ predictor }: Served, request: PredictRequest): Answer[] {
  const { rows, partial } = request
  if (!partial) {
    const bad = rows.findIndex((row) => row instanceof InputError)
    if (bad >= 0) throw Object.assign(rows[bad], { row: bad })
    return predictor.predictMany(rows, request)
  }
  return rows.map((row) => {
    try {
      if (row instanceof InputError) throw row
      return predictor.predict(row, request)
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      return { prediction: null, error: { code: error.code, message: error.message, field: error.field } }
    }
  })
}

/** Only answered rows are counted, so a request that fails and is sent again counts once. */
function predictAndTally(served: Served, counter: Counter, request: PredictRequest, entry: LogEntry): Answer[] {
  const { result, seen } = served.watch(() => predictAll(served, request))
  counter.add(seen, request.partial ? result.filter(({ error }) => !error) : result)
  const tally = counter.take(LEAST_TALLIED_ROWS)
  if (tally) entry.tally = tally
  return result
}

/** Also counts the warnings and failed rows into the log's entry, and adds a tally when one is due. */
export function answer(
  { limits, tallies }: Service,
  served: Served,
  request: PredictRequest,
  doubts: Doubts,
  entry: LogEntry,
): Answer[] {
  checkLimits(limits, served, request)
  // A fault in the options is the whole request's.
  if (request.partial) served.predictor.predict({}, { ...request, strict: false })
  const { counter } = served
  const answers = tallies && counter ? predictAndTally(served, counter, request, entry) : predictAll(served, request)
  addDoubts(answers, doubts)
  for (const { warnings, error } of answers) {
    for (const kind of error ? [error.code] : (warnings?.map(kindOf) ?? [])) {
      entry.warnings ??= {}
      entry.warnings[kind] = (entry.warnings[kind] ?? 0) + 1
    }
  }
  return answers
}

/** One that shows the shape of them all. */
export const exampleOf = (answers: Answer[], served: Served): Prediction =>
  answers.find(({ error }) => !error) ?? served.example
