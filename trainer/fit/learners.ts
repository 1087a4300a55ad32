/** Fits the kind of model that the options ask for. */
import type { Model } from '../../shared/model.js'
import { fitEnsemble } from './ensemble.js'
import type { Watchers } from './jobs.js'
import type { Prepared } from './prepare/prepare.js'
import { fitInThread } from './stoppable.js'
import { fitTree } from './tree/fit.js'

export async function fitModel(prepared: Prepared, watchers: Watchers): Promise<Model> {
  const stoppable = await fitInThread(prepared, watchers)
  if (stoppable) return stoppable
  if (prepared.problem.options.ensemble) return fitEnsemble(prepared, watchers)
  return (await fitTree(prepared, watchers)).model
}
