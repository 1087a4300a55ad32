/** What makes a cohort's survival curves mislead, whatever the model. */
import { quote } from '../../../shared/errors.js'
import type { Finding } from '../../../shared/training.js'
import { listed } from '../../../shared/wording.js'
import type { Problem } from '../../problem/problem.js'

function furtherCodes({ response: { censoringCodes, names }, family }: Problem): Finding | undefined {
  if (!censoringCodes) return undefined
  const shown =
    censoringCodes.length > 6 ? [...censoringCodes.slice(0, 5).map(quote), 'others'] : censoringCodes.map(quote)
  return {
    code: 'competing_events_censored',
    message: `in ${quote(names[0])}, ${listed(shown, 'and')} are all taken as censoring. If one is an event that rules out the event of interest, such as death from another cause, the risks are too high; list it in --competing${family === 'survival' ? '' : ', with --family survival'}`,
  }
}

function fewAtRisk({ response: { thin } }: Problem): Finding | undefined {
  if (!thin) return undefined
  return {
    code: 'few_at_risk',
    message: `only ${thin.atRisk} ${thin.atRisk === 1 ? 'row was' : 'rows were'} at risk of the event at time ${thin.until}, before most had entered, so curves and medians from time 0 mean little; predict with --after ${thin.until} or later, for those who have survived that long`,
  }
}

export const cohortFindings = (problem: Problem): Finding[] =>
  [furtherCodes(problem), fewAtRisk(problem)].filter((finding) => finding !== undefined)
