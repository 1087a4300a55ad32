/** Runs one format's decoder for `decoder.ts`, a step for each message received. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads'
import { InputError } from '../../../shared/errors.js'
import type { BinaryFormat, Decoder, Job, Step } from './decoding.js'

export type Reply = Step | { kind: 'end' } | { kind: 'refusal'; message: string }

const workbook = async (): Promise<Decoder> => (await import('./workbook.js')).decodeWorkbook
const DECODERS: Record<BinaryFormat, () => Promise<Decoder>> = {
  Parquet: async () => (await import('./parquet.js')).decodeParquet,
  Arrow: async () => (await import('./arrow.js')).decodeArrow,
  SPSS: async () => (await import('./spss.js')).decodeSpss,
  'SAS transport': async () => (await import('./xport.js')).decodeXport,
  xlsx: workbook,
  xls: workbook,
  ods: workbook,
}

const port = parentPort as MessagePort
const job = workerData as Job
const decode = await DECODERS[job.format]()
const steps = (async function* (): AsyncGenerator<Reply> {
  try {
    yield* decode(job)
    yield { kind: 'end' }
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    yield { kind: 'refusal', message: error.message }
  }
})()
port.on('message', async () => port.postMessage((await steps.next()).value))
