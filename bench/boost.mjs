// One fit by a given build in a fresh process: node bench/boost.mjs DIST FILE OPTIONS
import { loadBuild } from './compare/ours.mjs'

const [dist, path, options] = process.argv.slice(2)
const { readTable, train } = await loadBuild(dist)
const table = await readTable(path)
const start = performance.now()
const { trees } = await train(table, JSON.parse(options))
console.log(JSON.stringify({ fit: (performance.now() - start) / 1000, trees: trees.length }))
