/** The columns of `predict`, each as an expression. */
import { familyOf } from '../../../shared/families/index.js'
import type { Equation, Model } from '../../../shared/model.js'
import type { Prediction } from '../../../shared/prediction.js'
import { predictorFor } from '../../../shared/predictor.js'
import { tabulator } from '../../../shared/tabular.js'
import { armsOf } from '../../tree/view/nodes.js'
import { asText, firstOf, noNumber } from './expressions.js'
import { fieldsOf } from './families.js'
import { type Asked, byKey } from './fields.js'
import { lineWriter } from './lines.js'
import type { Query } from './query.js'
import { ensembleScores, leafScores, type Reached, reachLeaf } from './scores.js'
import { joinWarnings, readVariables } from './variables.js'

const treatmentOf = (model: Model): number | undefined => ('treatment' in model ? model.treatment : undefined)

/** Whether the leaf and the arm settle a row's whole prediction. */
function hasConstantLeaves(model: Model): boolean {
  const readsRow = ({ terms, incomplete }: Partial<Equation>): boolean =>
    !!incomplete || !!terms?.some(({ variable }) => variable !== treatmentOf(model))
  return (
    !model.ensemble &&
    !('offset' in model && model.offset !== undefined) &&
    !(model.leaves as Partial<Equation>[]).flat().some(readsRow)
  )
}

/** The library's answer in each leaf, for a row that has this arm and no other value. It throws if it has none. */
function leafAnswers(model: Model, { leaves }: Reached, asked: Asked, arm: number): Prediction[] {
  const read = familyOf(model).reader(model)
  return leaves.map(({ node, own }) => {
    const values = new Float64Array(model.inputs.length + model.derived.length)
    values.fill(Number.NaN)[treatmentOf(model) ?? -1] = arm
    return read([node.place as number], values, asked, own)
  })
}

export function outputColumns(sql: Query, model: Model, asked: Asked): [name: string, expression: string][] {
  const blank = Object.fromEntries(model.inputs.map(({ name }) => [name, null]))
  const example = predictorFor(model).predict(blank, asked)
  const { header, cellsOf } = tabulator(example, asked)
  const variables = readVariables(sql, model)
  const reached = model.ensemble ? undefined : reachLeaf(sql, model, variables)
  const [arms, treatment = -1] = [armsOf(model), treatmentOf(model)]
  const literal = (cell: unknown): string =>
    typeof cell === 'string' ? sql.text(cell) : Number.isFinite(cell) ? sql.number(cell as number) : noNumber(sql)
  const textual = (cell: unknown): string => (cell === undefined ? asText(sql, 'NULL') : sql.text(String(cell)))

  /** Each of these gives the cells of a row under each arm, or the only cells where there is no treatment. */
  function constantCells(tree: Reached): string[][] {
    return (arms.length > 0 ? arms : ['']).map((_, arm) => {
      const cells = leafAnswers(model, tree, asked, arm).map(cellsOf)
      return header.map((name, c) => tree.byLeaf((_, __, k) => (name === 'warnings' ? textual : literal)(cells[k][c])))
    })
  }

  function computedCells(): string[][] {
    if (reached) leafAnswers(model, reached, asked, 0)
    const under = (arms.length > 0 ? arms : ['']).map((_, level) => {
      const lines = lineWriter(sql, variables, { variable: treatment, level })
      const scores = reached ? leafScores(sql, reached, lines) : ensembleScores(sql, model, variables, lines)
      return {
        score: scores[0],
        fields: fieldsOf(model, { ...asked, sql, scores, values: variables.values, lines, reached }),
      }
    })
    const compared = arms.length > 0 && {
      arms: byKey(
        arms,
        under.map(({ fields }) => fields),
      ),
      effects: byKey(
        arms.slice(1),
        under.slice(1).map(({ score }) => `${score} - ${under[0].score}`),
      ),
    }
    // These two are the same in every row, since there is one baseline.
    const isFixed = (name: string): boolean => name === 'extrapolated' || name === 'warnings'
    const fixed = cellsOf(example)
    return under.map(({ fields }) =>
      cellsOf({ ...fields, ...compared } as unknown as Prediction).map((cell, c) =>
        isFixed(header[c]) ? textual(fixed[c]) : (cell as string),
      ),
    )
  }

  const cells = reached && hasConstantLeaves(model) ? constantCells(reached) : computedCells()
  return header.map((name, c) => {
    if (name === 'node') return [name, `CAST(${reached?.node} AS BIGINT)`]
    if (name === 'warnings') {
      const cautions = cells[0][c] === textual(undefined) ? [] : [cells[0][c]]
      return [name, sql.define(name, joinWarnings(sql, [...variables.warnings, ...cautions]))]
    }
    if (arms.length === 0 || /^(effects\.|extrapolated$)/.test(name)) return [name, cells[0][c]]
    const named = (arm: number): string => sql.define(`${name} ${arms[arm]}`, cells[arm][c])
    if (name.startsWith('arms.')) return [name, named(0)]
    const cases = arms.map((_, arm): [string, string] => [variables.literal(treatment, arm), named(arm)])
    return [name, firstOf(cases, undefined, variables.values[treatment])]
  })
}
