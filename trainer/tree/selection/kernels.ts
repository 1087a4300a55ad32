/** One thread's kernels for cutting, grouping and testing, which read each other's buffers. */
import { withScratch } from '../../stats/scratch.js'
import { createCutter } from './cutter.js'
import { createGrouper } from './groups.js'
import { createLabelTest } from './label-test.js'
import { createResidualTest } from './residual-test.js'

export const kernelsFor = withScratch((capacity) => {
  const cutter = createCutter(capacity)
  const grouper = createGrouper(capacity, cutter)
  return {
    cutter,
    grouper,
    byLabels: createLabelTest(capacity, cutter, grouper),
    byResiduals: createResidualTest(capacity, cutter, grouper),
  }
})

export type Kernels = ReturnType<typeof kernelsFor>
