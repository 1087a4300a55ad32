import type { Model } from '../../shared/model.js'
import type { Diagnostic } from '../../shared/training.js'
import { formatNumber, layOut, type Section } from '../format.js'
import { chartsMarkup, pageMarkup, sectionMarkup } from './markup.js'
import { type CurveMeasures, notesOnCurves, timesSection } from './sections/curves.js'
import { confusionSection } from './sections/fit.js'
import { measureName, titleOf } from './wording.js'

const shown = (value: unknown): string =>
  typeof value === 'number'
    ? Number.isFinite(value)
      ? formatNumber(value)
      : 'undefined'
    : String(value ?? 'undefined')

const samplingNotes = ({ weight, count, group }: Record<string, string | undefined>): string[] => [
  ...(weight ? [`The measures are weighted by ${weight}.`] : []),
  ...(count ? [`Each row stands for as many as ${count} says.`] : []),
  ...(group ? [`The intervals allow for the groups in ${group}.`] : []),
]

/** The result of `evaluate`: its single numbers, then a table for each list. */
function sectionsOf(title: string, model: Model, result: object): Section[] {
  const {
    family: _,
    calibration: _calibration,
    findings: _findings,
    classes,
    confusion,
    weightedConfusion,
    sampling = {},
    intervals = {},
    ...rest
  } = result as {
    family: string
    calibration?: object
    findings?: object
    classes?: string[]
    confusion?: number[][]
    weightedConfusion?: number[][]
    sampling?: Record<string, string>
    intervals?: Record<string, number[]>
  }
  const curves = rest as CurveMeasures
  const byTime = timesSection('At each time', curves)
  const entries = Object.entries(rest).filter(([key]) => !(curves.span && ['span', 'brier', 'auc'].includes(key)))
  const singles = entries
    .filter(([, value]) => !Array.isArray(value))
    .map(([key, value]) => [
      measureName(key),
      shown(value),
      intervals[key]?.map((limit) => formatNumber(limit, 3)).join(' to ') ?? '',
    ])
  const lists = entries.flatMap(([key, value]): Section[] => {
    if (!Array.isArray(value) || value.length === 0) return []
    const name = measureName(key)
    return [
      {
        title: name[0].toUpperCase() + name.slice(1),
        table: [Object.keys(value[0]).map(measureName), ...value.map((row) => Object.values(row).map(shown))],
      },
    ]
  })
  const matrix =
    classes && confusion ? [confusionSection('Confusion matrix', classes, confusion, weightedConfusion)] : []
  return [
    {
      title,
      table: [['measure', 'value', '95% interval'], ...singles],
      notes: [...notesOnCurves(model, curves), ...samplingNotes(sampling)],
    },
    ...(byTime ? [byTime] : []),
    ...lists,
    ...matrix,
  ]
}

export const evaluationReport = (model: Model, result: object): string =>
  `${sectionsOf(titleOf(model), model, result).map(layOut).join('\n\n')}\n`

export function evaluationPage(model: Model, result: object, charts: Diagnostic[], source: string): string {
  const [measures, ...tables] = sectionsOf('Measures', model, result).map((section) =>
    sectionMarkup(section, { open: true }),
  )
  const plots = charts.length > 0 ? sectionMarkup({ title: 'Plots' }, { picture: chartsMarkup(charts) }) : ''
  return pageMarkup(titleOf(model), `evaluated on ${source}`, [measures, plots, ...tables])
}
