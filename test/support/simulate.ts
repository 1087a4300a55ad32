/** Simulated data for tests, from a generator unrelated to the package's own. */
export function generator(seed) {
  let state = seed >>> 0
  const uniform = () => {
    state = (state + 0x9e3779b9) >>> 0
    let z = Math.imul(state ^ (state >>> 16), 0x85ebca6b)
    z = Math.imul(z ^ (z >>> 13), 0xc2b2ae35)
    return (((z ^ (z >>> 16)) >>> 0) + 0.5) / 2 ** 32
  }
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform())
  const pick = (items) => items[Math.floor(uniform() * items.length)]
  const exponential = () => -Math.log(uniform())
  const poisson = (mean) => {
    let count = 0
    for (let time = exponential(); time < mean; time += exponential()) count++
    return count
  }
  return { uniform, normal, pick, exponential, poisson }
}

export function simulate(count, seed, makeRow) {
  const random = generator(seed * 7919)
  return Array.from({ length: count }, (_, i) => makeRow(random, i))
}

export const average = (values) => values.reduce((a, b) => a + Number(b), 0) / values.length

export const noise = (random, count) =>
  Object.fromEntries(Array.from({ length: count }, (_, k) => [`noise${k}`, random.uniform()]))

export const splitVariables = (model) => model.training.nodes.flatMap((node) => (node.variable ? [node.variable] : []))

export const leafNodes = (model) => model.training.nodes.filter((node) => !node.variable)

export function toCsv(rows) {
  const cell = (value) => (value === null ? '' : /[",\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value)
  return `${[Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.map(cell).join(',')).join('\n')}\n`
}
