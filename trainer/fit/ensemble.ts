/** Fits an ensemble, and then each more flexible one that its family proposes, for as long as held-out rows favour them. */
import type { Model } from '../../shared/model.js'
import type { Training } from '../../shared/training.js'
import { definitionOf } from '../families/index.js'
import type { Options } from '../options/training.js'
import type { Watchers } from './jobs.js'
import type { Prepared } from './prepare/prepare.js'

/** The share of the held-out loss that a larger model must save. */
const LEAST_GAIN = 0.001

const lossOf = ({ training }: Model): number => training?.learning?.loss ?? training?.oobLoss ?? Number.NaN

export async function fitEnsemble(prepared: Prepared, watchers: Watchers): Promise<Model> {
  let { problem } = prepared
  const given = problem.options
  const fit =
    given.ensemble === 'boosting'
      ? (await import('./boosting/fit.js')).fitBoosting
      : (await import('./forest/fit.js')).fitForest
  let best = await fit(prepared, watchers)
  while (lossOf(best) > 0) {
    const more = definitionOf(problem).ensembles?.richer?.(problem, best.training as Training)
    if (!more || Object.keys(more).some((name) => given[name as keyof Options] !== undefined)) break
    problem = { ...problem, options: { ...problem.options, ...more } }
    const model = await fit({ ...prepared, problem }, { ...watchers, onWarning: undefined })
    if (!(lossOf(model) < (1 - LEAST_GAIN) * lossOf(best))) break
    best = model
  }
  return best
}
