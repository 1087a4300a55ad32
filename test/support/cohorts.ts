/** Simulated cohorts. R's answers for them are written in the tests, so the draws must not change. */
import { simulate } from './simulate.js'

/** Times in whole years, with delayed entry, weights, centres and a competing event. */
export const yearly = simulate(400, 3, (r, i) => {
  const [x, z] = [Math.round(100 * r.normal()) / 100, Number(r.uniform() < 0.5)]
  const times = [6 * r.uniform(), r.exponential() / Math.exp(0.7 * x + z - 1.5), r.exponential() / Math.exp(-z - 1)]
  const exact = Math.min(...times)
  const [status, t] = [times.indexOf(exact), Math.ceil(exact)]
  const entry = Math.floor(t * r.uniform())
  return { x, z, t, status, e: Number(status === 1), entry, w: 1 + (i % 3), centre: `c${i % 80}` }
})

/** Rows of (start, stop]. A subject's hazard triples from the time at which `treated` turns to 1. */
export const spells = simulate(600, 4, (r, i) => {
  const [change, end] = [3 * r.uniform(), 2 + 2 * r.uniform()]
  const drawn = r.exponential() / 0.2
  const time = drawn < change ? drawn : change + (drawn - change) / 3
  const [id, stop, e] = [`s${i}`, Math.min(time, end), Number(time < end)]
  return stop <= change
    ? [{ id, treated: 0, start: 0, stop, e }]
    : [
        { id, treated: 0, start: 0, stop: change, e: 0 },
        { id, treated: 1, start: change, stop, e },
      ]
}).flat()
