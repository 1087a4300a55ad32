/** The Web Worker that does all the work, so that the page never waits. It keeps nothing that it cannot be sent again. */
import { expose } from 'comlink'
import { download } from './downloads.js'
import { predictRow, trainModel } from './models.js'
import { predictFile } from './predictions.js'
import { summarize } from './tables.js'

const engine = { summarize, trainModel, predictRow, predictFile, download }

export type Engine = typeof engine

expose(engine)
