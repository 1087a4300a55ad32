/** The command that trains a model again. */
import type { Model } from '../../../shared/model.js'
import type { Training } from '../../../shared/training.js'
import { definitionOf } from '../../families/index.js'
import type { Section } from '../../format.js'
import { withPreset } from '../../options/presets.js'
import type { Scoped, Setting, Sizes } from '../../options/scope.js'
import { trainingSpecs } from '../../options/training.js'
import { flagWords, shellWord } from './command.js'

/** How a model was asked for, which is known only to the command that trained it. */
export interface Origin {
  data: string
  flags: Record<string, unknown>
}

/** Two unlike samples. A default that is the same for both does not depend on the data. */
const SAMPLES: Sizes[] = [
  { minNode: -1, minEvents: -1, maxDepth: -1, mtry: -1, rows: 0, plentiful: false },
  { minNode: -2, minEvents: -2, maxDepth: -2, mtry: -2, rows: Number.POSITIVE_INFINITY, plentiful: true },
]

/** A model records its options with their defaults filled in. This leaves out those that any table would get. */
export function tellingOptions(model: Model, { options, columns }: Training): Record<string, unknown> {
  const kept = { ...options }
  const setting = {
    family: model.family,
    traits: definitionOf(model),
    options: { nodeModel: trainingSpecs.nodeModel.fallback, ...withPreset(options) },
    treated: columns.some(({ role }) => role === 'r'),
  }
  for (const [name, { byDefault, fallback }] of Object.entries<Scoped<unknown>>(trainingSpecs)) {
    const { [name]: value, ...given } = kept
    if (name === 'seed' && value === fallback) delete kept.seed
    if (!byDefault || name in withPreset(given)) continue
    const defaults = SAMPLES.map((sizes) => byDefault({ ...setting, given } as unknown as Setting, sizes))
    if (defaults.every((own) => String(own) === String(value))) delete kept[name]
  }
  return kept
}

/** The command that gives the same model from the same data. */
export function reproduceSection(model: Model, training: Training, origin?: Origin): Section {
  const { options, recalibration } = training
  const { flags, files } = flagWords(origin?.flags ?? tellingOptions(model, training))
  if (!origin && options.prune === 'test' && !options.testFraction) flags.push('--test TEST')
  return {
    title: 'To reproduce',
    notes: [
      ['guide-train', origin ? shellWord(origin.data) : 'DATA', ...flags].join(' '),
      ...files,
      ...(origin ? [] : ['DATA is the training table. A model does not keep its name, or the options for reading it.']),
      ...(recalibration ? ['Then run guide-train recalibrate with the new rows.'] : []),
    ],
  }
}
