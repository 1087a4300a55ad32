/** A model as one web page with a form, which predicts in the browser and can make no request. */
import { holdsTrainingValues, type Model, stripTraining } from '../../shared/model.js'
import { plural } from '../format.js'
import { summarySection } from './sections/opening.js'

export interface CalculatorContents {
  model: Model
  /** Sentences on what the model was fitted to, and how well it did. */
  about: string[]
  /** The name of the column of times, which is the only clue to their unit. */
  time?: string
  caution?: string
}

/** Findings can quote a row of the data, so they are counted and not given. */
function aboutModel(model: Model): string[] {
  const { training } = model
  const count = training?.findings?.length
  const summary = training ? (summarySection(model, training).notes ?? []) : []
  return [
    ...summary.filter((sentence) => !/\bfindings? below\b/.test(sentence)),
    ...(count ? [`Its training report has ${plural(count, 'finding')}; ask for that report before you use it.`] : []),
    ...(holdsTrainingValues(model) ? ['This page holds values from the training rows.'] : []),
  ]
}

export function timeNameOf(model: Model): string | undefined {
  const times = model.training?.columns.filter(({ role }) => role === 't') ?? []
  return times.length === 1 ? times[0].name : 'observed' in model ? model.observed?.time : undefined
}

/** `template` is the asset calculator.html. A `caution` is shown above the form. */
export function calculatorPage(model: Model, template: string, caution?: string): string {
  const contents: CalculatorContents = {
    model: { ...stripTraining(model), profile: undefined },
    about: aboutModel(model),
    time: timeNameOf(model),
    caution,
  }
  return template.replace('{{contents}}', () => JSON.stringify(contents).replaceAll('<', '\\u003c'))
}
