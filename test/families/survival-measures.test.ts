/** Measures of survival curves: against R, and against the cohort that a sample came from. */
import { describe, expect, test } from 'vitest'
import { DEFINITIONS } from '../../trainer/families/index.js'
import { subjectsOf } from '../../trainer/families/measures.js'
import { timesToAsk } from '../../trainer/families/survival/forecasts.js'
import { scheduleOf, spanOf } from '../../trainer/families/survival/schedule.js'
import { addForecasts } from '../../trainer/fit/validation/curves.js'
import { average, simulate } from '../support/simulate.js'

const { measure, diagnose } = DEFINITIONS.survival
const [PLAIN, COMPETING] = [{}, { causes: ['1', '2'] }]

/** `curves(row, t)` gives the incidence of the first cause, and of any other. */
function casesOf(model, rows, curves, schedule) {
  const cases = rows.map((row) => {
    const curve = (read) => timesToAsk(schedule).map((time) => ({ time, probability: read(curves(row, time)) }))
    const survival = curve(([own, other = 0]) => 1 - own - other)
    return {
      predicted: { prediction: Math.exp(row.x / 4), survival, incidence: { 1: curve(([own]) => own) } },
      observed: model.causes ? [+(row.code === 1), +(row.code === 2)] : [+(row.code > 0)],
      times: [row.time],
      entry: row.entry,
      weight: row.weight,
      group: row.group,
    }
  })
  addForecasts(cases, model, schedule)
  return cases
}

const scoresOf = ({ brier, auc, integratedBrier, nullIntegratedBrier }) => [
  ...[...brier, ...auc].map(({ score }) => score),
  integratedBrier,
  nullIntegratedBrier,
]
const near = (values, digits = 7) => values.map((value) => expect.closeTo(value, digits))

describe('agreement with R', () => {
  // i <- 1:150; x <- (i * 7) %% 5; w <- 1 + i %% 3
  // tied <- 1 + (i * i + 3 * i) %% 17 %/% (1 + x %/% 2); apart <- tied + (i * 37) %% 151 / 151
  // code <- c(1, 0, 2, 1, 1, 0, 2)[1 + (i + i %/% 11) %% 7]
  // entry <- ifelse(i %% 2 == 0, 0, (i %% 4) * (tied - 1) %/% 4)
  // risk <- function(t) outer(x, t, function(x, t) (0.4 + x / 10) * (1 - exp(-t * (1 + (x + t %/% 4) %% 5) / 20)))
  // grid <- (1:20 - 0.5) * 9 / 20
  const TIED = Array.from({ length: 150 }, (_, k) => {
    const i = k + 1
    const x = (i * 7) % 5
    const time = 1 + Math.floor(((i * i + 3 * i) % 17) / (1 + Math.floor(x / 2)))
    return { i, x, time, code: [1, 0, 2, 1, 1, 0, 2][(i + Math.floor(i / 11)) % 7] }
  })
  const APART = TIED.map((row) => ({ ...row, time: row.time + ((row.i * 37) % 151) / 151 }))
  const LATE = TIED.map((row) => ({
    ...row,
    entry: row.i % 2 === 0 ? 0 : (row.i % 4) * Math.floor((row.time - 1) / 4),
  }))
  const WEIGHTED = LATE.map((row) => ({ ...row, weight: 1 + (row.i % 3) }))
  const risk = ({ x }, t) => [(0.4 + x / 10) * (1 - Math.exp((-t * (1 + ((x + Math.floor(t / 4)) % 5))) / 20))]
  const cases = (model, rows) => casesOf(model, rows, risk, scheduleOf({ from: 0, to: 9 }, [2, 5, 9]))

  // With status <- code, or +(code > 0) for one cause:
  // riskRegression::Score(list(risk(t)), Hist(time, status) ~ 1, d, times = t, cause = 1), for t <- c(2, 5, 9), and
  // its mean Brier scores for t <- grid; then coef(coxph(Surv(time, status == 1) ~ I(x / 4)))
  test.each([
    [
      'tied times',
      PLAIN,
      TIED,
      [0.19866939, 0.32984028, 0.32034703, 0.65992535, 0.47194943, 0.59044267, 0.23806907, 0.18756663, 1.56992419],
    ],
    [
      'tied times and two causes',
      COMPETING,
      TIED,
      [0.13124086, 0.2526885, 0.25605704, 0.62094262, 0.42954646, 0.53018344, 0.1831925, 0.169752, 1.26466305],
    ],
    [
      'distinct times',
      PLAIN,
      APART,
      [0.1198742, 0.30085273, 0.32316154, 0.65711612, 0.52354514, 0.59260919, 0.22024902, 0.17602831, 1.64698529],
    ],
    [
      'distinct times and two causes',
      COMPETING,
      APART,
      [0.08534514, 0.22793526, 0.25731679, 0.62852811, 0.47143758, 0.53324582, 0.17247202, 0.15567417, 1.46813811],
    ],
  ])('Brier scores, AUC and the slope, with %s', (_, model, rows, expected) => {
    const result = measure(model, cases(model, rows))
    expect([...scoresOf(result), result.calibrationSlope]).toEqual(near(expected))
  })

  // fg <- finegray(Surv(time, factor(code)) ~ ., d, etype = "1"), or Surv(entry, time, factor(code)) with id = i
  // concordance(Surv(fgstart, fgstop, fgstatus) ~ area, fg, weights = fgwt, reverse = TRUE), for area <- rowSums(risk(grid))
  test("concordance with competing risks is that of Fine and Gray's risk sets", () => {
    expect([TIED, LATE].map((rows) => measure(COMPETING, cases(COMPETING, rows)).concordance)).toEqual(
      near([0.51324609, 0.478644]),
    )
  })

  test('with weights and delayed entry, so do the slope and the Aalen-Johansen estimates', () => {
    const own = cases(COMPETING, WEIGHTED)
    const { calibrationSlope, nullIntegratedBrier } = measure(COMPETING, own)
    // coef(coxph(Surv(entry, time, code == 1) ~ I(x / 4), weights = w))
    expect(calibrationSlope).toBeCloseTo(1.04365705, 7)
    // summary(survfit(Surv(entry, time, factor(code)) ~ x, weights = w, id = i), times = 2)$pstate[, 2]
    expect(diagnose(COMPETING, own)[0].series[0].points.map(([, y]) => y)).toEqual(
      near([0.15614618, 0.18150879, 0.14237123, 0.19294991, 0.30655586], 4),
    )
    // mean(p * (1 - p)), for p from the same with ~ 1 and times = grid
    expect(nullIntegratedBrier).toBeCloseTo(0.1847925, 7)
  })
})

