import { compile } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { holdsTrainingValues } from '../../shared/model.js'
import { inEachEngine } from '../support/engines.js'
import { FROZEN } from '../support/frozen.js'
import { differences, onThresholds } from '../support/sql.js'

const MODELS = FROZEN.map((own) => ({ ...own, model: JSON.parse(own.text) })).filter(
  ({ model }) => !holdsTrainingValues(model),
)

function refusalOf(model, rows, asked) {
  try {
    loadModel(model).predictMany(rows, asked)
  } catch (error) {
    return error.message
  }
}

inEachEngine((engine, { usual, slow }) => {
  test.for(MODELS)('gives the answers of the frozen $name', usual, async ({ model, rows }) => {
    expect(await differences(engine, model, [...rows, ...onThresholds(model, rows), {}])).toEqual([])
  })

  test.for(MODELS)('answers or refuses options as the frozen $name does', slow, async ({ model, rows }) => {
    const times = [90, 0, 30, 450, 1e4]
    for (const asked of [{ times, level: 0.8 }, { times, after: 25 }, { after: 0 }, { after: 1e3 }]) {
      const refusal = refusalOf(model, rows, asked)
      const options = { to: 'sql', dialect: engine.dialect, table: 't', ...asked }
      if (refusal) await expect(compile(model, options)).rejects.toThrow(refusal)
      else expect(await differences(engine, model, rows, asked)).toEqual([])
    }
  })
})
