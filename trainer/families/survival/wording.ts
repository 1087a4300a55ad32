/** A survival tree's leaves in words and pictures. */
import { hasEnded } from '../../../shared/leaves/cautions.js'
import { failureTime } from '../../../shared/leaves/hazards.js'
import { incidenceAt } from '../../../shared/leaves/incidence.js'
import type { Model, ModelOf } from '../../../shared/model.js'
import type { NodeSummary } from '../../../shared/training.js'
import { formatNumber, formatShare, plural } from '../../format.js'
import { armsOf } from '../../tree/view/nodes.js'
import type { Plot } from '../definition.js'

type Survival = ModelOf<'survival'>

/** Incidences are told at the last round time when this share of the most that were ever at risk still are. */
const STILL_AT_RISK = 0.2

function toldTime({ training, baseline }: Survival): number {
  const marks = training?.nodes?.[0].kaplanMeier?.[0].atRisk ?? []
  const most = Math.max(...marks.map(([, count]) => count))
  const later = marks.filter(([time]) => time > 0)
  return (later.findLast(([, count]) => count >= STILL_AT_RISK * most) ?? later[0])?.[0] ?? baseline.lastFollowUp
}

/** Each cause's incidence by one time for all leaves, or by the end of the leaf's follow-up if that is sooner. */
function incidencePhrases(model: Survival, causes: string[], { id }: NodeSummary): string[] {
  const leaves = model.training?.nodes?.filter(({ variable }) => variable === undefined) ?? []
  const curve = model.curves?.[leaves.findIndex((leaf) => leaf.id === id)]
  if (!curve) return []
  const usual = toldTime(model)
  const time = hasEnded(curve, usual) ? usual : Math.min(usual, curve.lastFollowUp)
  return causes.map((cause, c) => {
    const share = formatShare(incidenceAt(curve, c, time, Number.NEGATIVE_INFINITY))
    return c === 0 ? `incidence ${share} by time ${formatNumber(time, 6)}` : `competing cause ${cause}: ${share}`
  })
}

function medianPhrase(
  { baseline, stepped, curves }: Survival,
  { value, kaplanMeier: [own] = [] }: NodeSummary,
): string {
  const median = curves
    ? own?.times[own.survival.findIndex((alive) => alive <= 0.5)]
    : failureTime(baseline, Number(value), 0.5, !!stepped)
  return `median ${typeof median === 'number' ? formatNumber(median) : 'not reached'}`
}

export function survivalPhrases(model: Survival, node: NodeSummary): string[] {
  const { causes, treatment } = model
  const events = node.events === undefined ? [] : [plural(node.events, 'event')]
  // A cause's relative hazard is left unsaid, since it would be taken for a ratio of incidences.
  if (causes)
    return [...events.map((count) => `${count} of cause ${causes[0]}`), ...incidencePhrases(model, causes, node)]
  return [
    ...events,
    `relative risk ${formatNumber(Number(node.value), 3)}`,
    ...(treatment === undefined ? [medianPhrase(model, node)] : []),
  ]
}

/** Where plots over time begin: with delayed entry, at the last round time before anyone had entered. */
export function firstPlotted({ training }: Model): number {
  const marks = training?.nodes?.[0].kaplanMeier?.[0].atRisk ?? []
  const entry = training?.columns.find(({ name }) => name === training.options.entry)?.range?.[0] ?? 0
  return marks.findLast(([time]) => time <= entry)?.[0] ?? 0
}

/** The corners of a step function that has the height `before` until its first time. */
const steps = (model: Survival, times: number[], heights: number[], before: number): [number, number][] =>
  times
    .map((time, k) => (k === 0 ? Math.max(time, firstPlotted(model)) : time))
    .flatMap((time, k): [number, number][] => [
      [time, heights[k - 1] ?? before],
      [time, heights[k]],
    ])

const stackedIncidences = (model: Survival, causes: string[]): Plot => ({
  kind: 'stack',
  caption:
    'Bands stack the Aalen-Johansen incidence of each cause, with the first at the bottom. The space above them is freedom from all.',
  names: causes.map((cause) => `cause ${cause}`),
  seriesOf({ summary }) {
    const { times = [], incidence = [] } = summary?.kaplanMeier?.[0] ?? {}
    let tops = times.map(() => 0)
    return incidence.map((own) => {
      tops = tops.map((below, k) => below + own[k])
      return steps(model, times, tops, 0)
    })
  },
})

export const survivalPlot = (model: Survival): Plot =>
  model.causes
    ? stackedIncidences(model, model.causes)
    : {
        kind: 'curves',
        caption: `Curves are Kaplan-Meier estimates of survival${armsOf(model).length > 0 ? ', by arm' : ''}.`,
        levels: [0, 1],
        seriesOf: ({ summary }) =>
          (summary?.kaplanMeier ?? []).map(({ times, survival }) => steps(model, times, survival, 1)),
      }