describe.each([
  ['one cause', PLAIN],
  ['two causes', COMPETING],
])('a cohort with %s', (_, model) => {
  const OTHER = 0.1
  const rateOf = (x) => 0.15 * Math.exp(x)
  const truth = ({ x }, t) => {
    const failed = 1 - Math.exp(-t * (rateOf(x) + OTHER))
    return model.causes ? [rateOf(x), OTHER].map((rate) => (failed * rate) / (rateOf(x) + OTHER)) : [failed]
  }
  const cohort = simulate(30_000, 1, (r, group) => {
    const x = r.normal()
    const [own, other] = [r.exponential() / rateOf(x), r.exponential() / OTHER]
    const entry = Math.max(0, 7 * r.uniform() - 1)
    return { x, time: Math.min(own, other), code: own < other ? 1 : 2, entry, end: entry + 8 * r.exponential(), group }
  })
  const sample = cohort
    .filter(({ time, entry }) => entry < time)
    .map((row) => (row.end < row.time ? { ...row, time: row.end, code: 0 } : row))
  const happened = ({ time, code }, t) => time <= t && (code === 1 || !model.causes)
  const measured = (rows, from = 0) => measure(model, casesOf(model, rows, truth, scheduleOf({ from, to: 6 }, [3, 6])))
  const farthest = (a, b) => Math.max(...scoresOf(a).map((score, k) => Math.abs(score - scoresOf(b)[k])))
  const fromStart = (rows) => rows.map((row) => ({ ...row, entry: undefined }))

  test('a truncated and censored sample recovers its scores, which ignoring entry does not', () => {
    const whole = measured(fromStart(cohort))
    const plain = average(cohort.map((row) => (happened(row, 3) - truth(row, 3)[0]) ** 2))
    expect(whole.brier[0].score).toBeCloseTo(plain, 9)
    expect(farthest(measured(sample), whole)).toBeLessThan(0.01)
    expect(farthest(measured(fromStart(sample)), whole)).toBeGreaterThan(0.03)
  })

  test("the true model lies on the diagonal of the truncated sample's calibration plot", () => {
    const [plot] = diagnose(model, casesOf(model, sample, truth, scheduleOf({ from: 0, to: 6 }, [3, 6])))
    const gaps = plot.series.flatMap(({ points }) => points.map(([x, y]) => Math.abs(x - y)))
    expect([gaps.length, Math.max(...gaps) < 0.04]).toEqual([12, true])
  })

  test('if no one enters early, the scores are of those who were left when enough had', () => {
    const lone = { x: -3, entry: 0, time: 0.5, code: 1 }
    const late = [lone, ...sample.filter(({ entry }) => entry > 1)]
    const { from } = spanOf(subjectsOf(casesOf(model, late, truth, scheduleOf({ from: 0, to: 0 }, []))))
    expect(from).toBe(late.map(({ entry }) => entry).sort((a, b) => a - b)[30])
    // The hazards are constant, so the risk over a stretch of time depends only on its length.
    const left = cohort.filter(({ time }) => time > from)
    const plain = average(left.map((row) => (happened(row, 6) - truth(row, 6 - from)[0]) ** 2))
    expect(Math.abs(measured(late, from).brier[1].score - plain)).toBeLessThan(0.015)
  })

  test("a subject's rows of (start, stop] are judged by the first, as if it were the only one", () => {
    const some = sample.slice(0, 500)
    const split = (change) =>
      some.flatMap((row) => {
        const middle = (row.entry + row.time) / 2
        return [
          { ...row, entry: middle, x: row.x + change * row.code },
          { ...row, time: middle, code: 0 },
        ]
      })
    const [whole, same] = [measured(some), measured(split(0))]
    expect([same.concordance, same.calibrationSlope]).toEqual(near([whole.concordance, whole.calibrationSlope]))
    // Later rows that give the outcome away do not improve the scores.
    expect(scoresOf(measured(split(3)))).toEqual(near(scoresOf(whole)))
  })
})
