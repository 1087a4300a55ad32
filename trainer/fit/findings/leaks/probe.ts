/** Fits the model again with rows held out in a stricter way, to see whether its held-out figure falls. */
import { InputError } from '../../../../shared/errors.js'
import type { Training } from '../../../../shared/training.js'
import { takeRows } from '../../../data/table.js'
import { formatNumber } from '../../../format.js'
import type { GivenOptions } from '../../../options/training.js'
import type { Watchers } from '../../jobs.js'
import { type Prepared, prepare } from '../../prepare/prepare.js'
import { fitAndValidate } from '../../validation/outer.js'
import { skillOf } from '../../validation/skill.js'

export const MOST_PROBED = 10_000
const MOST_TREES = 100
/** What the model leaves unexplained must grow by this factor. */
const LEAST_GROWTH = 1.15

const NAMES: Record<string, string> = {
  auc: 'the AUC',
  concordance: 'the concordance',
  rSquared: 'R²',
  meanRSquared: 'the mean R²',
  devianceExplained: 'the share of deviance explained',
}

/** A figure that is 1 for a perfect model, with its upper 95% limit. Some families have only their pruning table. */
function figureOf({ heldOut, pruning }: Training): { name: string; value: number; high: number } | undefined {
  const skill = skillOf(heldOut)
  const name = NAMES[skill?.key ?? ''] ?? 'the share of the loss explained'
  if (skill || !pruning?.length) return skill && { ...skill, name }
  const best = pruning.reduce((one, other) => (other.loss < one.loss ? other : one))
  const { loss: root } = pruning[pruning.length - 1]
  return { name, value: 1 - best.loss / root, high: 1 - (best.loss - 2 * best.se) / root }
}

/**
 * Says how the figure falls under the `stricter` option, if it clearly does. A large table is judged on the given
 * positions of it, with and without the option.
 */
export async function fallUnder(
  stricter: Pick<GivenOptions, 'group' | 'order'>,
  { table, given, problem }: Prepared,
  training: Training | undefined,
  positions: Int32Array | undefined,
  watchers: Watchers,
): Promise<string | undefined> {
  const { importance: _, dif: __, calibrate: ___, ...kept } = given
  const { ensemble, trees = 0 } = problem.options
  const options = { ...kept, ...(ensemble !== 'boosting' && trees > MOST_TREES && { trees: MOST_TREES }) }
  const part = positions ? takeRows(table, positions) : table
  const trained = async (more: GivenOptions): Promise<Training> =>
    (await fitAndValidate(prepare(part, { ...options, ...more }), watchers)).training
  try {
    const plain = positions || !training ? await trained({}) : training
    // The question is how a tree of this size fares, and stricter folds might choose another.
    const leaves = plain.heldOut && plain.nodes?.filter(({ variable }) => variable === undefined).length
    const usual = figureOf(plain)
    const strict = usual && figureOf(await trained({ ...stricter, ...(leaves && { leaves, se: undefined }) }))
    if (!strict || 1 - strict.value < LEAST_GROWTH * (1 - usual.value)) return undefined
    // The rows have already been shown to be alike, so a fall of one standard error is enough.
    if (!(usual.value > (strict.value + strict.high) / 2)) return undefined
    const [from, to] = [usual, strict].map(({ value }) => formatNumber(Number(value.toFixed(value > 0.99 ? 3 : 2))))
    return `${usual.name} falls from ${from} to ${to}${positions ? ` in a sample of ${positions.length} rows` : ''}`
  } catch (error) {
    // The stricter option may be refused for this table, and then it is no cure to name.
    if (error instanceof InputError) return undefined
    throw error
  }
}
