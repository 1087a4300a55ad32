/** A family's own measures: its single numbers, and a table for each list. */
import type { Model } from '../../../shared/model.js'
import type { Evaluation, Measures } from '../../families/evaluation.js'
import { formatNumber, type Section } from '../../format.js'
import { type CurveMeasures, notesOnCurves } from '../sections/curves.js'
import { measureName, rangeText } from '../wording.js'
import { dashNotes, levelName, type Parts, tableOf, titled, withLimits } from './parts.js'

/** Lists that have sections of their own. */
const SHOWN_APART = [
  'classes',
  'confusion',
  'weightedConfusion',
  'brier',
  'auc',
  'observedOverExpected',
  'calibration',
  'thresholds',
  'decisionCurves',
  'findings',
  'plots',
]

const shown = (value: unknown): string =>
  typeof value === 'string' ? value : Number.isFinite(value) ? formatNumber(value as number) : 'undefined'

const singlesIn = (measures: Measures): string[] =>
  Object.keys(measures).filter(
    (key) => key !== 'level' && (typeof measures[key] === 'number' || measures[key] === null),
  )

export function measureSection(title: string, model: Model, result: Evaluation): Section {
  const { weight, count, group } = result.sampling ?? {}
  const named = result.calibration?.[0].class
  const ofClass = named === undefined ? '' : `, for ${named}`
  const rows = singlesIn(result)
    .filter((key) => key !== 'observedOverExpected' || result[key] !== null)
    .map((key) => [
      `${measureName(key)}${key === 'observedOverExpected' ? ofClass : ''}`,
      shown(result[key]),
      rangeText(result.intervals[key]),
    ])
  return {
    title,
    table: [['measure', 'value', '95% interval'], ...rows],
    notes: [
      ...notesOnCurves(model, result as CurveMeasures),
      ...(weight ? [`The measures are weighted by ${weight}.`] : []),
      ...(count ? [`Each row stands for as many as ${count} says.`] : []),
      ...(group ? [`The intervals allow for the groups in ${group}.`] : []),
    ],
  }
}

/** Levels can be many, so each has a row, and the table keeps to the measures that a line has room for. */
const BY_LEVEL = [
  'rows',
  'events',
  'auc',
  'concordance',
  'errorRate',
  'brier',
  'integratedBrier',
  'meanDeviance',
  'devianceExplained',
  'checkLoss',
  'checkLossExplained',
  'intervalCoverage',
  'rSquared',
  'meanRSquared',
  'rmse',
  'calibrationSlope',
]

export function levelSection(all: Parts): Section {
  const keys = BY_LEVEL.filter((key) => all.parts.some((part) => typeof part[key] === 'number'))
  const table = [
    [all.column ?? '', ...keys.map(measureName)],
    ...all.parts.map((part) => [
      levelName(part.level),
      ...keys.map((key) => withLimits(part[key], part.intervals[key])),
    ]),
  ]
  return { title: titled('Measures', all), table, notes: dashNotes({ table }) }
}

export function timeSection(all: Parts): Section | undefined {
  const byTime = (part: Measures): { time: number; scores: (number | null)[] }[] => {
    const { span, brier = [], auc = [] } = part as CurveMeasures
    return span ? brier.map(({ time, score }, k) => ({ time, scores: [score, auc[k].score] })) : []
  }
  if (all.parts.flatMap(byTime).length === 0) return undefined
  const table = tableOf(all, byTime, ['Brier score', 'AUC'], ({ scores }) =>
    scores.map((score) => withLimits(score, undefined, formatNumber)),
  )
  return { title: titled('At each time', all), ...table, notes: dashNotes(table) }
}

export function listSections(all: Parts): Section[] {
  const lists = new Map(
    all.parts.flatMap((part) =>
      Object.entries(part).flatMap(([key, list]) =>
        Array.isArray(list) && list.length > 0 && !SHOWN_APART.includes(key)
          ? [[key, Object.keys(list[0])] as const]
          : [],
      ),
    ),
  )
  return [...lists].map(([key, fields]) => {
    const name = measureName(key)
    const own = fields.filter((field) => field !== 'response')
    return {
      title: titled(name[0].toUpperCase() + name.slice(1), all),
      ...tableOf(
        all,
        (part) => part[key] as Record<string, unknown>[],
        own.map(measureName),
        (row) => own.map((field) => shown(row[field])),
      ),
    }
  })
}
