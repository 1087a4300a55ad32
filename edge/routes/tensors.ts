/** The Open Inference Protocol's tensors. Each holds one column. */
import type { PredictRequest, Signature } from '../../shared/api.js'
import { InputError, quote } from '../../shared/errors.js'
import { parseJsonExactly } from '../../shared/json.js'
import type { Prediction, Row } from '../../shared/prediction.js'
import { tabulator } from '../../shared/tabular.js'
import { isObject } from '../body.js'

const DATATYPE = /^(BOOL|U?INT(8|16|32|64)|FP(16|32|64)|BYTES)$/

export function fail(message: string): never {
  throw new InputError(message, 'invalid_request')
}

/** MLServer's content types. Most say only how to hold the values, and two that the values are encoded. */
const DECODERS: Record<string, ((text: string) => unknown) | undefined> = {
  np: undefined,
  pd: undefined,
  str: undefined,
  datetime: undefined,
  pd_json: parseJsonExactly,
  base64: (text) =>
    new TextDecoder('utf-8', { fatal: true }).decode(Uint8Array.from(atob(text), (char) => char.charCodeAt(0))),
}

/** The values as their `parameters` say they are written. */
export function decoded(values: unknown[], parameters: unknown, owner: string): unknown[] {
  const type = isObject(parameters) ? (parameters.content_type ?? 'np') : 'np'
  if (typeof type !== 'string' || !Object.hasOwn(DECODERS, type))
    fail(`${owner} has the content type ${quote(type)}; use one of ${Object.keys(DECODERS).join(', ')}`)
  const decode = DECODERS[type]
  try {
    return decode ? values.map((value) => (typeof value === 'string' ? decode(value) : value)) : values
  } catch {
    return fail(`${owner} has a value that is not ${type}; correct it, or change its content type`)
  }
}

function readTensor(tensor: unknown): [name: string, values: unknown[]] {
  if (
    !isObject(tensor) ||
    typeof tensor.name !== 'string' ||
    !Array.isArray(tensor.data) ||
    !Array.isArray(tensor.shape)
  ) {
    fail('each input needs a name, a shape, a datatype and data')
  }
  const { name, shape, datatype } = tensor
  if (typeof datatype !== 'string' || !DATATYPE.test(datatype))
    fail(`input ${quote(name)} has datatype ${quote(datatype)}; use FP64 for numbers and BYTES for text`)
  const values = tensor.data.flat()
  if (shape.length === 2 && Number(shape[1]) > 1)
    fail(
      `input ${quote(name)} is a 2-D tensor, whose columns have no names; send one tensor for each column, named after it`,
    )
  if (shape[0] !== values.length || shape.slice(1).some((size) => size !== 1)) {
    fail(
      `input ${quote(name)} has ${values.length} values, so its shape must be [${values.length}] or [${values.length}, 1]`,
    )
  }
  return [name, decoded(values, tensor.parameters, `input ${quote(name)}`)]
}

export function readRows(inputs: unknown, mostRows: number, { inputs: wanted }: Signature): Row[] {
  if (!Array.isArray(inputs) || inputs.length === 0) fail('inputs must be a list with one tensor per column')
  const columns = inputs.map(readTensor)
  if (new Set(columns.map(([name]) => name)).size < columns.length) fail('two inputs share a name')
  if (wanted.length > 0 && !wanted.some((input) => columns.some(([name]) => name === input.name)))
    fail(
      `no input is one that the model reads; name a tensor after each of ${wanted
        .slice(0, 12)
        .map(({ name }) => quote(name))
        .join(', ')}`,
    )
  const odd = columns.find(([, values]) => values.length !== columns[0][1].length)
  if (odd)
    fail(`input ${quote(odd[0])} has ${odd[1].length} rows, but ${quote(columns[0][0])} has ${columns[0][1].length}`)
  return columns[0][1]
    .slice(0, mostRows + 1)
    .map((_, r) => Object.fromEntries(columns.map(([name, values]) => [name, values[r]])))
}

export function outputTensors(
  example: Prediction,
  predictions: Prediction[],
  options: Omit<PredictRequest, 'rows'>,
): { name: string; datatype: string; data: unknown[] }[] {
  const { header, cellsOf } = tabulator(example, options)
  const shown = cellsOf(example)
  const rows = predictions.map(cellsOf)
  return header.map((name, column) => {
    const isText = typeof shown[column] === 'string' || ['warnings', 'path', 'error'].includes(name)
    return {
      name,
      datatype: isText ? 'BYTES' : name === 'node' ? 'INT64' : 'FP64',
      data: rows.map((cells) => cells[column] ?? (isText ? '' : null)),
    }
  })
}
