/** Forests and bagging. */
import type { Model } from '../../shared/model.js'
import { loadFamily } from '../families/index.js'
import { assemble } from '../fit/assemble.js'
import { Flattener } from '../fit/flatten.js'
import type { Prepared } from '../prepare/prepare.js'
import { type Progress, runJob } from '../threads/pool.js'
import { type Member, membersJob } from './members.js'
import { OutOfBag } from './out-of-bag.js'

export async function fitEnsemble(prepared: Prepared, onProgress?: (progress: Progress) => void): Promise<Model> {
  const { problem } = prepared
  const flattener = new Flattener(problem.variables.length)
  const outOfBag = new OutOfBag(problem)
  const consume = (member: Member): void => {
    flattener.merge(member.flat)
    outOfBag.add(member)
  }
  await runJob(membersJob, problem, { setup: undefined, count: problem.options.trees as number, consume, onProgress })
  const family = (await loadFamily(problem))(problem)(problem.rows)
  return assemble(
    prepared,
    flattener.flat,
    family.outcome(flattener.flat.leaves),
    outOfBag.statistics(),
    outOfBag.support(),
  )
}
