/** One node of a large table can take seconds. So a large fit that has a signal runs in a thread, which can be ended. */
import { InputError } from '../../shared/errors.js'
import type { Model } from '../../shared/model.js'
import { startThread } from '../host/index.js'
import type { Progress, Watchers } from './jobs.js'
import type { Prepared } from './prepare/prepare.js'

/** Rows × variables. */
const LARGE = 250_000

export type News =
  | { progress: Progress }
  | { warning: string }
  | { model: Model }
  | { refusal: ConstructorParameters<typeof InputError> }
  | 'started'

/** Undefined if the fit is small or has no signal, or if no thread can be started. */
export async function fitInThread(
  prepared: Prepared,
  { signal, onProgress, onWarning }: Watchers,
): Promise<Model | undefined> {
  const { rows, variables } = prepared.problem
  signal?.throwIfAborted()
  const thread = signal && rows.length * variables.length > LARGE ? startThread('thread.js', { prepared }) : undefined
  if (!thread) return undefined
  let started = false
  let stop = (): void => {}
  return new Promise<Model | undefined>((resolve, reject) => {
    const fail = (error: unknown): void => (started ? reject(error) : resolve(undefined))
    stop = () => reject(signal?.reason)
    signal?.addEventListener('abort', stop)
    thread.on('error', fail).on('exit', () => fail(new Error('the training thread stopped before it finished')))
    thread.on('message', (news: News) => {
      try {
        if (news === 'started') started = true
        else if ('progress' in news) onProgress?.(news.progress)
        else if ('warning' in news) onWarning?.(news.warning)
        else if ('model' in news) resolve(news.model)
        else reject(new InputError(...news.refusal))
      } catch (error) {
        reject(error)
      }
    })
  }).finally(() => {
    signal?.removeEventListener('abort', stop)
    void thread.terminate()
  })
}
