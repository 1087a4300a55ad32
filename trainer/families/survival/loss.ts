/** Cox's partial likelihood for ensembles, with a score for each cause in each period of follow-up. */
import type { Baseline } from '../../../shared/leaves/hazards.js'
import { boundedExp } from '../../../shared/leaves/line.js'
import { countUpTo } from '../../../shared/leaves/sorted.js'
import type { Training } from '../../../shared/training.js'
import type { Problem } from '../../problem/problem.js'
import { poissonDeviance } from '../../stats/losses.js'
import { gather, mean, sum } from '../../stats/order.js'
import { sortRows } from '../../stats/ranks.js'
import { ranked } from '../../tree/variable.js'
import type { Columns, Loss } from '../loss.js'
import { RiskSets } from './baseline.js'
import { hazardsOutcome } from './outcome.js'
import { anyCause, periodsOf, withEvents } from './periods.js'
import { proportionality } from './proportionality.js'

type Ranks = ReturnType<typeof ranked>

/** The times at which one period ends and the next begins. */
function cutsOf(problem: Problem, ranks: Ranks): number[] {
  const { hazardPeriods: periods = 1 } = problem.options
  if (periods === 1) return []
  const { times, events } = new RiskSets(anyCause(problem), ranks, problem.rows)
  const periodOf = periodsOf(events, periods)
  return times.filter((_, k) => periodOf[k + 1] > periodOf[k])
}

/** One score's events in one sample. Only ratios of risks matter: their level is that at which expected and observed agree. */
class Part {
  readonly sets: RiskSets
  readonly events: Float64Array
  private readonly failing: Int32Array
  private readonly weight: Float64Array
  private readonly exposure: Float64Array
  private readonly flatDenominators: number

  constructor(
    problem: Problem,
    ranks: Ranks,
    private readonly rows: Int32Array,
    private readonly risks: Float64Array,
    someEvents: boolean,
  ) {
    this.sets = new RiskSets(problem, ranks, rows, someEvents)
    this.events = problem.response.y[0]
    this.weight = problem.response.weight
    this.failing = rows.filter((row) => this.events[row] === 1)
    this.exposure = new Float64Array(problem.rowCount)
    this.flatDenominators = this.sets.logDenominators()
  }

  get isEmpty(): boolean {
    return this.failing.length === 0
  }

  private risksOf(scores: Float64Array | undefined): Float64Array {
    const { rows, risks } = this
    for (let i = 0; i < rows.length; i++) risks[rows[i]] = scores ? boundedExp(scores[rows[i]]) : 1
    return risks
  }

  /** The exposures last until the next call. */
  fit(scores?: Float64Array): { jumps: Float64Array; exposure: Float64Array; level: number } {
    const { rows, weight, sets } = this
    const risks = this.risksOf(scores)
    const hazard = sets.hazard(risks)
    const exposure = sets.exposure(hazard, this.exposure)
    let expected = 0
    for (let i = 0; i < rows.length; i++) expected += weight[rows[i]] * exposure[rows[i]] * risks[rows[i]]
    return { jumps: hazard.jumps, exposure, level: sum(sets.events) / expected }
  }

  differentiate(drawn: Int32Array, scores: Float64Array, gradients: Float64Array, curvatures: Float64Array): void {
    const { weight, events, risks, isEmpty } = this
    const { exposure, level } = this.fit(scores)
    for (let i = 0; i < drawn.length; i++) {
      const row = drawn[i]
      curvatures[row] = weight[row] * exposure[row] * risks[row] * level
      gradients[row] = isEmpty ? 0 : weight[row] * events[row] - curvatures[row]
    }
  }

  /** Twice the partial log likelihood that the scores gain over equal risks. */
  gain(scores: Float64Array): number {
    if (this.isEmpty) return 0
    const { failing, weight } = this
    const risks = this.risksOf(scores)
    let total = this.flatDenominators - this.sets.logDenominators(risks)
    for (let i = 0; i < failing.length; i++) total += weight[failing[i]] * Math.log(risks[failing[i]])
    return 2 * total
  }

  /** The Poisson deviance of equal risks. */
  flatDeviance(): number {
    const { exposure, level } = this.fit()
    return this.rows.reduce(
      (total, row) => total + this.weight[row] * poissonDeviance(this.events[row], exposure[row] * level),
      0,
    )
  }
}

