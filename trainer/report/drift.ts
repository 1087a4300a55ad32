/** The result of `drift`, for a terminal and as a page. */

import { ALPHA, type Drift, LEAST_SIZE, type OutputDrift, overfitsTraining } from '../../shared/drift.js'
import type { Model } from '../../shared/model.js'
import { hasLogOutput } from '../../shared/profile.js'
import { formatNumber, formatP, formatShare, layOut, plural, type Section } from '../format.js'
import { sharesScene } from './diagram/shares.js'
import { toSvg } from './diagram/svg.js'
import { pageMarkup, sectionMarkup } from './markup.js'

/** With fewer, only a gross change can be seen. */
const FEW_ROWS = 100
/** Inputs that did not move are shown only to make up this many. */
const MOST_SHOWN = 15
const MOST_DRAWN = 60

const movedFirst = <T extends { flagged: boolean; size: number }>(all: T[]): T[] =>
  all.toSorted((a, b) => +b.flagged - +a.flagged || b.size - a.size)

const worthShowing = <T extends { flagged: boolean; size: number }>(all: T[]): T[] =>
  movedFirst(all).filter(({ flagged }, k) => flagged || k < MOST_SHOWN)

/** Rounded down, so that a size too small for a flag never looks large enough. */
const formatSize = (size: number): string => (Math.floor(100 * size) / 100).toFixed(2)

function summarySection({ rows, inputs, prediction }: Drift, source: string): Section {
  const moved = movedFirst(inputs.filter(({ flagged }) => flagged)).map(({ name }) => name)
  const ofInputs =
    moved.length > 0
      ? `${moved.length} of ${plural(inputs.length, 'input')} moved: ${moved.join(', ')}.`
      : 'No input moved clearly.'
  const ofPredictions = prediction.flagged ? 'The predictions moved.' : 'The predictions did not move clearly.'
  return {
    title: `${plural(rows, 'row')} in ${source}, beside the training rows`,
    notes: [
      prediction.outputs.length > 0 ? `${ofInputs} ${ofPredictions}` : ofInputs,
      ...(rows < FEW_ROWS ? ['So few rows can show only a very large change.'] : []),
    ],
  }
}

function inputSection({ inputs }: Drift): Section {
  const lines = worthShowing(inputs).map(({ name, flagged, size, p, change }) => [
    name,
    flagged ? 'moved' : '',
    formatSize(size),
    formatP(p),
    change.name,
    formatShare(change.training),
    formatShare(change.now),
  ])
  return {
    title: 'Inputs',
    table: [['input', '', 'size', 'p', 'values that grew most', 'training', 'now'], ...lines],
    textColumns: [0, 1, 4],
    notes: [
      ...(lines.length < inputs.length
        ? [`${plural(inputs.length - lines.length, 'other input')} did not move clearly; --json has them all.`]
        : []),
      `Size is roughly in standard deviations. A flag needs a size of ${LEAST_SIZE}, and a p-value that keeps the chance of any false flag to ${formatShare(ALPHA)}.`,
    ],
  }
}

/** As a percentage only where 0 is the natural origin. */
function changeIn(model: Model, { mean: { training, now } }: OutputDrift): string {
  const isRatio = (hasLogOutput(model) || 'classes' in model) && training > 0
  const text = isRatio ? `${Math.round(100 * (now / training - 1))}%` : formatNumber(now - training, 3)
  return /^(-|0%?$)/.test(text) ? text : `+${text}`
}

function predictionSection(model: Model, { prediction: { outputs } }: Drift): Section {
  const lines = outputs.map((own) => [
    own.name,
    own.flagged ? 'moved' : '',
    formatSize(own.size),
    formatP(own.p),
    formatNumber(own.mean.training),
    formatNumber(own.mean.now),
    changeIn(model, own),
  ])
  const notes = [
    hasLogOutput(model) && 'The means are geometric.',
    'treatment' in model && "These are the predictions under the first arm, whatever a row's own.",
    overfitsTraining(model) &&
      'Only the mean is judged, since this kind of model gives its own training rows more extreme predictions than it gives new rows.',
  ]
  return {
    title: 'Predictions',
    table: [['prediction', '', 'size', 'p', 'mean in training', 'now', 'change'], ...lines],
    textColumns: [0, 1],
    notes: notes.filter((note) => note !== false),
  }
}

export function driftReport(model: Model, drift: Drift, source: string): string {
  const sections = [summarySection(drift, source), inputSection(drift), predictionSection(model, drift)]
  return `${sections
    .filter(({ table }) => table?.length !== 1)
    .map(layOut)
    .join('\n\n')}\n`
}

export function driftPage(model: Model, drift: Drift, source: string): string {
  const { title, notes } = summarySection(drift, source)
  const parts = (section: Section, judged: Drift['inputs'] | OutputDrift[], heading: string): string[] => {
    if (judged.length === 0) return []
    const drawn = worthShowing<(typeof judged)[number]>(judged).slice(0, MOST_DRAWN)
    const pictures = drawn.map(({ name, bins, flagged }) => toSvg(sharesScene(name, bins, flagged)))
    // Pictures of different heights line up by their titles.
    const picture = `<div style="display: flex; flex-wrap: wrap; align-items: start">${pictures.join('')}</div>`
    return [sectionMarkup(section, { open: true }), sectionMarkup({ title: heading }, { picture })]
  }
  return pageMarkup(`Drift in the model of ${model.target}`, title, [
    sectionMarkup({ title: 'Summary', notes }, { style: 'lead' }),
    ...parts(inputSection(drift), drift.inputs, 'Share of rows by input'),
    ...parts(predictionSection(model, drift), drift.prediction.outputs, 'Share of rows by prediction'),
  ])
}
