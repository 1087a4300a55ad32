/** A prediction, shown in the way that suits its family. */
import type { Estimate, Prediction, SurvivalPoint } from '../../shared/prediction.js'
import { bars, curves, interval, type Series, stacked } from './charts.js'
import { html, short } from './dom.js'

export const LEVEL = 0.9

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`

const table = (rows: (Node | string)[][]): Element =>
  html(
    'table',
    {},
    ...rows.map(([name, ...cells]) =>
      html('tr', {}, html('th', { scope: 'row' }, name), ...cells.map((cell) => html('td', {}, cell))),
    ),
  )

const numbers = (values: Record<string, number>, prefix = ''): Node =>
  table(Object.entries(values).map(([name, value]) => [prefix + name, short(value)]))

/** A curve that had reached 0 by `after` has nulls for probabilities. */
const hasEnded = ({ survival = [] }: Estimate): boolean => survival.some(({ probability }) => probability === null)

function headline(estimate: Estimate, cause?: string): string {
  const { prediction, relativeRisk, medianSurvival, rate } = estimate
  const absent = hasEnded(estimate) ? 'unknown' : 'not reached'
  const median = typeof medianSurvival === 'number' ? short(medianSurvival) : absent
  if (relativeRisk !== undefined)
    return cause === undefined
      ? `relative risk ${short(relativeRisk)}, median survival ${median}`
      : `relative risk of event ${cause}: ${short(relativeRisk)}, median time to any event: ${median}`
  if (rate !== undefined)
    return `rate ${short(rate)}${typeof prediction === 'number' ? `, expected count ${short(prediction)}` : ''}`
  return typeof prediction === 'number' ? short(prediction) : typeof prediction === 'string' ? prediction : ''
}

const timeOf = ({ time, extrapolated }: SurvivalPoint): string =>
  `at ${short(time)}${extrapolated ? ' (past the last follow-up)' : ''}`

/** `causes` gives the order, which an object does not keep where its keys are numbers. */
function incidences({ survival = [], incidence = {} }: Prediction, causes: string[]): Node[] {
  const series = causes.map(
    (code): Series => ({
      name: `event ${code}`,
      points: incidence[code].map(({ time, probability }) => [time, probability]),
    }),
  )
  const names = ['', ...series.map(({ name }) => name), 'no event']
  const head = html('tr', {}, ...names.map((name) => (name ? html('th', { scope: 'col' }, name) : html('td'))))
  // Of the fine grid that draws the whole curve, five times are listed.
  const stride = survival.length > 12 ? Math.ceil((survival.length - 1) / 5) : 1
  const listed = table(
    survival.flatMap((point, k) =>
      (survival.length - 1 - k) % stride > 0
        ? []
        : [[timeOf(point), ...series.map(({ points }) => percent(points[k][1])), percent(point.probability)]],
    ),
  )
  listed.prepend(head)
  return [stacked('Cumulative incidence of each event, stacked', series, 'no event'), listed]
}

function figures(result: Prediction, causes?: string[]): Node[] {
  const { prediction, probabilities, probabilityIntervals: limits, quantiles } = result
  if (hasEnded(result)) return []
  if (causes) return incidences(result, causes)
  if (probabilities) {
    const shares = Object.entries(probabilities).sort((a, b) => b[1] - a[1])
    return [
      table(
        shares.map(([name, share]) => [
          name,
          html('meter', { value: share, 'aria-label': name }),
          `${percent(share)}${limits ? ` (${percent(limits[name].lower)} to ${percent(limits[name].upper)})` : ''}`,
        ]),
      ),
    ]
  }
  if (quantiles) return [interval(Object.values(quantiles)), numbers(quantiles, 'quantile ')]
  if (Array.isArray(prediction)) {
    const listed =
      prediction.length > 12 ? [] : [table(prediction.map(({ time, value }) => [`at ${short(time)}`, short(value)]))]
    return [
      curves('Predicted curve', [{ name: '', points: prediction.map(({ time, value }) => [time, value]) }]),
      ...listed,
    ]
  }
  if (prediction && typeof prediction === 'object') return [numbers(prediction)]
  const arms = Object.entries(result.arms ?? { '': result })
  if (typeof arms[0][1].prediction === 'object' && result.arms)
    return arms.flatMap(([name, arm]) => [html('h2', {}, name), ...figures(arm)])
  const byArm = result.arms ? [table(arms.map(([name, arm]) => [`${name}: ${headline(arm)}`]))] : []
  if (!arms[0][1].survival) return byArm
  const series = arms.map(
    ([name, { survival = [] }]): Series => ({
      name,
      points: survival.map(({ time, probability }) => [time, probability]),
      band: survival.flatMap(({ time, lower, upper = 1 }) => (lower === undefined ? [] : [[time, lower, upper]])),
    }),
  )
  const listed = arms.flatMap(([name, { survival = [] }]) =>
    survival.length > 12 ? [] : survival.map((point) => [`${name} ${timeOf(point)}`, percent(point.probability)]),
  )
  return [curves('Survival curve', series, [0, 1]), ...byArm, table(listed)]
}

function uncertainty({ interval: limits, prediction, rate, relativeRisk, probabilities }: Prediction): Node[] {
  if (!limits) return []
  const of =
    rate !== undefined ? 'rate' : relativeRisk !== undefined ? 'relative risk' : probabilities && 'probabilities'
  const caption = `${100 * LEVEL}% ${of ? `confidence limits of the leaf's average ${of}, taking the tree as given` : 'of new responses fall in this interval'}.`
  const picture = probabilities ? [] : [interval([limits.lower, rate ?? (prediction as number), limits.upper], 'An')]
  return [...picture, html('p', { class: 'quiet' }, caption)]
}

function reasons({ contributions }: Prediction): Node[] {
  if (!contributions) return []
  const { baseline, variables, of } = contributions
  const largest = Object.entries(variables)
    .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]))
    .slice(0, 12)
  return [
    html('h2', {}, 'What each input adds'),
    bars(largest),
    html(
      'p',
      { class: 'quiet' },
      `They add to a baseline of ${short(baseline)}, on the scale of the model's score${of === undefined ? '' : ` for ${of}`}.`,
    ),
  ]
}

export function showPrediction(result: Prediction, command: string, causes?: string[]): Node[] {
  return [
    html('h2', {}, 'Prediction'),
    html('p', { class: 'headline' }, headline(result, causes?.[0])),
    ...figures(result, causes),
    ...uncertainty(result),
    ...reasons(result),
    ...(result.warnings ?? []).map((warning) => html('p', { class: 'warning' }, warning)),
    html('h2', {}, result.node ? `Path to leaf ${result.node}` : 'Path'),
    result.path?.length
      ? html('ol', {}, ...result.path.map((step) => html('li', {}, step)))
      : html('p', {}, 'The tree has no splits.'),
    html('h2', {}, 'The same request with curl'),
    html('pre', { tabindex: 0 }, command),
  ]
}
