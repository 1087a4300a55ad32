/** Small files of numbers: priors and misclassification costs. */
import { InputError, quote } from '../../shared/errors.js'
import { parseDecimal } from '../../shared/values.js'
import { readText } from '../data/io/text.js'

export async function readMatrix(path: string): Promise<number[][]> {
  const rows = (await readText(path)).split('\n').map((line, k) =>
    line
      .split(/[\s,;]+/)
      .filter(Boolean)
      .map((field, c) => {
        const value = parseDecimal(field)
        if (value >= 0) return value
        throw new InputError(
          `${path}, line ${k + 1}, column ${c + 1}: ${quote(field)} is not a number of 0 or more; list only numbers, with the classes in sorted order`,
        )
      }),
  )
  return rows.filter((row) => row.length > 0)
}
