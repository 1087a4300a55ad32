/** Regular pieces of CSV as columns, by way of the kernels. */

import { Buffer } from '../../host/index.js'
import { indices } from '../../stats/order.js'
import { type Exports, newInstance } from '../../stats/wasm.js'
import { countLines } from '../io/text.js'
import type { Batch, Block, BlockColumn } from '../records.js'
import { parse } from './quoting.js'

/** Undefined if a line has other than `width` cells, is blank, or has a quote inside a cell. The text ends at a line end. */
export type BlockParser = (text: string, width: number) => Pick<Block, 'rowCount' | 'columns'> | undefined

/** A block lies in the parser's own memory, and holds until the next is parsed. */
export function blockParser(delimiter: string): BlockParser {
  let kernels: Exports | undefined
  return (text, width) => {
    const rowCount = countLines(text)
    if (!/^[,;|\t]$/.test(delimiter) || rowCount * width > text.length || rowCount === 0) return undefined
    kernels ??= newInstance().exports
    const address = kernels.reserveBlock(3 * text.length, width, rowCount)
    if (address === 0) return undefined
    const { buffer } = kernels.memory
    const [bytesAt, valuesAt, placesAt, textsAt, spansAt, countsAt] = new Uint32Array(buffer, address, 6)
    const bytes = Buffer.from(buffer, bytesAt, 3 * text.length)
    bytes.write(text)
    const textCount = kernels.parseBlock(delimiter.charCodeAt(0), width, rowCount)
    if (textCount < 0) return undefined

    const spans = new Int32Array(buffer, spansAt, 4 * (textCount + 1))
    const counts = new Int32Array(buffer, countsAt, 4 * width)
    const columns = Array.from(
      { length: width },
      (_, c): BlockColumn => ({
        values: new Float64Array(buffer, valuesAt + 8 * c * rowCount, rowCount),
        places: new Uint8Array(buffer, placesAt + c * rowCount, rowCount),
        pointers: new Int32Array(buffer, textsAt + 4 * c * rowCount, rowCount),
        texts: [],
        textCells: counts[4 * c],
        point: counts[4 * c + 1],
        either: counts[4 * c + 2],
      }),
    )
    for (let t = 1; t <= textCount; t++)
      columns[spans[4 * t + 2]].texts.push(bytes.toString('utf8', spans[4 * t], spans[4 * t + 1]))
    return { rowCount, columns }
  }
}

/** A table that is read whole, from a file of this many bytes if that is known. */
export interface Whole {
  bytes?: number
}

/** Each block costs a little for every column, so those of a wide table are made long enough to repay it. */
const FEWEST_LINES = 32

/** Cuts the top from the first piece, so that the rest of it can be a block. */
export async function* forBlocks(pieces: AsyncIterable<string>, topLines: number): AsyncGenerator<string> {
  let [held, first] = ['', true]
  let heldLines = 0
  for await (const piece of pieces) {
    let start = 0
    for (let k = 0; first && k < topLines && start < piece.length; k++)
      start = piece.indexOf('\n', start) + 1 || piece.length
    if (first) yield piece.slice(0, start)
    first = false
    held += piece.slice(start)
    heldLines += countLines(piece.slice(start))
    if (heldLines < FEWEST_LINES) continue
    yield held
    held = ''
    heldLines = 0
  }
  if (held) yield held
}

/** A class, since V8 keeps the getters of an object literal, and with them the text, until its next full collection. */
export class BlockBatch implements Batch {
  readonly block: Block
  private parsed: Batch | undefined

  constructor(
    private readonly text: string,
    private readonly delimiter: string,
    { rowCount, columns }: Pick<Block, 'rowCount' | 'columns'>,
    firstLine: number,
    { bytes }: Whole,
  ) {
    this.block = { rowCount, columns, firstLine, expectedRows: bytes && (rowCount * bytes) / text.length }
  }

  private get plain(): Batch {
    const { rowCount, firstLine } = this.block
    this.parsed ??= { rows: parse(this.text, this.delimiter).data, lines: Array.from(indices(rowCount, firstLine)) }
    return this.parsed
  }

  get rows(): Batch['rows'] {
    return this.plain.rows
  }

  get lines(): number[] {
    return this.plain.lines
  }
}
