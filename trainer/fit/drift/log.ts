/** The tallies in a log, as `serve` or `wrangler tail --format json` wrote it. */
import { canonicalText, versionOf } from '../../../shared/api.js'
import { InputError } from '../../../shared/errors.js'
import { isNumbers } from '../../../shared/leaves/shapes.js'
import type { Model } from '../../../shared/model.js'
import type { Distribution, Profile, Tally } from '../../../shared/profile.js'
import { plural } from '../../format.js'
import { sum } from '../../stats/order.js'
import type { Observed } from './drift.js'

interface Entry {
  version?: unknown
  tally?: Tally
}

/** Whether the start of a file is a log and not a table. A table of timings may itself have a column called ms. */
export const isLog = (head: string, { inputs, ignored }: Model): boolean =>
  /"tally\\?": ?\{|"(eventTimestamp|scriptName)": ?[\d"n]/.test(head) ||
  (/"status":\d+,"ms":/.test(head) && !ignored.includes('ms') && !inputs.some(({ name }) => name === 'ms'))

/** Each JSON object's text. One may follow a prefix such as a time, or be spread over lines, as wrangler prints them. */
async function* objectTexts(pieces: AsyncIterable<string>): AsyncGenerator<string[]> {
  let open: string | undefined
  for await (const piece of pieces) {
    const texts: string[] = []
    for (const line of piece.split('\n')) {
      if (open !== undefined && !/^(\s|$)/.test(line)) {
        texts.push(line.startsWith('}') ? `${open}}` : open)
        open = undefined
      }
      if (open !== undefined) open += line
      else if (line.trimEnd() === '{') open = line
      else if (line.includes('{')) texts.push(line.slice(line.indexOf('{')))
    }
    yield texts
  }
  if (open !== undefined) yield [open]
}

const hasTally = (text: string): boolean => /"tally\\?":/.test(text)

/** The entry itself, or those that an event of wrangler's holds. The event's own request is never looked into. */
function entriesIn(text: string): Entry[] {
  const value = JSON.parse(text)
  if (!Array.isArray(value.logs)) return [value]
  return value.logs
    .flatMap((log: { message?: unknown }) => log.message)
    .map((part: unknown) => (typeof part === 'string' && hasTally(part) ? JSON.parse(part) : part))
}

function fits({ rows, inputs, outputs, means }: Tally, profile: Profile): boolean {
  const areCounts = (lists: number[][], own: Distribution[]): boolean =>
    lists?.length === own.length &&
    own.every(
      ({ shares }, k) =>
        isNumbers(lists[k]) && lists[k].length === shares.length && sum(lists[k].map(Math.abs)) === rows,
    )
  return (
    rows > 0 &&
    areCounts(inputs, profile.inputs) &&
    areCounts(outputs, profile.outputs) &&
    isNumbers(means) &&
    means.length === outputs.length
  )
}

function merged(one: Tally, other: Tally): Tally {
  const rows = one.rows + other.rows
  const added = (a: number[][], b: number[][]): number[][] =>
    a.map((counts, v) => counts.map((count, k) => count + b[v][k]))
  return {
    rows,
    inputs: added(one.inputs, other.inputs),
    outputs: added(one.outputs, other.outputs),
    means: one.means.map((mean, k) => mean + ((other.means[k] - mean) * other.rows) / rows),
  }
}

/** Adds up the tallies of the model's own version, under any name. */
export async function observeLog(
  model: Model,
  profile: Profile,
  pieces: AsyncIterable<string>,
  source: string,
  warn: (message: string) => void,
): Promise<Observed> {
  const version = await versionOf(canonicalText(model))
  const others = new Set<string>()
  let total: Tally | undefined
  let damaged = 0
  for await (const texts of objectTexts(pieces)) {
    for (const text of texts.filter(hasTally)) {
      let entries: Entry[] = []
      try {
        entries = entriesIn(text).filter((entry) => entry?.tally)
      } catch {
        damaged++
      }
      for (const { version: own, tally } of entries as Required<Entry>[]) {
        if (own !== version) others.add(String(own).slice(0, 16))
        else if (fits(tally, profile)) total = total ? merged(total, tally) : tally
        else damaged++
      }
    }
  }
  if (damaged > 0) warn(`${source}: ${plural(damaged, 'tally was', 'tallies were')} cut short or damaged, and left out`)
  const listed = [...others].slice(0, 5).join(', ')
  if (!total)
    throw new InputError(
      others.size > 0
        ? `${source} has tallies of version ${listed}, but this model is ${version}; name the file that is being served`
        : `${source} has no tally yet. One is written for every 100 rows, unless the worker is of an earlier release; collect more of the log`,
    )
  if (others.size > 0) warn(`${source} also has tallies of other models or versions (${listed}), which were left out`)
  const { rows } = total
  return { tally: total, rows, effectiveRows: () => rows }
}
