/** The entry point of a training thread, which runs any of the jobs. */

import { InputError } from '../../shared/errors.js'
import { starter } from '../host/index.js'
import { trialsJob } from './boosting/trials.js'
import { membersJob } from './forest/members.js'
import { permutationsJob } from './importance/scores.js'
import type { Assignment, Job, Report } from './jobs.js'
import { calibrationJob } from './tree/calibrate.js'
import { foldsJob } from './tree/folds.js'

const jobs: Job<never, unknown>[] = [foldsJob, membersJob, permutationsJob, calibrationJob, trialsJob]
const { stage, problem, setup, count, counter, started }: Assignment = starter.data
const send = (report: Report<unknown>): void => starter.port?.postMessage(report)

try {
  const task = await (jobs.find((job) => job.stage === stage) as Job<unknown, unknown>).start(problem, setup)
  Atomics.store(started, 0, 1)
  for (let index = Atomics.add(counter, 0, 1); index < count; index = Atomics.add(counter, 0, 1))
    send({ index, result: await task(index) })
} catch (error) {
  if (!(error instanceof InputError)) throw error
  send({ refusal: error.message })
}
