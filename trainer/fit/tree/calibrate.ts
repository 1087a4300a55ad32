/** Intervals for treatment effects that allow for the search, by bootstrap calibration (Loh et al. 2016). */

import type { NodeSummary } from '../../../shared/training.js'
import { loadLearner } from '../../families/index.js'
import { LARGEST_LOG_RATIO } from '../../families/linear/coefficients.js'
import { bootstrapCopies } from '../../problem/design/bootstrap.js'
import type { Problem } from '../../problem/problem.js'
import { seededRandom } from '../../stats/random.js'
import { growTree } from '../../tree/grow.js'
import { descend, leavesOf } from '../../tree/node.js'
import { pruneAt, weakestLink } from '../../tree/prune.js'
import { type Job, runJob, type Watchers } from '../jobs.js'

/** Bootstrap samples of very few rows are fitted exactly. Their intervals have no width, and no widening makes them cover. */
const MOST_WIDENING = 1e6

/**
 * One bootstrap tree, with no more leaves than the real one. The original sample plays the population: for each effect
 * in each leaf, the result is how many nominal half-widths the estimate lies from the original rows' effect there.
 */
export const calibrationJob: Job<number, number[]> = {
  stage: 'calibration',
  async start(problem, leaves, signal) {
    const { variables, rules, rows, options } = problem
    const learner = (await loadLearner(problem))(problem)
    return async (index) => {
      const random = seededRandom(options.seed, 'calibration', index)
      const sample = Int32Array.from(
        Array.from(bootstrapCopies(rows, problem.design, random), (copies, i) => Array(copies).fill(rows[i])).flat(),
      )
      const grown = await growTree(learner, sample, { variables, rules, random, signal })
      const root = pruneAt(grown.root, weakestLink(grown.root).find((step) => step.leaves <= leaves)?.alpha ?? 0)
      const effects = (fitter: typeof grown.fitter): NodeSummary['effects'] => {
        const settled = fitter.settle?.(root) ?? fitter
        return leavesOf(root).flatMap((leaf) => settled.describe(leaf.rows, leaf.fit).effects ?? [])
      }
      const estimates = effects(grown.fitter) ?? []
      const original = learner(rows)
      for (const { node, reached } of descend(root, rows, variables)) {
        node.rows = reached.slice().sort()
        node.fit = original.fit(node.rows)
      }
      const truths = effects(original) ?? []
      if (truths.length !== estimates.length) return []
      return estimates.flatMap(({ estimate, interval }, k) =>
        interval ? [Math.abs(estimate - truths[k].estimate) / (interval[1] - estimate) || 0] : [],
      )
    }
  },
}

/** Widens the leaves' intervals until they cover 95% of the time, on average over the leaves of a tree. */
export async function calibrate(problem: Problem, leaves: NodeSummary[], watchers: Watchers): Promise<void> {
  const misses: { distance: number; weight: number }[] = []
  let trees = 0
  const consume = (distances: number[]): void => {
    trees += Number(distances.length > 0)
    for (const distance of distances) misses.push({ distance, weight: 1 / distances.length })
  }
  await runJob(calibrationJob, problem, {
    setup: leaves.length,
    count: problem.options.calibrate as number,
    consume,
    ...watchers,
  })
  let covered = 0
  const needed = misses
    .sort((a, b) => a.distance - b.distance)
    .find(({ weight }) => {
      covered += weight
      return covered >= 0.95 * (trees + 1) || covered >= trees - 1e-9
    })
  if (!needed || needed.distance > MOST_WIDENING) return
  for (const effect of leaves.flatMap((leaf) => leaf.effects ?? [])) {
    if (!effect.interval) continue
    const margin = Math.max(1, needed.distance) * (effect.interval[1] - effect.estimate)
    if (effect.ratio !== undefined && Math.abs(effect.estimate) + margin > LARGEST_LOG_RATIO) continue
    effect.calibrated = [effect.estimate - margin, effect.estimate + margin]
  }
}
