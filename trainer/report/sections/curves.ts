/** The measures of a survival model's curves. */
import type { Model } from '../../../shared/model.js'
import type { Span } from '../../families/measures.js'
import { causesOf } from '../../families/survival/forecasts.js'
import { formatNumber, type Section } from '../../format.js'

type Scores = { time: number; score: number | null }[]

export interface CurveMeasures {
  span?: Span
  brier?: Scores
  auc?: Scores
}

/** What the measures are of, and over which times. */
export function curveNotes(span: Span | undefined, cause?: string): string[] {
  if (!span) return []
  const [from, to] = [formatNumber(span.from), formatNumber(span.to)]
  return [
    ...(cause === undefined
      ? []
      : [`The measures are of cause ${cause}, allowing for the causes that compete with it.`]),
    `The integrated Brier score is the mean from time ${from} to ${to}; lower is better.`,
    ...(span.from > 0 ? [`Few rows had entered before ${from}, so curves are measured given no event by then.`] : []),
  ]
}

export const notesOnCurves = (model: Model, { span }: CurveMeasures): string[] => curveNotes(span, causesOf(model)?.[0])

export function timesSection(title: string, { span, brier = [], auc = [] }: CurveMeasures): Section | undefined {
  if (!span || brier.length === 0) return undefined
  const shown = (score: number | null): string => (score === null ? '-' : formatNumber(score))
  const gaps = [...brier, ...auc].some(({ score }) => score === null)
  return {
    title,
    table: [
      ['time', 'Brier score', 'AUC'],
      ...brier.map(({ time, score }, k) => [formatNumber(time, 6), shown(score), shown(auc[k].score)]),
    ],
    textColumns: [],
    notes: gaps ? ['A dash marks a time with no one under observation or, for AUC, no one to compare.'] : [],
  }
}
