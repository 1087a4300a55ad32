// Other programs as contenders. A peer's script is given the path of a prepared set, and prints as JSON a
// `{ predictions, leaves }` for each fold. Its answers are cached, so clear the cache after upgrading its package.
import { hasR, printedJson, pythonWith } from '../measure.mjs'
import { beside, cached, cachePath, textOf } from './cache.mjs'

const inR = (script, libraries, ...args) => ({
  inputs: [textOf('r/folds.R'), textOf(script), args],
  available: (what) => ['jsonlite', ...libraries].every((needed) => hasR(needed, what)),
  run: (path) => printedJson('Rscript', [beside('r/folds.R'), path, beside(script), ...args]),
})

function imputingInR(script, libraries, ...args) {
  const peer = inR(script, libraries, ...args)
  return { ...peer, inputs: [...peer.inputs, textOf('r/impute.R')] }
}

const inPython = (script, module) => ({
  inputs: [textOf(script)],
  available: (what) => pythonWith(module, what),
  run: (path) => printedJson(pythonWith(module), [beside(script), path]),
})

const IMPUTED = 'a missing number is the median, and a missing level is one more'

const ONE_EVENT = ['classes', 'means', 'survival', 'counts']

/** A peer with a list of `tasks` sits out the others. */
const PEERS = {
  ctree: { ...inR('r/ctree.R', ['partykit', 'coin', 'survival']), about: 'has its defaults' },
  rpart: {
    ...inR('r/rpart.R', ['rpart', 'survival'], '0.01'),
    about: 'is grown by default and pruned at the least xerror',
  },
  'rpart-cp0': { ...inR('r/rpart.R', ['rpart', 'survival'], '0'), about: 'is grown with cp = 0 and pruned likewise' },
  ranger: {
    ...imputingInR('r/ranger.R', ['ranger', 'survival']),
    tasks: ['classes', 'means', 'survival'],
    about: `has its defaults, with a probability forest for classes; ${IMPUTED}`,
  },
  xgboost: {
    ...inPython('python/boost_folds.py', 'xgboost'),
    tasks: ['classes', 'means', 'counts'],
    about:
      'has hist, eta 0.05 and indicators for levels, starts from the mean (equal shares with over two classes), ' +
      'and keeps the best round on a held-out 20% of the training rows, with a patience of 50 and no refit',
  },
  'cause-specific': {
    ...imputingInR('r/competing.R', ['riskRegression'], 'cox'),
    tasks: ['competing'],
    about: `is a linear Cox model for each cause; ${IMPUTED}`,
  },
  'fine-gray': {
    ...imputingInR('r/competing.R', ['cmprsk'], 'fine-gray'),
    tasks: ['competing'],
    about: `is linear in every predictor; ${IMPUTED}`,
  },
  coxph: {
    ...imputingInR('r/coxph.R', ['survival']),
    tasks: ['survival'],
    about: `is linear in every predictor; ${IMPUTED}`,
  },
}

export function peer(name) {
  const { inputs, available, run, tasks = ONE_EVENT, about } = PEERS[name]
  const fit = (data) =>
    cached(cachePath(`${data.name}-${name}`, [data.path, inputs]), () =>
      available(`${name} on ${data.name}`) ? run(data.path) : undefined,
    )
  return { name, about, fit, tasks }
}
