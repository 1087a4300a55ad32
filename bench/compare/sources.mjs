// Raw tables as rows, from an R package or from vega-datasets, and one that is simulated.
import Papa from 'papaparse'
import { generator } from '../data.mjs'
import { hasR, printedJson } from '../measure.mjs'
import { beside, cached, cachePath, textOf } from './cache.mjs'

function vega(file) {
  const text = textOf(`../../node_modules/vega-datasets/data/${file}`)
  if (file.endsWith('.json')) return JSON.parse(text)
  return Papa.parse(text, { header: true, dynamicTyping: true, skipEmptyLines: true }).data
}

/** Two causes whose hazards are not linear in the predictors. */
function competing() {
  const { uniform } = generator(1)
  const wait = (logRate) => -Math.log(1 - uniform()) / Math.exp(logRate)
  return Array.from({ length: 3000 }, () => {
    const [a, b, c, d] = [0, 0, 0, 0].map(() => 2 * uniform() - 1)
    const times = [wait(-1), wait(2 * a * a + 2 * b * c - 1.5), wait(Math.sin(4 * d) + b - 1)]
    const time = Math.min(...times)
    return { a, b, c, d, time, status: times.indexOf(time) }
  })
}

/** Undefined where R or the package is absent. */
export function rawRows({ name, from }) {
  const [library, ...table] = from.split('::')
  if (library === 'simulated') return competing()
  if (library === 'vega-datasets') return vega(table[0])
  return cached(cachePath('table', [from, textOf('r/export.R')]), () =>
    ['jsonlite', library].every((needed) => hasR(needed, `the set ${name}`))
      ? printedJson('Rscript', [beside('r/export.R'), library, ...table])
      : undefined,
  )
}
