// Other programs as contenders. A peer's script is given the path of a prepared set, and prints as JSON a
// `{ predictions, leaves }` for each fold. Its answers are cached, so clear the cache after upgrading its package.
import { hasR, printedJson } from '../measure.mjs'
import { beside, cached, cachePath, textOf } from './cache.mjs'

const inR = (script, libraries, ...args) => ({
  inputs: [textOf('r/folds.R'), textOf(script), args],
  available: (what) => ['jsonlite', ...libraries].every((needed) => hasR(needed, what)),
  run: (path) => printedJson('Rscript', [beside('r/folds.R'), path, beside(script), ...args]),
})

/** A peer with a list of `tasks` sits out the others. */
const PEERS = {
  ctree: { ...inR('r/ctree.R', ['partykit', 'coin', 'survival']), about: 'has its defaults' },
  rpart: {
    ...inR('r/rpart.R', ['rpart', 'survival'], '0.01'),
    about: 'is grown by default and pruned at the least xerror',
  },
  'rpart-cp0': { ...inR('r/rpart.R', ['rpart', 'survival'], '0'), about: 'is grown with cp = 0 and pruned likewise' },
}

export function peer(name) {
  const { inputs, available, run, tasks, about } = PEERS[name]
  const fit = (data) =>
    cached(cachePath(`${data.name}-${name}`, [data.path, inputs]), () =>
      available(`${name} on ${data.name}`) ? run(data.path) : undefined,
    )
  return { name, about, fit, tasks }
}
