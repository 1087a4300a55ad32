// One fit in a fresh process: node bench/fit.mjs FILE OPTIONS [predict]
import { readTable, train } from 'guide-trees'

const [path, options, alsoPredict] = process.argv.slice(2)
const table = await readTable(path)
let start = performance.now()
const model = await train(table, JSON.parse(options))
const { oobLoss, pruning } = model.training
const result = {
  fit: (performance.now() - start) / 1000,
  loss: oobLoss ?? Math.min(...pruning.map(({ loss }) => loss)),
  megabytes: process.resourceUsage().maxRSS / 1024,
}
if (alsoPredict) {
  const [{ loadModel }, { tableRows }] = await Promise.all([import('guide-trees/predict'), import('./data.mjs')])
  const rows = tableRows(table, 'y')
  start = performance.now()
  loadModel(model).predictMany(rows)
  result.predict = (performance.now() - start) / 1000
}
console.log(JSON.stringify(result))
