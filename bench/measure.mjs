// Timing, and the table that every job prints to.
import { spawnSync } from 'node:child_process'

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]
export const short = (value) => Number(value.toPrecision(3))

/** Runs a program that prints one line of JSON, and adds the seconds that the whole process took. */
export function timed(program, args) {
  const start = performance.now()
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 28 })
  if (status !== 0) throw new Error(`${program} ${args.join(' ')}: ${stderr}`)
  return { ...JSON.parse(stdout), whole: (performance.now() - start) / 1000 }
}

/** Runs the contenders in turn, so that a slow spell of the machine falls on all, and takes each field's median. */
export async function inTurn(rounds, contenders) {
  const results = contenders.map(() => [])
  for (let round = 0; round < rounds; round++) for (const [k, run] of contenders.entries()) results[k].push(await run())
  return results.map((runs) =>
    Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((run) => run[key]))])),
  )
}

export const hasR = (library) => spawnSync('Rscript', ['-e', `library(${library})`]).status === 0

/** In R code, `took(expression)` gives seconds and `say(name = value, ...)` prints the line of JSON. */
export const inR = (code) =>
  timed('Rscript', [
    '-e',
    `took <- function(e) system.time(e, FALSE)[[3]]; say <- function(...) { v <- c(...); cat("{", paste0('"', names(v), '":', v, collapse = ","), "}") }; ${code}`,
  ])

export function report(job, ours, peer, unit, remark = '') {
  const cell = (value) => (value === undefined ? '' : `${short(value)} ${unit}`.trim())
  console.log(
    `| ${job} | ${cell(ours)} | ${cell(peer)} | ${peer === undefined ? '' : (ours / peer).toPrecision(ours < peer ? 2 : 3)} | ${remark} |`,
  )
}
