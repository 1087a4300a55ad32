/** JSON whose long integers, such as identifiers, are not rounded to a neighbour. */

/** Sixteen digits that begin a number, and so not the many that follow a decimal point. */
const LONG_INTEGER = /(?:^|[\s:,[])-?\d{16}/

/** Where the string that opens at `start` ends. A pattern for this would overflow the stack on long strings. */
function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let escapes = 0
    while (text[at - escapes - 1] === '\\') escapes++
    if (escapes % 2 === 0) return at + 1
  }
  return -1
}

/**
 * `JSON.parse`, except that an integer which a double cannot tell from its neighbours is given as its text.
 *
 * @example
 * parseJsonExactly('[1, 9007199254740993]') // [1, '9007199254740993']
 */
export function parseJsonExactly(text: string): unknown {
  // Parsing the text as it stands gives errors their true positions, and lets the scan below assume valid JSON.
  const rounded: unknown = JSON.parse(text)
  if (!LONG_INTEGER.test(text)) return rounded
  const tokens = /"|-?\d[\d.eE+-]*/g
  let quoted = ''
  let copied = 0
  for (let token = tokens.exec(text); token; token = tokens.exec(text)) {
    if (token[0] === '"') tokens.lastIndex = endOfString(text, token.index)
    else if (/^-?\d{16,}$/.test(token[0]) && !Number.isSafeInteger(Number(token[0]))) {
      quoted += `${text.slice(copied, token.index)}"${token[0]}"`
      copied = tokens.lastIndex
    }
  }
  return copied === 0 ? rounded : JSON.parse(quoted + text.slice(copied))
}
