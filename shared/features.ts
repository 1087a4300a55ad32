/**
 * The parts of format 3 that change a model's answers. A model lists those that it has, and a release refuses any that
 * it does not know, so the format can grow without an earlier release misreading it.
 */
import type { Common } from './model.js'

type Featured = Pick<Common, 'boosting' | 'leafWeights'> & {
  causes?: string[]
  periods?: number[]
  recalibration?: object
}

const FEATURES: Record<string, (model: Featured) => boolean> = {
  'boosting.range': ({ boosting }) => boosting?.range !== undefined,
  leafWeights: ({ leafWeights }) => leafWeights !== undefined,
  causes: ({ causes }) => causes !== undefined,
  periods: ({ periods }) => periods !== undefined,
  recalibration: ({ recalibration }) => recalibration !== undefined,
}

export const KNOWN_FEATURES = Object.keys(FEATURES)

export const featuresOf = (model: Featured): string[] => Object.keys(FEATURES).filter((name) => FEATURES[name](model))

export const isKnownFeature = (name: unknown): boolean => typeof name === 'string' && Object.hasOwn(FEATURES, name)
