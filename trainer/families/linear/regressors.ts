/** Which regressors a leaf uses: the best single one, all of them, or a stepwise choice. */
import { InputError } from '../../../shared/errors.js'
import type { Options } from '../../options/training.js'
import type { Solution, Solver } from '../../stats/regression/solver.js'
import type { TermLayout } from './design-matrix.js'

const MOST_FOR_ALL_SUBSETS = 12

type Solve = (columns: number[]) => Solution | undefined

function cheapest(fits: (Solution | undefined)[]): Solution | undefined {
  return fits.reduce((best, fit) => (fit && (!best || fit.loss * (1 + 1e-10) < best.loss) ? fit : best), undefined)
}

function bestPolynomial(
  solve: Solve,
  solver: Solver,
  { required, numeric, dummies }: TermLayout,
  alpha: number,
): Solution | undefined {
  const fits = [...numeric, ...dummies.map((column) => [column])].map((powers) => solve([...required, ...powers]))
  let best = cheapest(fits) ?? solve(required)
  while (best && solver.logP && alpha < 1 && best.columns.some((column) => !required.includes(column))) {
    const lower = solve(best.columns.slice(0, -1))
    if (!lower || solver.logP(lower, best) < Math.log(alpha)) break
    best = lower
  }
  return best
}

function stepwise(solve: Solve, base: number[], pool: number[], n: number, options: Options): Solution | undefined {
  const most = options.maxRegressors ?? pool.length
  const fRatio = (smaller: Solution, larger: Solution): number =>
    (smaller.loss - larger.loss) / (larger.loss / (n - larger.columns.length))
  const chosen = (fit: Solution): number[] => fit.columns.filter((column) => !base.includes(column))
  let current = solve(base)
  for (
    let round = 0;
    current && round < 10 * pool.length && chosen(current).length < most && current.columns.length + 1 < n;
    round++
  ) {
    const { columns } = current
    const larger = cheapest(
      pool.filter((column) => !columns.includes(column)).map((column) => solve([...columns, column])),
    )
    if (!larger || larger.columns.length === columns.length || !(fRatio(current, larger) >= options.fEnter)) break
    current = larger
    while (options.stepwise !== 'forward') {
      const all: number[] = current.columns
      const smaller = cheapest(chosen(current).map((gone) => solve(all.filter((column) => column !== gone))))
      if (!smaller || fRatio(smaller, current) >= Math.min(options.fDelete, options.fEnter)) break
      current = smaller
    }
  }
  return current && solve(current.columns.toSorted((a, b) => a - b))
}

/** Mallows's criterion, with the F to enter as the price of each regressor. */
function allSubsets(solve: Solve, base: number[], pool: number[], n: number, options: Options): Solution | undefined {
  if (pool.length > MOST_FOR_ALL_SUBSETS) {
    throw new InputError(
      `--stepwise all-subsets takes at most ${MOST_FOR_ALL_SUBSETS} regressors, but there are ${pool.length}; use forward-backward`,
    )
  }
  const full = solve([...base, ...pool])
  if (!full || full.columns.length >= n) return stepwise(solve, base, pool, n, options)
  const price = (options.fEnter * full.loss) / (n - full.columns.length)
  let best: Solution | undefined
  for (let members = 0; members < 1 << pool.length; members++) {
    const subset = pool.filter((_, k) => members & (1 << k))
    const fit = subset.length > (options.maxRegressors ?? pool.length) ? undefined : solve([...base, ...subset])
    if (fit && (!best || fit.loss + price * fit.columns.length < best.loss + price * best.columns.length)) best = fit
  }
  return best
}

export function chooseRegressors(
  solver: Solver,
  layout: TermLayout,
  n: number,
  options: Options,
  start?: number[],
): Solution | undefined {
  const { required, numeric, dummies } = layout
  const solve: Solve = (columns) => solver.solve(columns, start)
  const search = options.stepwise === 'all-subsets' ? allSubsets : stepwise
  switch (options.nodeModel) {
    case 'polynomial':
      return bestPolynomial(solve, solver, layout, options.powerAlpha)
    case 'stepwise':
      return search(solve, required, [...numeric.flat(), ...dummies], n, options)
    case 'ancova': {
      const single = cheapest(numeric.map((powers) => solve([...required, ...powers])))
      return search(solve, single?.columns ?? required, dummies, n, options)
    }
    default:
      return solve([...required, ...numeric.flat(), ...dummies])
  }
}

/** The sets of columns that a split scan refits on each side, keeping the best. */
export function scanSets({ required, numeric, dummies }: TermLayout, { nodeModel }: Options): number[][] {
  const choices =
    nodeModel === 'polynomial'
      ? [...numeric, ...dummies.map((column) => [column])]
      : nodeModel === 'ancova'
        ? numeric.map((powers) => [...powers, ...dummies])
        : []
  return (choices.length > 0 ? choices : [[...numeric.flat(), ...dummies]]).map((columns) => [...required, ...columns])
}
