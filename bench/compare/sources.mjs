// Raw tables as rows, from an R package or from vega-datasets.
import Papa from 'papaparse'
import { hasR, printedJson } from '../measure.mjs'
import { beside, cached, cachePath, textOf } from './cache.mjs'

function vega(file) {
  const text = textOf(`../../node_modules/vega-datasets/data/${file}`)
  if (file.endsWith('.json')) return JSON.parse(text)
  return Papa.parse(text, { header: true, dynamicTyping: true, skipEmptyLines: true }).data
}

/** Undefined where R or the package is absent. */
export function rawRows({ name, from }) {
  const [library, ...table] = from.split('::')
  if (library === 'vega-datasets') return vega(table[0])
  return cached(cachePath('table', [from, textOf('r/export.R')]), () =>
    ['jsonlite', library].every((needed) => hasR(needed, `the set ${name}`))
      ? printedJson('Rscript', [beside('r/export.R'), library, ...table])
      : undefined,
  )
}
