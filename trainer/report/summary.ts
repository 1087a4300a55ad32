import type { Model } from '../../shared/model.js'
import type { Training } from '../../shared/training.js'
import { sizeRule } from '../fit/folds.js'
import { estimateOf } from '../tree/validate.js'
import { leafCount } from './view.js'

/** What `--json` prints. Each row's `loss` and `se` are those that the size was chosen by. */
export function jsonSummary(model: Model & { training: Training }): object {
  const { rows, nodes, pruning, ...rest } = model.training
  const rule = sizeRule({ family: model.family, options: rest.options })
  return {
    family: model.family,
    rows,
    leaves: leafCount(model),
    ...(model.ensemble && { ensemble: model.ensemble, trees: model.trees.length }),
    ...('classes' in model && { classes: model.classes }),
    nodes,
    pruning: pruning?.map((row) => ({ ...row, ...estimateOf(row, rule) })),
    ...rest,
  }
}
