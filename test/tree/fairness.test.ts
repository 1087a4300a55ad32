// @module-tag slow
// With no signal, a variable that only predicts follow-up, exposure or weight is chosen no more often than the rest.
import { importance, train } from 'guide-trees'
import { expect, test } from 'vitest'
import { FAMILIES, optionsOf, respond } from '../support/responses.js'
import { simulate } from '../support/simulate.js'

const RUNS = 400

function nullTable(seed, response) {
  return simulate(300, seed, (r) => {
    const lead = r.uniform()
    const others = {
      flag: Number(r.uniform() < 0.85),
      level: r.pick('abcdef'),
      skewed: r.exponential(),
      even: r.uniform(),
    }
    return { lead, ...others, ...response(r, 0.05 + 2 * lead * lead) }
  })
}

async function expectLevelShares(name, options, response) {
  const shares = { lead: 0, flag: 0, level: 0, skewed: 0, even: 0 }
  for (let run = 0; run < RUNS; run++) {
    const model = await train(nullTable(run, response), {
      ...options,
      prune: 'none',
      maxDepth: 1,
    })
    const [{ variable, partner = variable }] = model.training.nodes
    shares[variable] += 0.5 / RUNS
    shares[partner] += 0.5 / RUNS
  }
  console.info(
    'root shares',
    name,
    Object.values(shares)
      .map((share) => share.toFixed(2))
      .join(' '),
  )
  // A fair share is 0.2, with a standard error of 0.02.
  const { lead, ...others } = shares
  for (const share of Object.values(others)) expect(Math.abs(share - 0.2)).toBeLessThan(0.08)
  expect(lead).toBeLessThan(0.27)
  // Like the log-rank test's simple form, the score test is conservative where groups differ in follow-up.
  expect(lead).toBeGreaterThan(options.time === 'time' ? 0.09 : 0.13)
}

test.each(['poisson', 'survival'])('%s: follow-up depends on a predictor', (family) =>
  expectLevelShares(family, optionsOf(family), (r, span) => respond(family, r, 0, span)),
)

test('overdispersed counts: exposure depends on a predictor', () =>
  expectLevelShares('overdispersed', optionsOf('poisson'), (r, span) => ({
    y: r.poisson(4 * span * r.exponential()),
    offset: Math.log(span),
  })))

test('Gs for survival: follow-up depends on a predictor', () =>
  expectLevelShares('Gs', { ...optionsOf('survival'), treatment: 'arm', subgroup: 'gs' }, (r, span) => ({
    arm: r.pick('ab'),
    ...respond('survival', r, 0, span),
  })))

test('longitudinal: dropping out depends on a predictor', () =>
  expectLevelShares('dropout', optionsOf('longitudinal'), (r, span) => ({
    ...respond('longitudinal', r, 0),
    ...(r.uniform() > span && { y2: null, time2: null }),
  })))

test.each(FAMILIES)('%s: weights depend on a predictor', (family) =>
  expectLevelShares(`weighted ${family}`, { ...optionsOf(family), weight: 'w' }, (r, w) => ({
    w,
    ...respond(family, r, family === 'classification' ? 0.3 : 0),
  })),
)

test.each(['poisson', 'survival'])('%s: a variable that predicts follow-up is not important', async (family) => {
  const { scores } = await importance(
    nullTable(1, (r, span) => respond(family, r, 0, span)),
    { ...optionsOf(family), permutations: 60 },
  )
  expect(scores.find(({ variable }) => variable === 'lead').important).toBe(false)
})

test('weights reach the tests: the signal of the heavy rows wins', async () => {
  const rows = simulate(1000, 1, (r, i) => {
    const [a, b, heavy] = [r.uniform(), r.uniform(), i % 5 === 0]
    return { a, b, w: heavy ? 100 : 1, y: (heavy ? a : b) > 0.5 ? 'yes' : 'no' }
  })
  const root = async (options) =>
    (await train(rows, { target: 'y', weight: 'w', maxDepth: 1, prune: 'none', ...options })).training.nodes[0].variable
  expect([
    await root({}),
    await root({ preset: 'guide' }),
    await root({ preset: 'guide', testWeights: 'use' }),
  ]).toEqual(['a', 'b', 'a'])
})
