/** A survival tree's leaves in words and pictures. */
import { failureTime } from '../../../shared/leaves/hazards.js'
import type { ModelOf } from '../../../shared/model.js'
import type { NodeSummary } from '../../../shared/training.js'
import { formatNumber, plural } from '../../format.js'
import { armsOf } from '../../tree/view/nodes.js'
import type { Plot } from '../definition.js'

export function survivalPhrases(
  { baseline, stepped, curves, treatment }: ModelOf<'survival'>,
  { value, events, kaplanMeier: [own] = [] }: NodeSummary,
): string[] {
  const median = curves
    ? own?.times[own.survival.findIndex((alive) => alive <= 0.5)]
    : failureTime(baseline, Number(value), 0.5, !!stepped)
  return [
    ...(events === undefined ? [] : [plural(events, 'event')]),
    `relative risk ${formatNumber(Number(value), 3)}`,
    ...(treatment === undefined ? [`median ${typeof median === 'number' ? formatNumber(median) : 'not reached'}`] : []),
  ]
}

export const survivalPlot = (model: ModelOf<'survival'>): Plot => ({
  kind: 'curves',
  caption: `Curves are Kaplan-Meier estimates of survival${armsOf(model).length > 0 ? ', by arm' : ''}.`,
  levels: [0, 1],
  seriesOf: ({ summary }) =>
    (summary?.kaplanMeier ?? []).map(({ times, survival: alive }) =>
      times.flatMap((time, k): [number, number][] => [
        [time, alive[k - 1] ?? 1],
        [time, alive[k]],
      ]),
    ),
})
