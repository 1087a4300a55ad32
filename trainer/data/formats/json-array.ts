/** Cuts the text of a JSON array between its elements, so that it can be parsed a piece at a time. */

/**
 * Yields texts that are arrays themselves. All but the first open with an extra 0, which stands for the elements
 * before, so that every comma is parsed. `check` is told how much text is waiting for its element to end.
 */
export async function* cutArray(
  pieces: AsyncIterable<string>,
  check: (length: number) => void,
): AsyncGenerator<string> {
  let waiting = ''
  let depth = 0
  let closed = false
  let quoted = false
  let escaped = false
  for await (const piece of pieces) {
    let cut = -1
    for (let at = 0; at < piece.length && !closed; at++) {
      const char = piece[at]
      if (escaped) escaped = false
      else if (char === '"') quoted = !quoted
      else if (quoted) escaped = char === '\\'
      else if (char === '[' || char === '{') depth++
      else if (char === ']' || char === '}') closed = --depth === 0
      else if (char === ',' && depth === 1) cut = at
    }
    if (cut < 0) {
      waiting += piece
      check(waiting.length)
    } else {
      yield `${waiting}${piece.slice(0, cut)}]`
      waiting = `[0${piece.slice(cut)}`
    }
  }
  yield waiting
}
