/** A prediction as the worker's page shows it, with what a reader who has no code needs beside it. */
import { html, short } from '../../edge/page/dom.js'
import { LEVEL, showPrediction } from '../../edge/page/result.js'
import type { Signature } from '../../shared/api.js'
import type { Prediction, PredictOptions, Row, SurvivalPoint } from '../../shared/prediction.js'
import { ticks } from '../../shared/ticks.js'

export type Predict = (row: Row, options: PredictOptions) => Promise<Prediction>

const CURVE_POINTS = 100

const percent = (share: number): string => (Number.isNaN(share) ? 'unknown' : `${(100 * share).toFixed(1)}%`)

function chance({ probability, lower, upper }: SurvivalPoint): HTMLElement {
  const limits = lower === undefined || upper === undefined ? '' : `(${percent(lower)} to ${percent(upper)})`
  return html('td', {}, percent(probability), ' ', html('span', { class: 'quiet' }, limits))
}

/** A column for each arm or cause, and a row for each time. */
function timesTable(result: Prediction, causes: string[] | undefined, time: string): HTMLElement {
  const { survival = [], incidence = {}, arms } = result
  const columns: [string, SurvivalPoint[]][] = arms
    ? Object.entries(arms).map(([arm, own]) => [arm, own.survival ?? []])
    : [
        ...(causes ?? []).map((code): [string, SurvivalPoint[]] => [`event ${code}`, incidence[code]]),
        ['no event', survival],
      ]
  const heads = [time, ...columns.map(([name]) => name)].map((name) => html('th', { scope: 'col' }, name))
  const rows = columns[0][1].map((point, k) =>
    html(
      'tr',
      {},
      html('th', { scope: 'row' }, `${short(point.time)}${point.extrapolated ? ' (past the last follow-up)' : ''}`),
      ...columns.map(([, points]) => chance(points[k])),
    ),
  )
  const limits = columns[0][1].some(({ lower }) => lower !== undefined)
    ? `, with ${100 * LEVEL}% confidence limits for the group's average`
    : ''
  const caption = `${causes ? 'Chance of each outcome by' : 'Chance of no event up to'} each time${limits}`
  return html('table', { class: 'times' }, html('caption', {}, caption), html('tr', {}, ...heads), ...rows)
}

/** A tree answers for any value, so a slip such as an age of 650 would pass unseen. */
function doubts({ inputs }: Signature, row: Row): string[] {
  const blank = inputs.filter((own) => row[own.name] === null && own.complete && !own.optional).map(({ name }) => name)
  const beyond = inputs.flatMap((input) => {
    const value = row[input.name]
    if (value === null || input.kind === 'categorical' || !input.range || input.period) return []
    const number = input.kind === 'date' ? Date.parse(value) / 864e5 : value
    const low = input.kind === 'date' ? Math.floor(input.range[0]) : input.range[0]
    return number < low || number > input.range[1]
      ? [`${input.name} is outside the range seen in training; check the value and its unit.`]
      : []
  })
  if (blank.length === 0) return beyond
  const subject = `${new Intl.ListFormat('en-GB').format(blank)} ${blank.length > 1 ? 'are blank, but were' : 'is blank, but was'}`
  return [`${subject} never missing in training, so this prediction is a guess.`, ...beyond]
}

export async function answer(
  signature: Signature,
  predict: Predict,
  row: Row,
  { times, after, time }: Pick<PredictOptions, 'times' | 'after'> & { time: string },
): Promise<Node[]> {
  const { takes, quantiles, lastFollowUp: end, causes } = signature.outputs
  const ask = (own?: number[]): Promise<Prediction> => {
    const options = { times: own, after, explain: true }
    // Not every model has an interval, and a quantile model draws its own.
    return takes.includes('level') && !quantiles
      ? predict(row, { ...options, level: LEVEL }).catch(() => predict(row, options))
      : predict(row, options)
  }
  const start = after !== undefined && end && after < end ? after : 0
  const grid = end
    ? Array.from({ length: CURVE_POINTS + 1 }, (_, k) => Math.min(end, start + ((end - start) * k) / CURVE_POINTS))
    : times
  const result = await ask(grid)
  // The worker's page ends with a heading and a curl command.
  const parts = showPrediction(result, '', causes).slice(0, -2) as Element[]
  if (end) {
    const listed = await ask(times ?? ticks(start, end, 8).filter((own) => own > start))
    const drawn = parts.findIndex(({ tagName }) => tagName === 'svg')
    // That page lists the incidences at times of its own.
    if (drawn >= 0) parts.splice(drawn + 1, causes ? 1 : 0, timesTable(listed, causes, time))
  }
  parts.splice(1, 0, ...doubts(signature, row).map((doubt) => html('p', { class: 'warning' }, doubt)))
  return parts.filter((part) => part.hasChildNodes())
}
