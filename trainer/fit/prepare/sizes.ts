/** Defaults for how far a tree may grow, by the data and the family. */
import { clamp } from '../../../shared/leaves/line.js'
import { definitionOf } from '../../families/index.js'
import type { Sizes } from '../../options/scope.js'
import { type GivenOptions, hasLinearLeaves } from '../../options/training.js'
import { effectiveEvents } from '../../problem/information.js'
import type { Draft } from '../../problem/problem.js'
import { gather, mean } from '../../stats/order.js'
import { rareEffectRows } from './rare-effect.js'

/** A constant leaf may hold as little as a two-hundredth of the rows. A leaf with more to fit needs a twentieth. */
function usualMinNode(draft: Draft): number {
  const {
    options,
    rows: { length: n },
    treatment,
  } = draft
  if (options.nodeModel === 'kernel' || options.nodeModel === 'neighbor' || options.splits === 'linear-first')
    return Math.max(10, Math.floor(n / 200))
  const constant = treatment === undefined && !hasLinearLeaves(options)
  const small = constant && definitionOf(draft).growth.smallLeaves
  const usual = small ? Math.max(2, Math.floor(n / 200)) : Math.max(10, Math.floor(n / 20))
  const adapts = constant && usual > 2 && options.sizes === 'adaptive' && (options.ensemble ?? 'bagging') === 'bagging'
  // A fold or a bootstrap sample has only some of the rows with a rare effect, and must still be able to set them apart.
  const rare = adapts && options.minNode === undefined ? rareEffectRows(draft, 3 * usual) : undefined
  return rare === undefined ? usual : Math.max(2, Math.floor(rare / 3))
}

/** How many splitting variables have one value in nineteen rows of twenty, as the dummies of a wide factor do. */
function sparseCount({ variables, rows }: Draft): number {
  return variables.filter(({ splits, bins, binCount }) => {
    if (!splits || !bins) return false
    const counts = new Int32Array(binCount + 1)
    for (let i = 0; i < rows.length; i++) counts[bins[rows[i]]]++
    return Math.max(...counts) > 0.95 * rows.length
  }).length
}

/**
 * Where rows of one outcome weigh twelve times those of another, a leaf of a few rows cannot show a risk of one in
 * twenty, and the noise of its share becomes a bias. So leaves grow with that ratio, as far as the rarest outcome allows.
 */
function rowsForUnequalWeights({ rows, response, options }: Draft): number {
  const { labels, classes, y, weight } = response
  const counts = new Array<number>(classes.length || 2).fill(0)
  const totals = counts.slice()
  for (const row of rows) {
    const outcome = classes.length > 0 ? labels[row] : Number(y[0][row] > 0)
    counts[outcome]++
    totals[outcome] += weight[row]
  }
  const { priors = 'estimated' } = options
  const shares = priors === 'estimated' ? totals : priors === 'equal' ? counts.map(() => 1) : priors
  const meanWeights = shares.flatMap((share, j) => (counts[j] > 0 && share > 0 ? [share / counts[j]] : []))
  const ratio = Math.max(...meanWeights) / Math.min(...meanWeights)
  return Math.floor(Math.min(2 * (ratio - 1), ...counts.filter((count) => count > 0).map((count) => count / 8)))
}

/** Eight rows, or as few as two where those have eighty events between them. */
const rowsForRates = ({ response, rows }: Draft): number =>
  clamp(Math.ceil(80 / mean(gather(response.y[0], rows))), 2, 8)

/**
 * Where most variables are sparse, a tree can peel off only a few rows at a time. It then needs leaves of one row, and
 * few enough variables at a node that the dense ones do not scatter each rare value first.
 */
function forestSizes(draft: Draft, count: number): Pick<Sizes, 'minNode' | 'mtry'> {
  if (draft.response.classes.length > 0)
    return { minNode: 1 + rowsForUnequalWeights(draft), mtry: Math.round(0.75 * Math.sqrt(count)) }
  if (!definitionOf(draft).squaresErrors)
    return {
      minNode: rowsForRates(draft) + rowsForUnequalWeights(draft),
      mtry: Math.max(Math.min(2, count), Math.ceil(count / 3)),
    }
  const dense = count - sparseCount(draft)
  return 2 * dense < count
    ? { minNode: 1, mtry: Math.floor(Math.max(Math.sqrt(count), dense / 2)) }
    : { minNode: 2, mtry: Math.ceil(count / 2) }
}

/** From this many rows and events, boosting chooses its depth and rounds on a held-out tenth, and not in folds. */
const MANY_ROWS = 10_000
const MANY_EVENTS = 2000

export function sizesOf(draft: Draft, given: GivenOptions): Sizes {
  const { options, rows, variables } = draft
  const minNode = usualMinNode(draft)
  const maxDepth = options.sizes === 'guide' ? Math.min(30, 10 + Math.floor(rows.length / 1000)) : 30
  const plentiful = options.ensemble === 'boosting' && rows.length >= MANY_ROWS && effectiveEvents(draft) >= MANY_EVENTS
  const sizes = {
    minNode,
    maxDepth,
    rows: rows.length,
    plentiful,
    ...definitionOf(draft).leafSizes?.(draft, minNode, given),
  }
  if (options.ensemble === 'boosting') return { ...sizes, minNode: plentiful ? 20 : 1 }
  if (options.ensemble !== 'forest') return sizes
  const count = Math.max(1, variables.filter(({ splits }) => splits).length)
  return options.sizes === 'guide'
    ? { ...sizes, minNode: Math.max(5, minNode), mtry: Math.ceil(count / 3) }
    : { ...sizes, ...forestSizes(draft, count), maxDepth: 50 }
}
