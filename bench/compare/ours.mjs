// A build of this library as a contender.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { gzipSync } from 'node:zlib'
import { beside, cached, cachePath, digest, textOf } from './cache.mjs'
import { mean } from './measures.mjs'
import { FOLDS, heldIn, heldOut } from './prepare.mjs'

export async function loadBuild(folder = beside('../../dist')) {
  const dist = resolve(folder)
  if (!existsSync(join(dist, 'index.js'))) throw new Error(`${dist} holds no build: it has no index.js`)
  const [index, predict] = await Promise.all(
    ['index.js', 'predict.js'].map((file) => import(pathToFileURL(join(dist, file)))),
  )
  return { ...index, ...predict, dist }
}

/** What a user would have to say for each task, and how its prediction becomes a list of numbers. */
const TASKS = {
  classes: { numbers: ({ probabilities }, { classes }) => classes.map((label) => probabilities[label] ?? 0) },
  means: { numbers: ({ prediction }) => [prediction] },
  survival: {
    options: () => ({ time: 'time' }),
    numbers: ({ prediction, survival }) => [prediction, ...survival.map(({ probability }) => probability)],
  },
  competing: {
    options: () => ({ time: 'time', event: '1', competing: '2' }),
    numbers: ({ prediction, incidence }) => [prediction, ...incidence[1].map(({ probability }) => 1 - probability)],
  },
  counts: {
    options: ({ rows }) => ({ family: 'poisson', ...('offset' in rows[0] && { offset: 'offset' }) }),
    numbers: ({ prediction }) => [prediction],
  },
}

/** In a tree packed as base 64, each node ends in one of the first 32 digits. A binary tree has (nodes + 1) / 2 leaves. */
const leafCount = (tree) => ((typeof tree === 'string' ? tree.match(/[A-Za-f]/g) : tree).length + 1) / 2

export async function crossValidate({ train, loadModel }, options, data, folds = FOLDS) {
  const task = TASKS[data.task]
  const fits = []
  for (let fold = 0; fold < folds; fold++) {
    const start = performance.now()
    const model = await train(heldIn(data, fold), { target: 'y', threads: 1, ...task.options?.(data), ...options })
    const seconds = (performance.now() - start) / 1000
    const predictions = loadModel(model).predictMany(heldOut(data, fold), { times: data.times })
    fits.push({
      predictions: predictions.map((prediction) => task.numbers(prediction, data)),
      leaves: mean(model.trees.map(leafCount)),
      seconds,
      bytes: gzipSync(JSON.stringify({ ...model, training: undefined })).length,
    })
  }
  return fits
}

/** The build being measured is fitted afresh each time. */
export const ours = (build, options) => ({ name: 'ours', fit: (data) => crossValidate(build, options, data) })

/** A baseline is fitted again only when its code changes. */
export function baseline(build, options) {
  const files = readdirSync(build.dist).filter((file) => file.endsWith('.js'))
  const code = digest([textOf('ours.mjs'), ...files.map((file) => readFileSync(join(build.dist, file), 'utf8'))])
  const path = (data) => cachePath(`${data.name}-baseline`, [data.path, code, options])
  return { name: 'baseline', fit: (data) => cached(path(data), () => crossValidate(build, options, data)) }
}
