import { createHash } from 'node:crypto'
import { train } from 'guide-trees'

const { training: _, ...base } = await train([{ y: 0 }], { target: 'y' })

/** A model that always answers `value`, so that a response shows which one served it. */
export const constant = (value) => ({
  ...base,
  leaves: [value],
  profile: { inputs: [], outputs: [{ cuts: [], shares: [1, 0], rows: 100, mean: value, sd: 0 }] },
})

export const versionOf = (value) =>
  createHash('sha256')
    .update(JSON.stringify(constant(value)))
    .digest('hex')
    .slice(0, 16)
