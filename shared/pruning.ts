/** How a pruning table is read, by the trainer and by the reports of a saved model. */
import type { FamilyName } from './model.js'
import type { HeldOutLoss } from './training.js'

export interface SizeRule {
  se: number
  statistic: 'mean' | 'median'
  seMethod: 'naive' | 'bootstrap'
}

/** The spread of single losses says nothing about the error of their median, so least median of squares bootstraps. */
export function sizeRule({
  options,
  family,
}: {
  family: FamilyName
  options: { se?: number; cvStatistic?: SizeRule['statistic']; seMethod?: SizeRule['seMethod'] }
}): SizeRule {
  return {
    se: options.se ?? 0.5,
    statistic: options.cvStatistic ?? 'mean',
    seMethod: options.seMethod ?? (family === 'lms' ? 'bootstrap' : 'naive'),
  }
}

export function estimateOf(row: HeldOutLoss, { statistic, seMethod }: SizeRule): { loss: number; se: number } {
  if (statistic === 'median') return { loss: row.medianLoss ?? row.loss, se: row.medianSe ?? row.se }
  return { loss: row.loss, se: seMethod === 'bootstrap' ? (row.bootstrapSe ?? row.se) : row.se }
}
