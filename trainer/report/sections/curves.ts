/** The measures of a survival model's curves. */
import type { Model } from '../../../shared/model.js'
import type { NodeSummary } from '../../../shared/training.js'
import { listed } from '../../../shared/wording.js'
import type { Span } from '../../families/measures.js'
import { causesOf } from '../../families/survival/forecasts.js'
import { formatNumber, type Section } from '../../format.js'

/** A fall in survival at one time that is this large needs a word. */
const STEEP = 0.2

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

/** With delayed entry, the first few to enter can take a leaf's whole curve down with them. */
export function entryNotes({ training }: Model): string[] {
  if (!training?.options.entry) return []
  const isThin = ({ times, survival, atRisk = [] }: NonNullable<NodeSummary['kaplanMeier']>[number]): boolean => {
    const [fullest] = atRisk.reduce((most, own) => (own[1] > most[1] ? own : most), [0, 0])
    return survival.some((alive, k) => times[k] < fullest && survival[k - 1] - alive >= STEEP)
  }
  const thin = (training.nodes ?? []).filter(
    ({ variable, kaplanMeier }) => variable === undefined && kaplanMeier?.some(isThin),
  )
  return [
    'The numbers at risk rise at first, as rows enter.',
    ...(thin.length > 0
      ? [
          `In ${thin.length > 1 ? 'leaves' : 'leaf'} ${listed(thin.map(({ id }) => String(id)))} the curve moves steeply before most rows had entered. That step rests on very few rows, so the curve after it says little.`,
        ]
      : []),
  ]
}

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
