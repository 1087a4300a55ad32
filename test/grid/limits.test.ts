/** The confidence limits of every single tree that gives them, under weights and groups. All data is simulated. */
import { test } from 'vitest'
import { expectRare, expectRareThroughout, MOST_MISSED, runsOr } from './rates.js'
import { LIMITED, limitsMissed, SAMPLES } from './samples.js'

test("a probability's limits allow for groups", async () => {
  const column = LIMITED.find(({ family }) => family === 'classification')
  expectRare(await limitsMissed(column, SAMPLES['forty groups'], 25), MOST_MISSED, column.name)
})

test('95% limits cover the truth', { tags: 'slow', timeout: 0 }, async () => {
  const cells = []
  for (const column of LIMITED)
    for (const [design, sample] of Object.entries(SAMPLES))
      cells.push({ column: column.name, design, outcomes: await limitsMissed(column, sample, runsOr(12)) })
  expectRareThroughout(cells, MOST_MISSED, 'limits miss')
})
