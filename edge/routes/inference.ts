/** /v2: the Open Inference Protocol. Each input is a tensor holding one column, and so is each output. */
import { type Context, Hono } from 'hono'
import { InputError, quote } from '../../shared/errors.js'
import type { Prediction, PredictOptions, Row } from '../../shared/prediction.js'
import { RELEASE } from '../../shared/release.js'
import { tabulator } from '../../shared/tabular.js'
import { checkRequest, isObject, parseObject, readBody, scalarOptions } from '../body.js'
import type { Env } from '../config.js'
import { predictWithin } from '../served.js'
import type { Service } from '../service.js'
import type { Resolved } from '../store/catalog.js'

const DATATYPE = /^(BOOL|U?INT(8|16|32|64)|FP(16|32|64)|BYTES)$/
const MODEL_PATHS = ['/models/:name', '/models/:name/versions/:version']

function fail(message: string): never {
  throw new InputError(message, 'invalid_request')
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
  if (shape[0] !== values.length || shape.slice(1).some((size) => size !== 1)) {
    fail(
      `input ${quote(name)} has ${values.length} values, so its shape must be [${values.length}] or [${values.length}, 1]`,
    )
  }
  return [name, values]
}

function readRows(inputs: unknown, mostRows: number): Row[] {
  if (!Array.isArray(inputs) || inputs.length === 0) fail('inputs must be a list with one tensor per column')
  const columns = inputs.map(readTensor)
  if (new Set(columns.map(([name]) => name)).size < columns.length) fail('two inputs share a name')
  const odd = columns.find(([, values]) => values.length !== columns[0][1].length)
  if (odd)
    fail(`input ${quote(odd[0])} has ${odd[1].length} rows, but ${quote(columns[0][0])} has ${columns[0][1].length}`)
  return columns[0][1]
    .slice(0, mostRows + 1)
    .map((_, r) => Object.fromEntries(columns.map(([name, values]) => [name, values[r]])))
}

function outputTensors(
  example: Prediction,
  predictions: Prediction[],
  options: PredictOptions,
): { name: string; datatype: string; data: unknown[] }[] {
  const { header, cellsOf } = tabulator(example, options)
  const shown = cellsOf(example)
  const rows = predictions.map(cellsOf)
  return header.map((name, column) => {
    const isText = typeof shown[column] === 'string' || name === 'warnings' || name === 'path'
    return {
      name,
      datatype: isText ? 'BYTES' : name === 'node' ? 'INT64' : 'FP64',
      data: rows.map((cells) => cells[column] ?? (isText ? '' : null)),
    }
  })
}

export function inferenceRoutes(service: Service): Hono<Env> {
  const open = (c: Context<Env>, right: 'read' | 'predict'): Promise<Resolved> => {
    const { name, version } = c.req.param()
    return service.open(c, right, version === undefined ? name : `${name}@${version}`)
  }
  return new Hono<Env>()
    .get('/', (c) => c.json({ name: 'guide-trees', version: RELEASE, extensions: [] }))
    .get('/health/live', (c) => c.json({ live: true }))
    .get('/health/ready', (c) => c.json({ ready: true }))
    .on(
      'GET',
      MODEL_PATHS.map((path) => `${path}/ready`),
      async (c) => c.json({ name: (await open(c, 'read')).name, ready: true }),
    )
    .on('GET', MODEL_PATHS, async (c) => {
      const { name, served } = await open(c, 'read')
      return c.json({
        name,
        versions: (await service.catalog.versions(c.env?.MODELS, name)).map(({ version }) => version),
        platform: 'guide_trees',
        inputs: served.signature.inputs.map((input) => ({
          name: input.name,
          datatype: input.kind === 'numeric' ? 'FP64' : 'BYTES',
          shape: [-1],
        })),
        outputs: outputTensors(served.example, [], {}).map((tensor) => ({
          name: tensor.name,
          datatype: tensor.datatype,
          shape: [-1],
        })),
      })
    })
    .on(
      'POST',
      MODEL_PATHS.map((path) => `${path}/infer`),
      async (c) => {
        const { name, version, served } = await open(c, 'predict')
        const { limits } = service
        const { id, inputs, outputs, parameters } = parseObject(await readBody(c, limits.bodyBytes), '{"inputs":[...]}')
        if (id !== undefined && typeof id !== 'string') fail('id must be text')
        if (outputs !== undefined && !(Array.isArray(outputs) && outputs.every(isObject)))
          fail('outputs must be a list of objects with a name')
        const request = checkRequest({
          ...scalarOptions(isObject(parameters) ? parameters : {}),
          rows: readRows(inputs, limits.rows),
        })
        const predictions = predictWithin(limits, served, request)
        const all = outputTensors(predictions[0] ?? served.example, predictions, request)
        const wanted = [...new Set(outputs?.map((output) => output.name))].map(
          (asked) => all.find((tensor) => tensor.name === asked) ?? fail(`there is no output ${quote(asked)}`),
        )
        const tensors = (wanted.length > 0 ? wanted : all).map((tensor) => ({ ...tensor, shape: [predictions.length] }))
        return c.json({ model_name: name, model_version: version, id, outputs: tensors })
      },
    )
}
