import { counterFor, watchedPredictor } from '../../shared/watch.js'
import { judgeDrift } from '../../trainer/fit/drift/drift.js'

/** What `drift` finds in independent rows of equal weight, without a file or a process for each run. */
export function driftIn(model, rows) {
  const { predictor, watch } = watchedPredictor(model)
  const counter = counterFor(model, model.profile)
  const { result, seen } = watch(() => predictor.predictMany(rows, { times: [] }))
  counter.add(seen, result)
  const tally = counter.take(1)
  return judgeDrift(model, model.profile, { tally, rows: rows.length, effectiveRows: () => rows.length })
}

export const flaggedIn = ({ inputs }) => inputs.filter(({ flagged }) => flagged).map(({ name }) => name)
