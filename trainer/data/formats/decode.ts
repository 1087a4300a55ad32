/** Runs the decoder of a binary format, and words its failures. */
import { InputError } from '../../../shared/errors.js'
import { type BinaryFormat, Damaged, type Decoder, type Job, type Step, unreadable } from './decoding.js'

export type Reply = Step | { kind: 'end' } | { kind: 'refusal'; message: string }

const workbook = async (): Promise<Decoder> => (await import('./workbook.js')).decodeWorkbook
const DECODERS: Record<BinaryFormat, () => Promise<Decoder>> = {
  Parquet: async () => (await import('./parquet.js')).decodeParquet,
  Arrow: async () => (await import('./arrow.js')).decodeArrow,
  SPSS: async () => (await import('./spss.js')).decodeSpss,
  'SAS transport': async () => (await import('./xport.js')).decodeXport,
  Stata: async () => (await import('./stata.js')).decodeStata,
  xlsx: workbook,
  xls: workbook,
  ods: workbook,
}

function causeOf(error: unknown): string {
  const { code, message = '' } = error as NodeJS.ErrnoException
  if (error instanceof Damaged) return message
  if (code === 'ERR_OUT_OF_RANGE' || code === 'ERR_BUFFER_OUT_OF_BOUNDS') return 'it is cut short'
  if (/password|encrypt/i.test(message)) return 'it is encrypted'
  return /allocation failed/i.test(message) ? 'it needs more memory than there is' : 'it is damaged or cut short'
}

export async function* decode(job: Job): AsyncGenerator<Reply> {
  const decoder = await DECODERS[job.format]()
  try {
    yield* decoder(job)
    yield { kind: 'end' }
  } catch (error) {
    yield { kind: 'refusal', message: (error instanceof InputError ? error : unreadable(job, causeOf(error))).message }
  }
}
