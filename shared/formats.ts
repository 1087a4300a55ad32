/** Which releases can read a model. One that would answer it differently must refuse it. */
import { familyOf } from './families/index.js'
import { featuresOf } from './features.js'
import { type Input, type Model, type Notation, periodOf } from './model.js'
import { missingRule } from './notation/missing.js'

/** Every field of a notation. The first release knew none of them. */
const NOTATION: Record<keyof Notation, true> = {
  decimal: true,
  percent: true,
  unit: true,
  clock: true,
  bounds: true,
  dateOrder: true,
  missing: true,
  aliases: true,
}

const hasNotation = (input: Input): boolean => Object.keys(NOTATION).some((field) => field in input)

/** Whether the first release, which reads only format 1, would refuse the model or give other answers. */
function needsFormat2(model: Model): boolean {
  const { inputs, derived, trees, leaves, missingCodes, ensemble } = model
  return (
    trees.some((tree) => typeof tree === 'string') ||
    ensemble === 'boosting' ||
    inputs.some((input) => periodOf(input) > 0 || hasNotation(input)) ||
    derived.some(({ kind }) => kind !== 'sum' && kind !== 'product') ||
    // It takes a code such as -99 for missing only as text, and not as a number.
    (inputs.length > 0 && missingRule(missingCodes).ranges.length > 0) ||
    'stepped' in model ||
    leaves.some((leaf) => typeof leaf === 'object' && 'shrinkage' in leaf) ||
    !!familyOf(model).needsFormat2?.(model, !!ensemble)
  )
}

/**
 * The lowest format whose readers all give the model's answers, judged by what it holds. The second release marked some
 * models as format 1 that need format 2.
 */
export function formatNeeded(model: Model): Pick<Model, 'formatVersion' | 'features'> {
  const features = featuresOf(model)
  return features.length > 0 ? { formatVersion: 3, features } : { formatVersion: needsFormat2(model) ? 2 : 1 }
}
