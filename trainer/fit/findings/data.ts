/** What the data show before any model is fitted. */

import { quote } from '../../../shared/errors.js'
import type { Finding } from '../../../shared/training.js'
import { byText } from '../../data/table.js'
import { definitionOf } from '../../families/index.js'
import type { Problem } from '../../problem/problem.js'
import { poissonDeviance } from '../../stats/losses.js'
import { extent, gather, mean, squaresAbout, sum } from '../../stats/order.js'
import type { Prepared } from '../prepare/prepare.js'
import { repeatedRows } from './repeats.js'

function weightsLikeCounts({ table, summary, problem }: Prepared): Finding | undefined {
  const column = table.columns[summary.columns.findIndex(({ role }) => role === 'w')]
  if (!column || column.kind === 'categorical' || problem.options.count) return undefined
  const weights = column.values.filter((weight) => weight > 0)
  if (!weights.every(Number.isInteger) || weights.every((weight) => weight === weights[0])) return undefined
  return {
    code: 'weights_like_counts',
    message: `the weights in ${quote(column.name)} are whole numbers that add up to ${sum(weights)}. A weight is relative, so the tests and the pruning see only ${weights.length} rows; if each row stands for that many cases, use --count in place of --weight`,
  }
}

/** Squared error cannot see past a value that holds most of the variance. */
function dominantValue({ table, origins, problem: { family, response, rows } }: Prepared): Finding | undefined {
  if (!definitionOf({ family }).squaresErrors || rows.length < 50) return undefined
  for (const [k, y] of response.y.entries()) {
    const present =
      rows.length < y.length || y.includes(Number.NaN) ? rows.filter((row) => !Number.isNaN(y[row])) : rows
    const values = present === rows ? y : gather(y, present)
    const center = mean(values)
    const [low, high] = extent(values)
    const farthest = high - center >= center - low ? high : low
    const row = present[values.indexOf(farthest)]
    const share = (farthest - center) ** 2 / squaresAbout(values, center)
    if (!(share > 0.5)) continue
    return {
      code: 'dominant_value',
      message: `${quote(response.names[k])} is ${y[row]} in ${table.unit} ${table.lines[origins?.[row] ?? row]}, which alone makes ${Math.floor(100 * share)}% of its variance. That value sways the means and can hide every other signal; if it is a code, list it in --missing, or else fit medians with --quantiles 0.5`,
    }
  }
  return undefined
}

/** An offset that fits clearly better as it stands than as a log is probably an exposure. */
function unloggedExposure({ offset, variables, options, response, rows }: Problem): Finding | undefined {
  if (offset === undefined || options.exposure !== undefined) return undefined
  const [values, y] = [gather(variables[offset].values, rows), gather(response.y[0], rows)]
  if (!values.every((value, i) => value > 0 || (value === 0 && y[i] === 0))) return undefined
  const [asLog, asItIs] = [values.map(Math.exp), values].map((exposure) => {
    const rate = sum(y) / sum(exposure)
    return sum(y.map((count, i) => poissonDeviance(count, rate * exposure[i])))
  })
  if (!(asLog - asItIs > 4 * Math.max(1, asItIs / rows.length))) return undefined
  const { name } = variables[offset]
  return {
    code: 'offset_like_exposure',
    message: `the counts follow ${quote(name)} better as an exposure than as the log of one, which is what an offset is, so the rates are probably wrong; if it was not logged, name it in --exposure in place of --offset`,
  }
}

const sortsUnlikeText = (levels: string[]): boolean =>
  levels.some((level, k) => k > 0 && byText(levels[k - 1], level) > 0)

function levelOrder({
  options: { priors, costs, reference },
  response: { classes },
  treatment,
  variables,
}: Problem): Finding | undefined {
  const code = 'level_order'
  const cure = '--level-order text sorts them as text, 10 before 2'
  if (treatment !== undefined && reference === undefined) {
    const { levels, name } = variables[treatment]
    if (levels[0] === levels.toSorted(byText)[0]) return undefined
    return {
      code,
      message: `the arms of ${quote(name)} sort as numbers, so effects are measured against ${quote(levels[0])}; --reference names another arm, and ${cure}`,
    }
  }
  if (!sortsUnlikeText(classes) || !(Array.isArray(priors) || costs)) return undefined
  const given = [
    Array.isArray(priors) &&
      `the priors went to them as ${classes.map((name, j) => `${name}: ${priors[j]}`).join(', ')}`,
    costs && `the rows and columns of the costs went to ${classes.join(', ')}`,
  ]
  return { code, message: `the classes sort as numbers, so ${given.filter(Boolean).join(', and ')}; ${cure}` }
}

function priorScale({ response, options: { priors = 'estimated' } }: Problem): Finding | undefined {
  if (response.classes.length === 0 || priors === 'estimated') return undefined
  return {
    code: 'probabilities_under_priors',
    message: `probabilities are for a population with ${priors === 'equal' ? 'equal' : 'the given'} class priors, and not the shares in these data; drop --priors for those, and use --costs to move only the predicted class`,
  }
}

export function dataFindings(prepared: Prepared): Finding[] {
  const { problem } = prepared
  return [
    weightsLikeCounts(prepared),
    repeatedRows(problem),
    dominantValue(prepared),
    unloggedExposure(problem),
    levelOrder(problem),
    priorScale(problem),
  ].filter((finding) => finding !== undefined)
}
