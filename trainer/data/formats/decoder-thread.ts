/** The thread of `decoder.ts`, which decodes a step for each message that it receives. */
import { starter } from '../../host/index.js'
import { decode } from './decode.js'

const steps = decode(starter.data)
starter.port?.on('message', async () => starter.port?.postMessage((await steps.next()).value))
