/** What SQL cannot do well is refused here, with the reason. */
import { leafTotal } from '../../../shared/ensembles/packing.js'
import { InputError, quote } from '../../../shared/errors.js'
import { holdsTrainingValues, type Model } from '../../../shared/model.js'
import type { DialectName } from '../../options/compile.js'
import { type Dialect, dialectOf } from './dialects.js'

/** The names from `shared/features.ts` that this folder honours. A model with any other would get wrong answers. */
const HANDLED_FEATURES = ['boosting.range', 'leafWeights', 'causes', 'periods', 'recalibration']

const MOST_LEAVES = 200_000
const MOST_BYTES = 16 * 2 ** 20
/** Beyond this, PostgreSQL can spend seconds on turning a query into machine code. */
const SLOW_JIT_BYTES = 30_000
const D1 = { bytes: 100_000, columns: 100 }

const INSTEAD = 'score the rows with guide-train predict'

function refuse(reason: string): never {
  throw new InputError(reason, 'unsupported_model')
}

const bytesIn = (text: string): number => new TextEncoder().encode(text).length

const counted = (count: number): string => count.toLocaleString('en-US')

function cureFor({ ensemble }: Model): string {
  if (ensemble === 'boosting') return 'train with fewer --trees and a higher --learning-rate'
  return ensemble
    ? 'train with --ensemble boosting, or with fewer --trees and a larger --min-node'
    : 'train with fewer --leaves'
}

/** The first two names that the engine cannot tell apart. */
function twinsAmong(names: string[], { nameKey }: Dialect): string | undefined {
  const seen = new Map<string, string>()
  for (const name of names) {
    const earlier = seen.get(nameKey(name))
    if (earlier !== undefined) return `${quote(earlier)} and ${quote(name)}`
    seen.set(nameKey(name), name)
  }
  return undefined
}

export function checkModel(model: Model, dialect: Dialect): void {
  const unknown = model.features?.find((name) => !HANDLED_FEATURES.includes(name))
  if (unknown) refuse(`SQL cannot yet give the answers of a model with ${quote(unknown)}; ${INSTEAD}`)
  if (holdsTrainingValues(model))
    refuse(
      `kernel and neighbour leaves compare each row with the training rows, which SQL cannot do well; train without that --node-model, or ${INSTEAD}`,
    )
  const leaves = leafTotal(model.trees)
  if (leaves > MOST_LEAVES)
    refuse(
      `this model has ${counted(leaves)} leaves, and SQL engines handle more than ${counted(MOST_LEAVES)} badly; ${cureFor(model)}, or ${INSTEAD}`,
    )
  const twins = twinsAmong(
    model.inputs.map(({ name }) => name),
    dialect,
  )
  if (twins) refuse(`${dialect.title} takes ${twins} for one column; rename one and train again, or ${INSTEAD}`)
}

export function checkStatement(
  model: Model,
  dialect: DialectName,
  { text, width, names }: { text: string; width: number; names: string[] },
  warn: (message: string) => void,
): void {
  const { title, mostColumns, mostNameBytes = Number.POSITIVE_INFINITY } = dialectOf(dialect)
  const bytes = bytesIn(text)
  if (bytes > MOST_BYTES) refuse(`this query would be ${counted(bytes)} bytes; ${cureFor(model)}, or ${INSTEAD}`)
  if (width > mostColumns)
    refuse(`this query needs ${counted(width)} columns, and ${title} allows ${counted(mostColumns)}; ${INSTEAD}`)
  const long = names.find((name) => bytesIn(name) > mostNameBytes)
  if (long) warn(`${title} cuts names to ${mostNameBytes} bytes, and so will shorten the column ${quote(long)}`)
  const twins = twinsAmong(names, dialectOf(dialect))
  if (twins) warn(`${title} takes ${twins} for one name, so read those columns of the result by position`)
  if (dialect === 'postgres' && bytes > SLOW_JIT_BYTES)
    warn('run SET jit = off before this query, or PostgreSQL may take far longer to compile it than to score the rows')
  if (dialect === 'sqlite' && (bytes > D1.bytes || width > D1.columns))
    warn(
      `SQLite can run this query, but Cloudflare D1 cannot: it has ${counted(bytes)} bytes and ${width} columns, and D1 allows ${counted(D1.bytes)} and ${D1.columns}`,
    )
}
