// Trains the example worker's models. The penguins are real (Gorman, Williams and Fraser 2014); the patients are simulated.
import { mkdir, writeFile } from 'node:fs/promises'
import { readTable, train } from 'guide-trees'

const here = (path) => new URL(path, import.meta.url)
const penguins = await readTable('node_modules/vega-datasets/data/penguins.json')
const trial = await readTable('examples/trial.csv')
const models = {
  penguins: await train(penguins, { target: 'Species' }),
  mass: await train(penguins, { target: 'Body Mass (g)', quantiles: [0.5, 0.1, 0.9] }),
  survival: await train(trial, { target: 'died', time: 'days', exclude: 'arm' }),
  boosted: await train(trial, { target: 'died', time: 'days', exclude: 'arm', ensemble: 'boosting' }),
}
await mkdir(here('models'), { recursive: true })
for (const [name, model] of Object.entries(models)) await writeFile(here(`models/${name}.json`), JSON.stringify(model))
