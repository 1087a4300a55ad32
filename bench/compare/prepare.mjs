// A set as every contender sees it: the same rows, columns and folds.
import { generator } from '../data.mjs'
import { cached, cachePath, textOf } from './cache.mjs'
import { rawRows } from './sources.mjs'

export const FOLDS = 5
export const MOST_ROWS = 5000
/** ctree, and rpart with many classes, try every subset of a factor's levels; ctree refuses more than 30. */
export const MOST_LEVELS = 15
/** A rarer class could not be in every fold twice. */
const LEAST_CLASS = 2 * FOLDS

const names = (list) => list?.split(', ') ?? []
/** The prefix keeps a level such as 1982 or NA from being read as a number or as missing. */
const level = (value) => `v${value}`

function tally(values) {
  const counts = new Map()
  for (const value of values) if (value !== null) counts.set(value, (counts.get(value) ?? 0) + 1)
  return counts
}

function sample(rows, most) {
  const { uniform } = generator(1)
  return rows
    .map((row) => [uniform(), row])
    .sort((a, b) => a[0] - b[0])
    .slice(0, most)
    .map(([, row]) => row)
}

function usableRows(raw, { task, target, time, exposure, derive, most = MOST_ROWS }) {
  const answered = raw
    .map((row) => ({ ...row, ...derive?.(row) }))
    .filter((row) => row[target] !== null && [time, exposure].every((name) => !name || row[name] > 0))
  const rows = sample(answered, most)
  const counts = tally(rows.map((row) => row[target]))
  return task === 'classes' ? rows.filter((row) => counts.get(row[target]) >= LEAST_CLASS) : rows
}

function predictorsOf(row, { name, target, time, exposure, keep, drop, categorical }) {
  const absent = [target, ...[keep, drop, categorical].flatMap(names)].find((column) => !(column in row))
  if (absent) throw new Error(`the set ${name} has no column ${absent}`)
  const others = [target, time, exposure, ...names(drop)]
  return keep ? names(keep) : Object.keys(row).filter((column) => !others.includes(column))
}

function poolRareLevels(values) {
  const ranked = [...tally(values)].sort((a, b) => b[1] - a[1]).map(([value]) => value)
  const kept = new Set(ranked.length > MOST_LEVELS ? ranked.slice(0, MOST_LEVELS - 1) : ranked)
  return values.map((value) => (value === null ? null : kept.has(value) ? level(value) : 'pooled'))
}

/** Deals the shuffled rows out in turn, class by class or events apart, so that each fold has its share of rare ones. */
function deal(rows, stratified) {
  const order = [...rows.keys()]
  if (stratified) order.sort((a, b) => Number(rows[a].y > rows[b].y) - Number(rows[a].y < rows[b].y))
  const folds = []
  for (const [turn, i] of order.entries()) folds[i] = turn % FOLDS
  return folds
}

/** Ten evenly spaced times, up to that by which nine tenths of the events have happened. */
function timeGrid(rows) {
  const times = rows.flatMap(({ y, time }) => (y ? [time] : [])).sort((a, b) => a - b)
  return Array.from({ length: 10 }, (_, k) => (times[Math.ceil(0.9 * times.length) - 1] * (k + 1)) / 10)
}

function prepare(raw, set) {
  const { name, task, target, time, exposure, categorical } = set
  const chosen = usableRows(raw, set)
  const rows = chosen.map((row) => ({
    y: task === 'classes' ? level(row[target]) : row[target],
    ...(time && { time: row[time] }),
    ...(exposure && { offset: Math.log(row[exposure]) }),
  }))
  for (const column of predictorsOf(chosen[0], set)) {
    const values = chosen.map((row) => row[column])
    const isFactor = names(categorical).includes(column) || values.some((value) => typeof value === 'string')
    for (const [i, value] of (isFactor ? poolRareLevels(values) : values).entries()) rows[i][column] = value
  }
  return {
    name,
    task,
    rows,
    folds: deal(rows, task === 'classes' || !!time),
    ...(task === 'classes' && { classes: [...new Set(rows.map(({ y }) => y))].sort() }),
    ...(time && { times: timeGrid(rows) }),
  }
}

/**
 * Gives `{ name, task, rows, folds, classes?, times?, path }`, or undefined where the source is absent. A row holds the
 * response `y`, any `time` or log `offset`, and the predictors. `path` is a JSON file of the rest, for the peers.
 */
export async function loadSet(set) {
  const path = cachePath(set.name, [set, generator, ...['prepare.mjs', 'sources.mjs', 'r/export.R'].map(textOf)])
  const data = await cached(path, async () => {
    const raw = await rawRows(set)
    return raw && prepare(raw, set)
  })
  return data && { ...data, path }
}

export const heldOut = ({ rows, folds }, fold) => rows.filter((_, i) => folds[i] === fold)
export const heldIn = ({ rows, folds }, fold) => rows.filter((_, i) => folds[i] !== fold)
