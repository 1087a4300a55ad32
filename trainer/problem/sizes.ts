/** Defaults for how far a tree may grow. */
import { hasLinearLeaves } from './applicability.js'
import type { Draft } from './problem.js'

export interface Sizes {
  minNode: number
  minEvents: number
  maxDepth: number
  mtry: number
}

/** A class with fewer rows than this cannot earn a leaf in cross-validation, so it does not shrink the leaves. */
const FEWEST_TO_FIND = 10

const splitterCount = ({ variables }: Draft): number => variables.filter(({ splits }) => splits).length

const eventCount = ({ rows, response }: Draft): number =>
  rows.reduce((count, row) => count + +(response.y[0][row] > 0), 0)

/** How many splitting variables have one value in nineteen rows of twenty, as the dummies of a wide factor do. */
function sparseCount({ variables, rows }: Draft): number {
  return variables.filter(({ splits, bins, binCount }) => {
    if (!splits || !bins) return false
    const counts = new Int32Array(binCount + 1)
    for (let i = 0; i < rows.length; i++) counts[bins[rows[i]]]++
    return Math.max(...counts) > 0.95 * rows.length
  }).length
}

function rarestClass({ rows, response }: Draft): number {
  const counts = new Int32Array(response.classes.length)
  for (let i = 0; i < rows.length; i++) counts[response.labels[rows[i]]]++
  return Math.min(rows.length, ...counts.filter((count) => count >= FEWEST_TO_FIND))
}

/** Leaves that fit little may be small: a two-hundredth of the rows, where the others need a twentieth. */
function guideMinNode({ family, options, rows: { length: n }, treatment }: Draft): number {
  if (options.nodeModel === 'kernel' || options.nodeModel === 'neighbor' || options.splits === 'linear-first')
    return Math.max(10, Math.floor(n / 200))
  const plain =
    ['classification', 'least-squares', 'quantile', 'poisson', 'survival'].includes(family) &&
    treatment === undefined &&
    !hasLinearLeaves(options)
  return plain ? Math.max(2, Math.floor(n / 200)) : Math.max(10, Math.floor(n / 20))
}

function guideSizes(draft: Draft): Sizes {
  const forest = draft.options.ensemble === 'forest'
  return {
    minNode: Math.max(forest ? 5 : 0, guideMinNode(draft)),
    minEvents: 0,
    maxDepth: Math.min(30, 10 + Math.floor(draft.rows.length / 1000)),
    mtry: Math.ceil(splitterCount(draft) / 3),
  }
}

function adaptiveMinNode(draft: Draft): number {
  const { family, options, rows, response, treatment } = draft
  const usual = guideMinNode(draft)
  if (options.nodeModel !== 'constant' || options.splits === 'linear-first' || treatment !== undefined) return usual
  if (family === 'survival') return Math.max(10, Math.min(usual, Math.floor(eventCount(draft) / 4)))
  if (family !== 'classification') return usual
  // Many classes need many leaves, and a rare class small ones.
  return Math.max(
    2,
    Math.floor(Math.min(usual, rows.length / (5 * response.classes.length ** 2), rarestClass(draft) / 8)),
  )
}

/**
 * Where most variables are sparse, a tree can peel off only a few rows at a time. It then needs leaves of one row, and
 * few enough variables at a node that the dense ones do not scatter each rare value first.
 */
function forestSizes(draft: Draft): Pick<Sizes, 'minNode' | 'mtry' | 'maxDepth'> {
  const count = splitterCount(draft)
  const maxDepth = 50
  if (draft.family === 'classification') return { minNode: 1, mtry: Math.round(0.75 * Math.sqrt(count)), maxDepth }
  const dense = count - sparseCount(draft)
  return 2 * dense < count
    ? { minNode: 1, mtry: Math.floor(Math.max(Math.sqrt(count), dense / 2)), maxDepth }
    : { minNode: 2, mtry: Math.ceil(count / 2), maxDepth }
}

function adaptiveSizes(draft: Draft): Sizes {
  const minEvents = draft.family === 'survival' ? Math.min(10, Math.floor(eventCount(draft) / 5)) : 0
  if (draft.options.ensemble === 'forest') return { minEvents, ...forestSizes(draft) }
  return { minEvents, minNode: adaptiveMinNode(draft), maxDepth: 30, mtry: splitterCount(draft) }
}

export const usualSizes = (draft: Draft): Sizes => (draft.options.sizes === 'guide' ? guideSizes : adaptiveSizes)(draft)
