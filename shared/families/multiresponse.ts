import * as z from 'zod/mini'
import type { LeafReader } from '../engine.js'
import { armReader, everyFit } from '../leaves/arms.js'
import { noInterval } from '../leaves/intervals.js'
import { keyedBy } from '../leaves/keyed.js'
import { distinct, index, isNumbers, names, numbers } from '../leaves/shapes.js'
import type { Common } from '../model.js'
import type { SavedFamily } from './definition.js'

export interface Responses {
  family: 'multiresponse'
  responses: string[]
  treatment?: number
  leaves: (number[] | number[][])[]
}

export function reader(model: Common & Responses): LeafReader {
  const byResponse = keyedBy<number>(model.responses)
  return armReader<number[]>(model, (means, { level }) =>
    level ? noInterval('several responses have none') : { prediction: byResponse(means) },
  )
}

export const definition: SavedFamily<Responses> = {
  schema: () => ({
    responses: names(),
    treatment: z.optional(index()),
    leaves: z.array(z.union([numbers(), z.array(numbers())])),
  }),
  fits: (model) =>
    distinct(model.responses) &&
    everyFit<number[]>(model, (means) => isNumbers(means) && means.length === model.responses.length),
  reader,
  fields: ({ responses }) => ({ prediction: { kind: 'record', keys: responses } }),
  outputs: ({ responses }) => ({ responses }),
  takes: [],
  hasEnsembles: false,
  needsFormat2: ({ treatment }) => treatment !== undefined,
}
