import { nextTurn } from './index.js'

const LONGEST_RUN_MS = 50
let lastTurn = 0

/** Long jobs await this between steps. It lets the event loop turn now and then, and throws once the job is aborted. */
export async function pause(signal?: AbortSignal): Promise<void> {
  if (performance.now() - lastTurn > LONGEST_RUN_MS) {
    await nextTurn()
    lastTurn = performance.now()
  }
  signal?.throwIfAborted()
}
