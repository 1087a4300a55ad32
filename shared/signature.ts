/** What a model's clients rely on, and whether another model would break them. */
import type { Signature } from './api.js'
import { quote } from './errors.js'
import { familyOf } from './families/index.js'
import { type Model, optionalInputs } from './model.js'
import type { Prediction } from './prediction.js'

/** `example` is any one prediction. */
export function signatureOf(model: Model, example: Prediction): Signature {
  const family = familyOf(model)
  const optional = optionalInputs(model)
  const outputs: Signature['outputs'] = {
    fields: Object.keys({ ...Object.values(example.arms ?? {})[0], ...example }).filter((name) => name !== 'warnings'),
    takes: family.takes,
    ...family.outputs(model),
    ...(example.arms && { arms: Object.keys(example.arms) }),
  }
  const inputs = model.inputs.map((input, v) => (optional.includes(v) ? { ...input, optional: true as const } : input))
  return { family: model.family, target: model.target, inputs, outputs }
}

/** Each way in which a client of `old` would fail, or silently get something else, from `next`. */
export function breakingChanges(old: Signature, next: Signature): string[] {
  const listed = (items: unknown[] = []): string => items.map(quote).sort().join(', ') || 'none'
  const whole = (['family', 'target'] as const)
    .filter((key) => old[key] !== next[key])
    .map((key) => `the ${key} changes from ${quote(old[key])} to ${quote(next[key])}`)
  const outputs = (['classes', 'quantiles', 'responses', 'arms', 'causes'] as const)
    .filter((key) => old.family === next.family && listed(old.outputs[key]) !== listed(next.outputs[key]))
    .map((key) => `the ${key} change from ${listed(old.outputs[key])} to ${listed(next.outputs[key])}`)
  const [was, is] = [old, next].map(({ outputs }) => outputs.causes?.[0])
  if (outputs.length === 0 && was !== is && old.family === next.family)
    outputs.push(`the event of interest changes from ${quote(was)} to ${quote(is)}`)
  const inputs = next.inputs.flatMap(({ name, kind, optional }) => {
    const before = old.inputs.find((input) => input.name === name)
    if (!before) return optional ? [] : [`the input ${quote(name)} is new`]
    return before.kind === kind ? [] : [`the input ${quote(name)} changes from ${before.kind} to ${kind}`]
  })
  return [...whole, ...outputs, ...inputs]
}
