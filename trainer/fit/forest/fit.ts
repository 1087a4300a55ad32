/** Forests and bagging. */
import { InputError } from '../../../shared/errors.js'
import { MOST_SCRIPT_BYTES } from '../../../shared/memory.js'
import type { Model } from '../../../shared/model.js'
import { loadLoss } from '../../families/index.js'
import { formatNumber } from '../../format.js'
import type { Problem } from '../../problem/problem.js'
import { runJob, type Watchers } from '../jobs.js'
import { sizeFinding, sizeShare, tooSmall, withFinding } from '../model/size.js'
import type { Prepared } from '../prepare/prepare.js'
import { Forest } from './forest.js'
import { choosesLeafSize, withBestLeafSize } from './leaf-size.js'
import { type Member, membersJob } from './members.js'

/** The size of the whole is foreseen from this many trees. */
const FIRST_TREES = 5
/** JavaScript's longest string, and so the largest model file, is not much longer than this. */
const MOST_BYTES = 300e6
/** No node compresses to fewer bytes than this, which bounds how many trees can fit. */
const LEAST_NODE_BYTES = 0.3

/** Grows trees until `take` returns false. */
async function growMembers(problem: Problem, watchers: Watchers, take: (member: Member) => boolean): Promise<void> {
  let wanted = true
  const consume = (member: Member): void => {
    wanted &&= take(member)
  }
  await runJob(membersJob, problem, {
    setup: undefined,
    count: problem.options.trees as number,
    consume,
    ...watchers,
    enough: () => !wanted,
  })
}

async function fitWhole(problem: Problem, forest: Forest, watchers: Watchers): Promise<Model> {
  const wanted = problem.options.trees as number
  let count = 0
  await growMembers(problem, watchers, (member) => {
    forest.add(member)
    const { raw, gzipped } = forest.bytes()
    const foreseen = (gzipped * wanted) / ++count
    if (count === FIRST_TREES && foreseen > MOST_SCRIPT_BYTES.free)
      watchers.onWarning?.(
        `this ensemble will compile to about ${formatNumber(foreseen / 1e6, 2)} MB gzipped, too large for a Worker on the free plan${(raw * wanted) / count > 2 * MOST_BYTES ? ' and for one file, so it will be cut short' : ''}; to deploy it, train with --max-size 2 or --ensemble boosting`,
      )
    return raw < MOST_BYTES
  })
  if (count === wanted) return forest.model()
  const message = `training stopped at ${count} of ${wanted} trees, since more would not fit in one file; a larger --min-node makes room for more`
  return withFinding(forest.model(), { code: 'size_limited', message })
}

/** The model of as many of the first members as fit, or of one for each score. Size grows about in step with their number. */
function mostThatFit(members: Member[], limit: number, plant: () => Forest): { model: Model; tooLarge: boolean } {
  let [fits, fails] = [plant().outputs - 1, members.length + 1]
  let best: Model | undefined
  for (let count = members.length; ; ) {
    const forest = plant()
    for (const member of members.slice(0, count)) forest.add(member)
    const model = forest.model()
    const share = sizeShare(model, limit)
    if (share <= 1) [fits, best] = [count, model]
    else fails = count
    if (fails - fits <= 1 || (share <= 1 && share > 0.95)) return { model: best ?? model, tooLarge: !best }
    count = Math.max(fits + 1, Math.min(fails - 1, Math.floor((0.98 * count) / share)))
  }
}

/** Few large trees may do worse than many small ones, so leaves are made larger for as long as that helps. */
async function fitWithin(problem: Problem, limit: number, plant: () => Forest, watchers: Watchers): Promise<Model> {
  const wanted = problem.options.trees as number
  const whole = plant()
  let best: { model: Model; loss: number; minNode: number } | undefined
  for (let { minNode } = problem.rules; ; minNode *= 3) {
    const members: Member[] = []
    let nodes = 0
    await growMembers({ ...problem, rules: { ...problem.rules, minNode } }, watchers, (member) => {
      if (!best) whole.add(member, members.length === 0)
      const room = nodes * LEAST_NODE_BYTES < limit * 1e6 || members.length < whole.outputs
      if (room) nodes += members[members.push(member) - 1].flat.trees[0].length
      return room || !best
    })
    const { model, tooLarge } = mostThatFit(members, limit, plant)
    const loss = tooLarge ? Number.POSITIVE_INFINITY : (model.training?.oobLoss ?? 0)
    if (best && best.loss < Number.POSITIVE_INFINITY && loss >= best.loss) break
    best = { model, loss, minNode }
    if ((model.trees.length === wanted && loss < Number.POSITIVE_INFINITY) || minNode > problem.rows.length) break
  }
  const { model, loss, minNode } = best
  if (loss === Number.POSITIVE_INFINITY) throw tooSmall(model, limit)
  const coarser = minNode > problem.rules.minNode
  if (!coarser && model.trees.length === wanted) return model
  return withFinding(
    model,
    sizeFinding(
      model,
      wanted,
      whole.model().training?.oobLoss,
      coarser ? ` with leaves of ${minNode} rows or more` : '',
    ),
  )
}

async function fitOnce(prepared: Prepared, watchers: Watchers): Promise<Model> {
  const { problem } = prepared
  const loss = await loadLoss(problem)
  if ((problem.options.trees as number) < loss.outputs && loss.on(problem.rows).rates)
    throw new InputError(
      `--trees must be at least ${loss.outputs}, one for each cause in each period`,
      'invalid_option',
      'trees',
    )
  const plant = (): Forest => new Forest(prepared, loss)
  const { maxSize } = problem.options
  return maxSize ? fitWithin(problem, maxSize, plant, watchers) : fitWhole(problem, plant(), watchers)
}

export async function fitForest(given: Prepared, watchers: Watchers): Promise<Model> {
  if (!choosesLeafSize(given)) return fitOnce(given, watchers)
  // The choice needs the out-of-bag measures, even in a fit that only serves to measure another.
  const prepared = { ...given, problem: { ...given.problem, inner: undefined } }
  let warned = false
  const onWarning = (message: string): void => {
    warned = true
    watchers.onWarning?.(message)
  }
  const first = await fitOnce(prepared, { ...watchers, onWarning })
  const best = await withBestLeafSize(prepared, first, (own) => fitOnce(own, { ...watchers, onWarning: undefined }))
  if (warned && best !== first)
    watchers.onWarning?.('larger leaves did better out of bag, so the forest is smaller than was foreseen')
  return best
}
