/** A prediction, shown in the way that suits its family. */
import type { Estimate, Prediction } from '../../shared/prediction.js'
import { bars, curves, interval, type Series } from './charts.js'
import { html, short } from './dom.js'

export const LEVEL = 0.9

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`

const table = (rows: (Node | string)[][]): Node =>
  html(
    'table',
    {},
    ...rows.map(([name, ...cells]) =>
      html('tr', {}, html('th', { scope: 'row' }, name), ...cells.map((cell) => html('td', {}, cell))),
    ),
  )

const numbers = (values: Record<string, number>, prefix = ''): Node =>
  table(Object.entries(values).map(([name, value]) => [prefix + name, short(value)]))

function headline({ prediction, relativeRisk, medianSurvival, rate }: Estimate): string {
  if (relativeRisk !== undefined)
    return `relative risk ${short(relativeRisk)}, median survival ${typeof medianSurvival === 'number' ? short(medianSurvival) : 'not reached'}`
  if (rate !== undefined)
    return `rate ${short(rate)}${typeof prediction === 'number' ? `, expected count ${short(prediction)}` : ''}`
  return typeof prediction === 'number' ? short(prediction) : typeof prediction === 'string' ? prediction : ''
}

function figures(result: Prediction): Node[] {
  const { prediction, probabilities, probabilityIntervals: limits, quantiles } = result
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
    survival.length > 12
      ? []
      : survival.map(({ time, probability, extrapolated }) => [
          `${name} at ${short(time)}${extrapolated ? ' (past the last follow-up)' : ''}`,
          percent(probability),
        ]),
  )
  return [curves('Survival curve', series, [0, 1]), ...byArm, table(listed)]
}

function uncertainty({ interval: limits, prediction, rate, relativeRisk, probabilities }: Prediction): Node[] {
  if (!limits) return []
  const of =
    rate !== undefined ? 'rate' : relativeRisk !== undefined ? 'relative risk' : probabilities && 'probabilities'
  const caption = `${100 * LEVEL}% ${of ? `confidence limits of the ${of}, taking the tree as given` : 'of new responses fall in this interval'}.`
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

export function showPrediction(result: Prediction, command: string): Node[] {
  return [
    html('h2', {}, 'Prediction'),
    html('p', { class: 'headline' }, headline(result)),
    ...figures(result),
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
