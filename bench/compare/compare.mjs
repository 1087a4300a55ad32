// Held-out accuracy beside peers, with the same sets, folds and measures for all.
import { short } from '../measure.mjs'
import { CLIP, MEASURES, score } from './measures.mjs'
import { baseline, loadBuild, ours } from './ours.mjs'
import { peer } from './peers.mjs'
import { FOLDS, loadSet, MOST_LEVELS } from './prepare.mjs'
import { SETS } from './sets.mjs'
import { printAgainstBest, printRatios, printTask } from './tables.mjs'

export function chooseSets(only) {
  if (!only) return SETS
  const wanted = only.split(',')
  const known = [...Object.keys(MEASURES), ...SETS.map(({ name }) => name)]
  const unknown = wanted.find((name) => !known.includes(name))
  if (unknown !== undefined) throw new Error(`there is no task or set ${unknown}; they are ${known.join(', ')}`)
  return SETS.filter(({ name, task }) => wanted.includes(name) || wanted.includes(task))
}

/** A contender that fails on a set is reported and fails the run, but the other results still stand. */
async function scoreAll(data, contenders, seconds) {
  const scores = {}
  for (const { name, fit, tasks } of contenders) {
    if (tasks && !tasks.includes(data.task)) continue
    try {
      const start = performance.now()
      const fits = await fit(data)
      seconds[name] = (seconds[name] ?? 0) + (performance.now() - start) / 1000
      if (fits) scores[name] = score(data, fits)
    } catch (error) {
      console.error(`FAILED ${name} on ${data.name}: ${error.message}`)
      process.exitCode = 1
    }
  }
  return scores
}

/**
 * `options` make the kind of model, in the baseline too. The command line's apply only to the build being measured.
 * `survivalRivals` are peers of which the better on each set is a further yardstick for concordance.
 */
async function compare({ title, options, peers, survivalRivals }, flags) {
  const sets = chooseSets(flags.only)
  const measured = { ...options, ...JSON.parse(flags.options ?? '{}') }
  const others = peers.map(peer)
  console.log(`\n${title} in ${FOLDS} folds; ours with ${JSON.stringify(measured)} beyond the defaults.`)
  for (const { name, about } of others) console.log(`${name} ${about}.`)
  console.log(`For all alike, probabilities and expected counts are clipped below at ${CLIP},`)
  console.log(`and a factor's rarest levels are pooled to leave at most ${MOST_LEVELS}.`)
  if (flags.baseline) others.unshift(baseline(await loadBuild(flags.baseline), options))
  const contenders = [ours(await loadBuild(flags.dist), measured), ...others]
  const names = contenders.map(({ name }) => name)

  const [resultsByTask, seconds] = [new Map(), {}]
  for (const task of Object.keys(MEASURES)) {
    const results = []
    for (const set of sets.filter((each) => each.task === task)) {
      const data = await loadSet(set)
      if (data) results.push({ data, scores: await scoreAll(data, contenders, seconds) })
    }
    if (results.length === 0) continue
    printTask(task, results, names)
    resultsByTask.set(task, results)
  }
  if (resultsByTask.size === 0) return
  printRatios(resultsByTask, names.slice(1))
  if (survivalRivals && resultsByTask.has('survival'))
    printAgainstBest(resultsByTask.get('survival'), 'concordance', survivalRivals)
  console.log(`\nOur fits and predictions took ${short(seconds.ours ?? 0)} s.`)
}

export const trees = ({ flags }) =>
  compare({ title: 'Single trees', options: {}, peers: ['ctree', 'rpart', 'rpart-cp0'] }, flags)

export const ensembles = ({ flags }) =>
  compare(
    {
      title: 'Ensembles',
      options: { ensemble: 'boosting' },
      peers: ['ranger', 'xgboost', 'coxph', 'cause-specific', 'fine-gray'],
      survivalRivals: ['coxph', 'ranger'],
    },
    flags,
  )
