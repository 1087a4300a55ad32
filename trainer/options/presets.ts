/** A preset is only a table of values for ordinary options: no code asks which one is on. */
import type { GivenOptions } from './training.js'

const PRESETS: Record<NonNullable<GivenOptions['preset']>, GivenOptions> = {
  guide: {
    variableTest: 'sign',
    grouping: 'guide',
    testWeights: 'ignore',
    runOff: 1,
    levelOrder: 'text',
    shrinkage: 0,
    sizes: 'guide',
    pruneLoss: 'cost',
    pruneGain: 'apparent',
    iterations: 5,
    subgroupAlpha: 1,
    adjust: 'none',
    standardErrors: 'model',
    quantileCalibration: 'none',
    ties: 'breslow',
    hazardPeriods: 1,
    median: 'interpolated',
    extrapolate: true,
    seOf: 'loss',
  },
}

/** The options with their preset's values, which never displace one that was given. */
export function withPreset(given: GivenOptions): GivenOptions {
  if (!given.preset || !Object.hasOwn(PRESETS, given.preset)) return given
  const own = Object.entries(given).filter(([, value]) => value !== undefined && value !== null)
  return { ...PRESETS[given.preset], ...Object.fromEntries(own) }
}
