/** The entry point of a training thread, which takes a share of a job's tasks or of boosting's rows, or runs a whole fit. */

import { InputError } from '../../shared/errors.js'
import { starter } from '../host/index.js'
import { help } from './boosting/helpers.js'
import { trialsJob } from './boosting/trials.js'
import { membersJob } from './forest/members.js'
import { permutationsJob } from './importance/scores.js'
import type { Assignment, Job, Report } from './jobs.js'
import { fitModel } from './learners.js'
import type { Prepared } from './prepare/prepare.js'
import type { News } from './stoppable.js'
import { calibrationJob } from './tree/calibrate.js'
import { foldsJob } from './tree/folds.js'

const jobs: Job<never, unknown>[] = [foldsJob, membersJob, permutationsJob, calibrationJob, trialsJob]
const send = (message: Report<unknown> | News): void => starter.port?.postMessage(message)

async function share({ stage, problem, setup, count, counter, started }: Assignment): Promise<void> {
  const task = await (jobs.find((job) => job.stage === stage) as Job<unknown, unknown>).start(problem, setup)
  Atomics.store(started, 0, 1)
  for (let index = Atomics.add(counter, 0, 1); index < count; index = Atomics.add(counter, 0, 1))
    send({ index, result: await task(index) })
}

async function fitWhole(prepared: Prepared): Promise<void> {
  send('started')
  const model = await fitModel(prepared, {
    onProgress: (progress) => send({ progress }),
    onWarning: (warning) => send({ warning }),
  })
  send({ model })
}

try {
  if (starter.data.meeting) await help(starter.data, () => send('started'))
  await (starter.data.prepared ? fitWhole(starter.data.prepared) : share(starter.data))
} catch (error) {
  if (!(error instanceof InputError)) throw error
  send({ refusal: [error.message, error.code, error.field] })
}
