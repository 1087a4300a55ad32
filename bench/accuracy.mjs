// The default forest's test loss against ranger's default, and then single trees beside their peers.
import { join } from 'node:path'
import { trees } from './compare/compare.mjs'
import { loadBuild } from './compare/ours.mjs'
import { generator, simulate, tableRows, writeCsv } from './data.mjs'
import { hasR, inR, report } from './measure.mjs'

const SIMULATED = ['friedman1', 'friedman2', 'friedman3', 'twonorm', 'ringnorm', 'waveform']
const REAL = [
  ['concretedsc.txt', 'Strength'],
  ['birthwt.dsc', 'weight'],
  ['glaucoma.dsc', 'Class', true],
  ['peptide.dsc', 'bind', true],
  ['letter.csv', 'lettr', true],
]

/** Five folds of at most 3,000 complete rows, since ranger takes no missing values. */
function folds(table, target, classes) {
  const { uniform } = generator(1)
  const complete = tableRows(table, target, classes).filter((row) => !Object.values(row).includes(null))
  const rows = complete
    .map((row) => [uniform(), row])
    .sort((a, b) => a[0] - b[0])
    .slice(0, 3000)
    .map(([, row]) => row)
  return [0, 1, 2, 3, 4].map((fold) => [false, true].map((held) => rows.filter((_, i) => (i % 5 === fold) === held)))
}

async function forests({ folder, scratch, flags }) {
  if (!hasR('ranger', 'forest accuracy')) return
  const { readTable, train, loadModel } = await loadBuild(flags.dist)
  const sets = SIMULATED.map((name) => [
    `${name} (simulated)`,
    [1, 2, 3].map((seed) => [simulate(name, 600, seed), simulate(name, 3000, 100 + seed)]),
  ])
  sets.push(['penguin mass', folds(await readTable('node_modules/vega-datasets/data/penguins.json'), 'Body Mass (g)')])
  for (const [file, ...rest] of folder ? REAL : [])
    sets.push([file.replace(/(dsc)?\.\w+$/, ''), folds(await readTable(join(folder, file)), ...rest)])
  let logRatio = 0
  for (const [name, splits] of sets) {
    let [own, peer] = [0, 0]
    for (const [rows, held] of splits) {
      const predictions = loadModel(await train(rows, { target: 'y', ensemble: 'forest' })).predictMany(held)
      own +=
        predictions.reduce(
          (total, { prediction: p }, i) => total + (typeof p === 'string' ? p !== held[i].y : (p - held[i].y) ** 2),
          0,
        ) /
        held.length /
        splits.length
      const path = JSON.stringify(writeCsv(join(scratch, 'accuracy.csv'), [...rows, ...held]))
      peer +=
        inR(
          `d <- read.csv(${path}, stringsAsFactors = TRUE); i <- 1:${rows.length}; p <- predict(ranger::ranger(y ~ ., d[i, ], seed = 1), d[-i, ])$predictions; say(loss = if (is.factor(p)) mean(as.character(p) != d$y[-i]) else mean((p - d$y[-i])^2))`,
        ).loss / splits.length
    }
    report(`Forest test loss, ${name}; ranger`, own, peer, '')
    logRatio += Math.log(own / peer) / sets.length
  }
  report('Geometric mean of those ratios', Math.exp(logRatio), undefined, '')
}

export async function accuracy(context) {
  await forests(context)
  await trees(context)
}
