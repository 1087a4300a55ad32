/**
 * The parts of format 3 that change a model's answers. A model lists those that it has, and a release refuses any that
 * it does not know, so the format can grow without an earlier release misreading it.
 */
import type { Common } from './model.js'

const FEATURES: Record<string, (model: Pick<Common, 'boosting' | 'leafWeights'>) => boolean> = {
  'boosting.range': ({ boosting }) => boosting?.range !== undefined,
  leafWeights: ({ leafWeights }) => leafWeights !== undefined,
}

export const featuresOf = (model: Pick<Common, 'boosting' | 'leafWeights'>): string[] =>
  Object.keys(FEATURES).filter((name) => FEATURES[name](model))

export const isKnownFeature = (name: unknown): boolean => typeof name === 'string' && Object.hasOwn(FEATURES, name)
