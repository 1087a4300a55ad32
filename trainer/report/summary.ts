import type { Model } from '../../shared/model.js'
import { estimateOf, sizeRule } from '../../shared/pruning.js'
import type { Training } from '../../shared/training.js'
import { leafCount } from '../tree/view/nodes.js'

/** What `--json` prints. Each row's `loss` and `se` follow --cv-statistic and --se-method. */
export function jsonSummary(model: Model & { training: Training }): object {
  const { rows, nodes, pruning, diagnostics: _, ...rest } = model.training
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
