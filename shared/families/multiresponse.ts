import * as z from 'zod/mini'
import type { LeafReader } from '../engine.js'
import { noInterval } from '../leaves/intervals.js'
import { keyedBy } from '../leaves/keyed.js'
import { distinct, names, numbers } from '../leaves/shapes.js'
import type { Common } from '../model.js'
import type { SavedFamily } from './definition.js'

export interface Responses {
  family: 'multiresponse'
  responses: string[]
  leaves: number[][]
}

export function reader({ responses, leaves: means }: Common & Responses): LeafReader {
  const byResponse = keyedBy<number>(responses)
  return (leaves, _, { level }) =>
    level ? noInterval('several responses have none') : { prediction: byResponse(means[leaves[0]]) }
}

export const definition: SavedFamily<Responses> = {
  schema: () => ({ responses: names(), leaves: z.array(numbers()) }),
  fits: ({ responses, leaves }) => distinct(responses) && leaves.every((means) => means.length === responses.length),
  reader,
  fields: ({ responses }) => ({ prediction: { kind: 'record', keys: responses } }),
  outputs: ({ responses }) => ({ responses }),
  takes: [],
  hasEnsembles: false,
}
