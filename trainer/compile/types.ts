/** TypeScript declarations for one model's rows and results. */

import { INTERVAL, PROBABILITY_CURVE, type Shape } from '../../shared/families/definition.js'
import { familyOf } from '../../shared/families/index.js'
import { type Input, type Model, optionalInputs } from '../../shared/model.js'
import { isFlag } from '../../shared/notation/input.js'
import { predictorFor } from '../../shared/predictor.js'
import { literal } from './literal.js'

function inputType(input: Input): string {
  if (input.kind !== 'categorical')
    return input.kind === 'date'
      ? 'string | Date'
      : input.clock || input.percent || input.unit || input.decimal || input.bounds
        ? 'number | string'
        : isFlag(input)
          ? 'number | boolean'
          : 'number'
  const alternatives = input.levels.flatMap((level) => [
    literal(level),
    ...(/^(true|false)$/i.test(level)
      ? [level.toLowerCase()]
      : String(Number(level)) === level && Number.isFinite(Number(level))
        ? [level]
        : []),
  ])
  const codes = (input.aliases ?? []).flatMap(([text]) =>
    /^(true|false)$/.test(text) ? text : Number.isFinite(Number(text)) ? literal(Number(text)) : [],
  )
  // Known levels are offered by the editor, and others still compile, since they only warn.
  return [...alternatives, ...codes, '(string & {})'].join(' | ')
}

const record = (keys: string[], type: string): string =>
  `{ ${keys.map((key) => `${literal(key)}: ${type}`).join('; ')} }`

function typeOf(shape: Shape): string {
  switch (shape.kind) {
    case 'number':
      return shape.nullable ? 'number | null' : 'number'
    case 'choice':
      return shape.options.map(literal).join(' | ')
    case 'record':
      return shape.keys ? record(shape.keys, 'number') : 'Record<string, number | null>'
    case 'intervals':
      return record(shape.keys, typeOf(INTERVAL))
    case 'curves':
      return record(shape.keys, typeOf(PROBABILITY_CURVE))
    case 'curve':
      return `{ time: number; ${shape.value}: number;${shape.limits ? ' lower?: number; upper?: number;' : ''} extrapolated?: true }[]`
  }
}

const block = (name: string, fields: [string, string][]): string =>
  `export interface ${name} {\n${fields.map(([key, type]) => `  ${key}: ${type}\n`).join('')}}\n`

export function declarations(model: Model, arms: string[]): string {
  const optional = optionalInputs(model)
  const row = model.inputs.map((input, v): [string, string] => [
    literal(input.name) + (optional.includes(v) ? '?' : ''),
    `${inputType(input)} | null`,
  ])
  const unread = model.ignored.map((name): [string, string] => [`${literal(name)}?`, 'unknown'])
  const estimate = Object.entries(familyOf(model).fields(model)).map(([name, shape]): [string, string] => [
    name,
    typeOf(shape),
  ])
  const own: [string, string][] =
    arms.length === 0
      ? estimate
      : [
          ['prediction', `${estimate[0][1].replace(' | null', '')} | null`],
          ...estimate.slice(1).map(([key, type]): [string, string] => [key.replace(/\??$/, '?'), type]),
          ['arms', record(arms, 'ArmEstimate')],
          ...(predictorFor(model).predict({}).effects
            ? [['effects', record(arms.slice(1), 'number')] as [string, string]]
            : []),
        ]
  return [
    block('Row', [...row, ...unread]),
    block('Options', [
      ['times?', 'number[]'],
      ['quantiles?', 'number[]'],
      ['level?', 'number'],
      ['horizon?', 'number'],
      ['after?', 'number'],
      ['explain?', 'boolean'],
      ['strict?', 'boolean'],
    ]),
    ...(arms.length > 0 ? [block('ArmEstimate', estimate)] : []),
    block('Prediction', [
      ...own,
      ...(model.ensemble ? [] : [['node', 'number'] as [string, string]]),
      ['warnings?', 'string[]'],
      ['path?', 'string[]'],
      ['support?', '{ rows: number; events?: number }'],
      ['contributions?', '{ of?: string; baseline: number; variables: Record<string, number> }'],
    ]),
  ].join('\n')
}