/** One cause's baseline from those of its periods, each multiplied by its own factor. */
function joined(parts: Part[], jumps: Float64Array[], factors: number[]): Baseline {
  const own = parts.map((part, k) => part.sets.baseline(jumps[k].map((jump) => jump * factors[k])))
  const filled = own.filter((_, k) => !parts[k].isEmpty)
  const result: Baseline = { times: [], cumulativeHazard: [], lastFollowUp: own[0].lastFollowUp }
  for (const { times, cumulativeHazard } of filled.length > 0 ? filled : own.slice(0, 1)) {
    const before = result.cumulativeHazard.at(-1) ?? 0
    result.times = result.times.concat(times)
    result.cumulativeHazard = result.cumulativeHazard.concat(cumulativeHazard.map((hazard) => before + hazard))
  }
  return result
}

const RISK_GROUPS = 4

/** The test of proportional hazards for the cause in which they are most in doubt, with rows grouped by their risk. */
function testProportions(causes: Problem[], ranks: Ranks, rows: Int32Array, scores: Columns): Partial<Training> {
  const tests = causes.map((problem, c) => {
    const sets = new RiskSets(problem, ranks, rows, causes.length > 1)
    const risks = scores[c].map(boundedExp)
    const order = sortRows(rows, risks)
    const groups = Array.from({ length: RISK_GROUPS }, (_, k) =>
      order.subarray((k * order.length) / RISK_GROUPS, ((k + 1) * order.length) / RISK_GROUPS),
    )
    const hazard = sets.hazard(risks)
    const exposure = sets.whileAtRisk(hazard)
    const expected = rows.reduce((total, row) => total + problem.response.weight[row] * risks[row] * exposure[row], 0)
    const level = sum(sets.events) / expected
    const fitted = groups.map((own) => ({ rows: own, risks: gather(risks, own).map((risk) => risk * level) }))
    return proportionality(fitted, sets, hazard, problem)
  })
  const pOf = (own: Partial<Training>): number => own.proportionality?.p ?? 1
  return tests.reduce((best, own) => (pOf(own) < pOf(best) ? own : best))
}

export function hazardLoss(problem: Problem): Loss {
  const { response, rowCount } = problem
  const ranks = ranked(response.time)
  const cuts = cutsOf(problem, ranks)
  const count = cuts.length + 1
  // An event at a cut belongs to the period that ends there.
  const periodOf = response.time.map((time) => countUpTo(cuts, time) - Number(cuts.includes(time)))
  const causes = response.y.map((events) => withEvents(problem, events))
  const outputs = response.y.flatMap((events) =>
    Array.from({ length: count }, (_, period) =>
      withEvents(
        problem,
        events.map((own, row) => own * Number(periodOf[row] === period)),
      ),
    ),
  )
  const risks = new Float64Array(rowCount)
  return {
    outputs: outputs.length,
    logarithmic: true,
    weight: response.weighted ? response.weight : undefined,
    ...(count === 1 && { assess: (rows, scores) => testProportions(causes, ranks, rows, scores) }),
    on(rows) {
      const parts = outputs.map((own) => new Part(own, ranks, rows, risks, outputs.length > 1))
      let flatDeviance: number | undefined
      return {
        start: () => parts.map(() => 0),
        differentiate(drawn, scores, gradients, curvatures) {
          for (const [k, part] of parts.entries()) part.differentiate(drawn, scores[k], gradients[k], curvatures[k])
        },
        // It starts from the same deviance whatever the periods, so that models with and without them can be compared.
        total(scores) {
          flatDeviance ??= sum(causes.map((own) => new Part(own, ranks, rows, risks, causes.length > 1).flatDeviance()))
          return flatDeviance - sum(parts.map((part, k) => part.gain(scores[k])))
        },
        // All scores are shifted alike, so that a forest's trees can share leaves. The baselines take up the rest.
        settle(scores) {
          const fits = parts.map((part, k) => part.fit(scores[k]))
          const shift = mean(fits.slice(0, count).map(({ level }) => Math.log(level)))
          const [baseline, ...competing] = causes.map((_, c) => {
            const own = fits.slice(c * count, (c + 1) * count)
            const factors = own.map(({ level }) => Math.exp(Math.log(level) - shift))
            return joined(
              parts.slice(c * count, (c + 1) * count),
              own.map(({ jumps }) => jumps),
              factors,
            )
          })
          const more = { ...(competing.length > 0 && { competing }), ...(count > 1 && { periods: cuts }) }
          return {
            outcome: { ...hazardsOutcome(baseline, problem), ...more, leaves: [] },
            shift: parts.map(() => shift),
          }
        },
        rates: () =>
          parts.map((part) => {
            const { exposure, level } = part.fit()
            return { events: part.events, expected: exposure.map((own) => own * level) }
          }),
      }
    },
  }
}
