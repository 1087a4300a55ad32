/** Regular pieces of CSV as columns, by way of the kernels. */
import { type Exports, newInstance } from '../../stats/kernels.js'
import { countLines } from '../io/text.js'
import type { Block, BlockColumn } from '../records.js'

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
