// The time of a default run of boosting on each real set's first fold, on one thread, beside xgboost tuned by hand.
import { printedJson, pythonWith, report, short } from '../measure.mjs'
import { beside } from './cache.mjs'
import { chooseSets } from './compare.mjs'
import { mean, score } from './measures.mjs'
import { crossValidate, loadBuild } from './ours.mjs'
import { loadSet } from './prepare.mjs'

const LOSSES = { classes: 'log loss', means: 'squared error', counts: 'deviance' }

/** With `--baseline`, that build is the peer. */
export async function boostingDefaults({ flags }) {
  const [build, baseline] = [await loadBuild(flags.dist), flags.baseline && (await loadBuild(flags.baseline))]
  const python = baseline ? undefined : pythonWith('xgboost')
  if (!baseline && !python) return
  const fit = (one, data) => crossValidate(one, { ensemble: 'boosting' }, data, 1)
  const logs = { time: [], loss: [], ...(baseline && { size: [] }) }
  for (const set of chooseSets(flags.only).filter(({ task }) => task in LOSSES)) {
    const data = await loadSet(set)
    if (!data) continue
    const [own] = await fit(build, data)
    const [peer] = baseline
      ? await fit(baseline, data)
      : printedJson(python, [beside('python/boost_folds.py'), data.path, 'tuned'])
    const [ownLoss, peerLoss] = [own, peer].map((one) => score(data, [one])[LOSSES[data.task]])
    const ratios = { time: own.seconds / peer.seconds, loss: ownLoss / peerLoss, size: own.bytes / peer.bytes }
    for (const name in logs) logs[name].push(Math.log(ratios[name]))
    const remark = `loss ${ratios.loss.toFixed(3)}${baseline ? ` and size ${short(ratios.size)}` : ''} of the peer's`
    report(`${data.name}, ${data.rows.length} rows`, own.seconds, peer.seconds, 's', remark)
  }
  for (const name in logs)
    console.log(`Geometric mean of the ratios of ${name}: ${Math.exp(mean(logs[name])).toFixed(3)}`)
}
