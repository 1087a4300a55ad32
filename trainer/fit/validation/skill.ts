/** The one held-out measure that says how far a model is ahead of chance. */
import type { Training } from '../../../shared/training.js'

/** Each with its value for a model that knows nothing. A family's first in this list is the one. */
export const CHANCE = {
  auc: 0.5,
  concordance: 0.5,
  devianceExplained: 0,
  checkLossExplained: 0,
  rSquared: 0,
  meanRSquared: 0,
}

export interface Skill {
  key: keyof typeof CHANCE
  value: number
  chance: number
  /** Its 95% interval, or the value twice where it has none. */
  low: number
  high: number
}

export function skillOf(heldOut: Training['heldOut'] = {}): Skill | undefined {
  const key = (Object.keys(CHANCE) as Skill['key'][]).find((own) => typeof heldOut[own] === 'number')
  if (!key) return undefined
  const value = heldOut[key] as number
  const [low, high] = (heldOut.intervals as Record<string, number[]> | undefined)?.[key] ?? [value, value]
  return { key, value, chance: CHANCE[key], low, high }
}
