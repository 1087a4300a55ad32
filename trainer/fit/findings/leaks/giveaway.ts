/** A predictor that all but gives the response away was often recorded after it, or computed from it. */
import { quote } from '../../../../shared/errors.js'
import type { Finding } from '../../../../shared/training.js'
import { listed } from '../../../../shared/wording.js'
import { asArgument } from '../../../format.js'
import type { Problem } from '../../../problem/problem.js'
import { gather, sum } from '../../../stats/order.js'
import { orderOf } from '../../../stats/ranks.js'
import { hasEvents, likeness, midranks, type Scores, scoresOf, screenedRows } from './likeness.js'

const [LEAST_ROWS, LEAST_OF_A_CLASS] = [40, 10]
/** The share of the variance, of ranks or of classes, that one predictor rarely explains by honest means. */
const [OF_RANKS, OF_CLASSES] = [0.98, 0.95]
/** A smaller share of the classes' variance is suspect too, where the other predictors come nowhere near it. */
const [APART, RUNNER_UP] = [0.85, 0.6]

/** A part of the response that could be given away. */
interface Secret extends Scores {
  name: string
  rows: Int32Array
}

function secretsOf(problem: Problem): Secret[] {
  const { names, y, time, timeName = '' } = problem.response
  const rows = screenedRows(problem, 1000)
  if (!hasEvents(problem)) {
    const scores = scoresOf(problem, rows)
    if (scores.areClasses || problem.response.visits) return [{ ...scores, name: names[0], rows }]
    return scores.columns.map((own, k) => ({ ...scores, columns: [own], name: timeName || names[k], rows }))
  }
  // The date of entry can fix a censored time honestly, so only the times of events count.
  const events = rows.filter((row) => y[0][row] === 1)
  return [
    { name: names[0], rows, columns: [gather(y[0], rows)], areClasses: true },
    { name: timeName, rows: events, columns: [midranks(gather(time, events))], areClasses: false },
  ]
}

function culprits({ variables }: Problem, { rows, columns, areClasses }: Secret): string[] {
  const common = sum(columns[0])
  if (rows.length < LEAST_ROWS || (areClasses && Math.min(common, rows.length - common) < LEAST_OF_A_CLASS)) return []
  const shares = variables
    .filter(({ splits, fits }) => splits || fits)
    .map(({ name, values }) => ({ name, ...likeness(columns, orderOf(gather(values, rows))) }))
    .sort((a, b) => b.share - a.share)
  // Between two classes, a leak often comes as a few related columns.
  const rival = shares.slice(1, columns.length > 2 ? 2 : 4).find(({ share }) => share < APART)
  const least = areClasses && rival && rival.share < RUNNER_UP ? APART : areClasses ? OF_CLASSES : OF_RANKS
  // A table with one predictor was made to show what that predictor does.
  return shares.length > 1 ? shares.filter(({ share }) => share >= least).map(({ name }) => name) : []
}

export function giveaway(problem: Problem): Finding | undefined {
  for (const secret of secretsOf(problem)) {
    const names = culprits(problem, secret).slice(0, 5)
    if (names.length === 0) continue
    const [subject, it] = names.length > 1 ? ['each all but give', 'one'] : ['all but gives', 'it']
    return {
      code: 'gives_response_away',
      message: `${listed(names.map(quote), 'and')} ${subject} ${quote(secret.name)} away. If ${it} was recorded afterwards or worked out from the response, it will not be known when a prediction is needed, and the held-out figures mean nothing; leave it out with --exclude ${names.map(asArgument).join(',')}`,
    }
  }
  return undefined
}
