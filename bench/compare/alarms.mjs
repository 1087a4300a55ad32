// How often the checks for too easy held-out rows speak up on the real tables, whole, with the unused columns excluded.
import { loadBuild } from './ours.mjs'
import { SETS } from './sets.mjs'
import { rawRows } from './sources.mjs'

const CODES = ['shared_subject', 'changes_with_date', 'gives_response_away']
const names = (list) => list?.split(', ') ?? []

function optionsOf({ task, target, time, exposure, keep, drop, categorical }, [row]) {
  const unused = keep ? Object.keys(row).filter((name) => !names(keep).includes(name)) : names(drop)
  return {
    target,
    time,
    exposure,
    categorical: names(categorical),
    exclude: unused.filter((name) => ![target, time, exposure].includes(name)),
    ...{ classes: { family: 'classification' }, counts: { family: 'poisson' } }[task],
    ...(task === 'competing' && { event: '1', competing: '2' }),
  }
}

export async function alarms({ flags }) {
  const { train } = await loadBuild(flags.dist)
  const counts = Object.fromEntries(CODES.map((code) => [code, 0]))
  let tables = 0
  for (const set of SETS.filter(({ name }) => name !== 'simulated')) {
    const rows = (await rawRows(set))?.map((row) => ({ ...row, ...set.derive?.(row) }))
    if (!rows) continue
    tables++
    const { training } = await train(rows, { ...optionsOf(set, rows), ...JSON.parse(flags.options ?? '{}') })
    for (const { code, message } of training.findings.filter((finding) => CODES.includes(finding.code))) {
      counts[code]++
      console.log(`${set.name}: ${message}`)
    }
  }
  console.log(`Of ${tables} tables:`, counts)
}
