// Boosting on Friedman's first problem: accuracy and size beside a forest, and speed beside xgboost.
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { beside } from './compare/cache.mjs'
import { mean } from './compare/measures.mjs'
import { loadBuild } from './compare/ours.mjs'
import { simulate, stream, writeCsv } from './data.mjs'
import { inTurn, printedJson, pythonWith, report, short } from './measure.mjs'

/** The same work for every timing: all the rounds, with no rows held out. */
const FIXED = { target: 'y', ensemble: 'boosting', trees: 100, maxDepth: 6, learningRate: 0.05, prune: 'none' }
const XGBOOST = { tree_method: 'hist', max_depth: FIXED.maxDepth, eta: FIXED.learningRate }

async function accuracyAndSize({ train, loadModel }, rows) {
  const held = simulate('friedman1', 10_000, 2)
  const measure = async (options) => {
    const { training: _, ...model } = await train(rows, { target: 'y', ...options })
    const predictions = loadModel(model).predictMany(held)
    return {
      rmse: Math.sqrt(mean(predictions.map(({ prediction }, i) => (prediction - held[i].y) ** 2))),
      megabytes: gzipSync(JSON.stringify(model)).length / 1e6,
      trees: model.trees.length,
    }
  }
  const boosted = await measure({ ensemble: 'boosting' })
  const forest = await measure({ ensemble: 'forest', maxSize: 2 })
  report(
    'Friedman 1, 20,000 rows, test RMSE of boosting; our forest with `maxSize` 2',
    boosted.rmse,
    forest.rmse,
    '',
    `${boosted.rmse.toFixed(4)} against ${forest.rmse.toFixed(4)}; the noise is 1`,
  )
  report(
    'The same, gzipped size',
    boosted.megabytes,
    forest.megabytes,
    'MB',
    `${boosted.trees} trees against ${forest.trees}`,
  )
}

/** On a busy machine xgboost's threads spin and stall. OMP_WAIT_POLICY=PASSIVE avoids that, but may slow it on an idle one. */
async function speed({ dist }, path, count, rounds) {
  const python = pythonWith('xgboost')
  for (const threads of [1, 2]) {
    const ours = () =>
      printedJson(process.execPath, [beside('../boost.mjs'), dist, path, JSON.stringify({ ...FIXED, threads })])
    const xgboost = () =>
      printedJson(python, [
        beside('../boost.py'),
        path,
        JSON.stringify({ ...XGBOOST, nthread: threads }),
        `${FIXED.trees}`,
      ])
    const [own, peer] = await inTurn(rounds, [ours, ...(python ? [xgboost] : [])])
    report(
      `${count.toLocaleString('en-US')} × 20, ${FIXED.trees} rounds of depth ${FIXED.maxDepth}, ${threads} thread${threads > 1 ? 's' : ''}, fit; xgboost hist`,
      own.fit,
      peer?.fit,
      's',
      `${own.trees} trees; both include binning, and neither reading`,
    )
  }
}

export async function boosting({ flags, scratch }) {
  const build = await loadBuild(flags.dist)
  for (const count of [20_000, 400_000])
    await speed(build, writeCsv(join(scratch, 'tall.csv'), stream('tall', count, 1)), count, 3)
  await accuracyAndSize(build, simulate('friedman1', 20_000, 1))
}

const asFlags = (options) =>
  Object.entries(options).flatMap(([name, value]) => [`--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`, `${value}`])

export async function boostingScale({ flags, scratch }) {
  const count = Number(flags.rows ?? 2e6)
  if (!Number.isInteger(count) || count < 1)
    throw new Error(`--rows must be a positive whole number, not ${flags.rows}`)
  const { dist } = await loadBuild(flags.dist)
  const [path, out] = [writeCsv(join(scratch, 'tall.csv'), stream('tall', count, 1)), join(scratch, 'boosted.json')]
  const command = [join(dist, 'guide-train.js'), path, ...asFlags({ ...FIXED, out })]
  const start = performance.now()
  const printed = execFileSync(process.execPath, ['--import', new URL('peak.mjs', import.meta.url).href, ...command], {
    encoding: 'utf8',
    stdio: 'pipe',
  })
  const seconds = (performance.now() - start) / 1000
  const { trees } = JSON.parse(readFileSync(out, 'utf8'))
  report(
    `${count.toLocaleString('en-US')} × 20, ${trees.length} rounds of depth ${FIXED.maxDepth}, whole process`,
    seconds,
    undefined,
    's',
    `peak resident memory ${short(Number(printed.split('\n').at(-1)))} MB`,
  )
  await speed({ dist }, path, count, 1)
}
