// Timing, and the table that every job prints to.
import { spawnSync } from 'node:child_process'

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]
export const short = (value) => Number(value.toPrecision(3))

/** Runs a program that prints JSON. */
export function printedJson(program, args) {
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 28 })
  if (status !== 0) throw new Error(`${program} ${args.join(' ')}: ${stderr}`)
  return JSON.parse(stdout)
}

/** Runs a program that prints a JSON object, and adds the seconds that the whole process took. */
export function timed(program, args) {
  const start = performance.now()
  return { ...printedJson(program, args), whole: (performance.now() - start) / 1000 }
}

/** Runs the contenders in turn, so that a slow spell of the machine falls on all, and takes each field's median. */
export async function inTurn(rounds, contenders) {
  const results = contenders.map(() => [])
  for (let round = 0; round < rounds; round++) for (const [k, run] of contenders.entries()) results[k].push(await run())
  return results.map((runs) =>
    Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((run) => run[key]))])),
  )
}

const probes = new Map()

/** Whether R has the package. If not, says that `what` is skipped, and why. */
export function hasR(library, what = `the comparison with ${library}`) {
  if (!probes.has(library)) probes.set(library, spawnSync('Rscript', ['-e', `find.package("${library}")`]))
  const { status, error } = probes.get(library)
  if (status !== 0) console.error(`SKIPPED ${what}: ${error ? 'R' : `the R package ${library}`} is not installed`)
  return status === 0
}

/** A Python that has the module: the one on the path, or else the system's. If neither, says that `what` is skipped. */
export function pythonWith(module, what = `the comparison with ${module}`) {
  const key = `python ${module}`
  const imports = (python) => spawnSync(python, ['-c', `import ${module}`]).status === 0
  if (!probes.has(key)) probes.set(key, ['python3', '/usr/bin/python3'].find(imports))
  if (!probes.get(key)) console.error(`SKIPPED ${what}: the Python module ${module} is not installed`)
  return probes.get(key)
}

/** In R code, `took(expression)` gives seconds and `say(name = value, ...)` prints the line of JSON. */
export const inR = (code) =>
  timed('Rscript', [
    '-e',
    `took <- function(e) system.time(e, FALSE)[[3]]; say <- function(...) { v <- c(...); cat("{", paste0('"', names(v), '":', v, collapse = ","), "}") }; ${code}`,
  ])

let headed = false

export function report(job, ours, peer, unit, remark = '') {
  if (!headed) console.log('\n| Job; peer | Ours | Peer | Ratio | |\n| --- | ---: | ---: | ---: | --- |')
  headed = true
  const cell = (value) => (value === undefined ? '' : `${short(value)} ${unit}`.trim())
  console.log(
    `| ${job} | ${cell(ours)} | ${cell(peer)} | ${peer === undefined ? '' : (ours / peer).toPrecision(ours < peer ? 2 : 3)} | ${remark} |`,
  )
}
