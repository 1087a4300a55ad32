/** `guide-trees`: reading data and training, in Node. */
export { InputError } from '../shared/errors.js'
export type { Model } from '../shared/model.js'
export type { Importance } from '../shared/training.js'
export { readTable } from './data/read.js'
export type { Table } from './data/table.js'
export { importance, type TrainOptions, train } from './fit/train.js'
export type { ReadOptions } from './options/reading.js'
