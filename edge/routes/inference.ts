/** /v2: the Open Inference Protocol. */
import { type Context, Hono } from 'hono'
import { quote } from '../../shared/errors.js'
import { RELEASE } from '../../shared/release.js'
import { answer, exampleOf } from '../answers.js'
import { checkRequest, isObject, OPTIONS, parseObject, queryNames, readBody, scalarOptions } from '../body.js'
import type { Env } from '../config.js'
import { ignoredOptions } from '../doubts.js'
import { segment } from '../envelope.js'
import type { Service } from '../service.js'
import type { Resolved } from '../store/catalog.js'
import { decoded, fail, outputTensors, readRows } from './tensors.js'

const MODEL_PATHS = ['/models/:name', '/models/:name/versions/:version']
/** What clients of the protocol send of their own accord. */
const PROTOCOL_PARAMETERS = /^(content_type|headers|binary_data_output|priority|timeout|(sequence|triton)_\w+)$/

export function inferenceRoutes(service: Service): Hono<Env> {
  const open = (c: Context<Env>, right: 'read' | 'predict'): Promise<Resolved> => {
    const [name, version] = [segment(c, 3), segment(c, 5)]
    return service.open(c, right, version === '' ? name : `${name}@${version}`)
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
        const text = await readBody(c, limits.bodyBytes)
        if (c.req.header('Inference-Header-Content-Length') && text.includes('"binary_data_size"'))
          fail(
            "binary tensors are not supported; send the data as JSON, as Triton's client does with binary_data=False",
          )
        const { id, inputs, outputs, parameters } = parseObject(text, '{"inputs":[...]}')
        decoded([], parameters, 'the request')
        if (id !== undefined && typeof id !== 'string') fail('id must be text')
        if (outputs !== undefined && !(Array.isArray(outputs) && outputs.every(isObject)))
          fail('outputs must be a list of objects with a name')
        const request = checkRequest({
          ...scalarOptions(isObject(parameters) ? parameters : {}),
          rows: readRows(inputs, limits.rows, served.signature),
        })
        const given = Object.keys(isObject(parameters) ? parameters : {})
        const doubts = {
          request: [
            ...ignoredOptions(
              given.filter((own) => !PROTOCOL_PARAMETERS.test(own)),
              OPTIONS,
              'parameters',
            ),
            ...ignoredOptions(queryNames(c), [], 'query'),
          ],
        }
        const predictions = answer(service, served, request, doubts, c.get('logEntry'))
        const all = outputTensors(exampleOf(predictions, served), predictions, request)
        const wanted = [...new Set(outputs?.map((output) => output.name))].map(
          (asked) => all.find((tensor) => tensor.name === asked) ?? fail(`there is no output ${quote(asked)}`),
        )
        const troubles = all.filter((tensor) => /^(warnings|error)$/.test(tensor.name) && tensor.data.some(Boolean))
        const tensors = (wanted.length > 0 ? [...new Set([...wanted, ...troubles])] : all).map((tensor) => ({
          ...tensor,
          shape: [predictions.length],
        }))
        return c.json({ model_name: name, model_version: version, id, outputs: tensors })
      },
    )
}
