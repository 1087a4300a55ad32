// Simulated data for the benchmarks: standard problems from Breiman (1996) and Friedman (1991), and stand-ins for real tables.
import { closeSync, openSync, writeSync } from 'node:fs'

export function generator(seed) {
  let state = Math.imul(seed, 7919)
  const uniform = () => {
    state = (state + 0x9e3779b9) >>> 0
    let z = Math.imul(state ^ (state >>> 16), 0x85ebca6b)
    z = Math.imul(z ^ (z >>> 13), 0xc2b2ae35)
    return (((z ^ (z >>> 16)) >>> 0) + 0.5) / 2 ** 32
  }
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform())
  return { uniform, normal, below: (count) => Math.floor(uniform() * count) }
}

const round = (value) => Math.round(value * 1e5) / 1e5
const row = (xs, y) => ({
  ...Object.fromEntries(xs.map((x, k) => [`x${k}`, typeof x === 'number' ? round(x) : x])),
  y: typeof y === 'number' ? round(y) : y,
})
const times = (count, draw) => Array.from({ length: count }, (_, k) => draw(k))
const circuit = (r) => [100 * r.uniform(), Math.PI * (40 + 520 * r.uniform()), r.uniform(), 1 + 10 * r.uniform()]

const friedman = (width) => (r) => {
  const x = times(width, r.uniform)
  return row(x, 10 * Math.sin(Math.PI * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4] + r.normal())
}
const shapes = generator(99)
const prototypes = times(26 * 4, () => times(16, () => 7 + 2 * shapes.normal()))

const PROBLEMS = {
  friedman1: friedman(10),
  friedman2(r) {
    const x = circuit(r)
    return row(x, Math.hypot(x[0], x[1] * x[2] - 1 / (x[1] * x[3])) + 125 * r.normal())
  },
  friedman3(r) {
    const x = circuit(r)
    return row(x, Math.atan((x[1] * x[2] - 1 / (x[1] * x[3])) / x[0]) + 0.1 * r.normal())
  },
  twonorm(r) {
    const sign = r.below(2) ? 1 : -1
    return row(
      times(20, () => r.normal() + (2 * sign) / Math.sqrt(20)),
      sign > 0 ? 'a' : 'b',
    )
  },
  ringnorm(r) {
    const wide = r.below(2)
    return row(
      times(20, () => (wide ? 2 * r.normal() : r.normal() + 1 / Math.sqrt(20))),
      wide ? 'a' : 'b',
    )
  },
  waveform(r) {
    const label = r.below(3)
    const [first, second] = [
      [6, 14],
      [6, 10],
      [14, 10],
    ][label]
    const mix = r.uniform()
    const wave = (peak, k) => Math.max(0, 6 - Math.abs(k - peak))
    return row(
      times(21, (k) => mix * wave(first, k) + (1 - mix) * wave(second, k) + r.normal()),
      'abc'[label],
    )
  },
  tall: friedman(20),
  wide(r) {
    const x = times(5000, r.normal)
    return row(x, x[0] + x[1] + r.normal() / 2 > 0 ? 'a' : 'b')
  },
  /** The shape of the birth weight data: six small factors, three whole numbers, and a weak signal. */
  births(r) {
    const flags = [0.16, 0.7, 0.5, 0.13].map((share) => Number(r.uniform() < share))
    const [age, gain] = [18 + r.below(28), Math.max(0, Math.round(30 + 13 * r.normal()))]
    const xs = [...[...flags, r.below(4), r.below(4)].map((level) => `v${level}`), age, gain, flags[3] * r.below(30)]
    return row(
      xs,
      Math.round(
        2900 -
          200 * flags[0] +
          90 * flags[1] +
          110 * flags[2] -
          200 * flags[3] +
          3 * age +
          8.5 * gain +
          535 * r.normal(),
      ),
    )
  },
  /** The shape of the letter data: 26 classes and 16 small whole numbers. */
  letters(r) {
    const style = r.below(prototypes.length)
    return row(
      prototypes[style].map((mean) => Math.max(0, Math.min(15, Math.round(mean + 1.5 * r.normal())))),
      String.fromCharCode(65 + (style % 26)),
    )
  },
}

export function simulate(problem, count, seed) {
  const random = generator(seed)
  return times(count, () => PROBLEMS[problem](random))
}

const line = (cells) =>
  `${cells.map((cell) => (typeof cell === 'string' ? JSON.stringify(cell) : (cell ?? 'NA'))).join(',')}\n`

export function writeCsv(path, rows) {
  const file = openSync(path, 'w')
  let text = ''
  let headed = false
  for (const each of rows) {
    if (!headed) text += line(Object.keys(each))
    headed = true
    text += line(Object.values(each))
    if (text.length < 2 ** 20) continue
    writeSync(file, text)
    text = ''
  }
  writeSync(file, text)
  closeSync(file)
  return path
}

export function* stream(problem, count, seed) {
  const random = generator(seed)
  for (let i = 0; i < count; i++) yield PROBLEMS[problem](random)
}

/** A table from `readTable` as rows, with its response last and named y, and its factors' levels as words. */
export function tableRows(table, target, classes) {
  const cell = (column, i) =>
    column.kind === 'categorical'
      ? `v${column.levels[column.codes[i]]}`
      : Number.isNaN(column.values[i])
        ? null
        : column.values[i]
  const response = table.columns.find(({ name }) => name === target)
  const predictors = table.columns.filter(
    (column, c) => column !== response && !'xd'.includes(table.description?.roles[c] ?? 'n'),
  )
  return times(table.rowCount, (i) => ({
    ...Object.fromEntries(predictors.map((column, k) => [`x${k}`, cell(column, i)])),
    y: classes && cell(response, i) !== null ? `c${cell(response, i)}` : cell(response, i),
  }))
}
