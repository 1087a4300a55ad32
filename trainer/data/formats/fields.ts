/**
 * Splits a line as GUIDE does: runs of spaces and tabs separate, as does each comma if `commas` is set, and single or
 * double quotes enclose a value. Returns undefined if a quote is left open.
 */
export function splitFields(line: string, commas: boolean): string[] | undefined {
  const fields: string[] = []
  const comma = commas ? 44 : -1
  let expecting = true
  for (let at = 0; at < line.length; ) {
    const code = line.charCodeAt(at)
    if (code <= 32) at++
    else if (code === comma) {
      if (expecting) fields.push('')
      expecting = true
      at++
    } else if (code === 34 || code === 39) {
      const mark = line[at]
      let end = line.indexOf(mark, at + 1)
      // R escapes a quote with a backslash, and spreadsheets double it.
      while (end >= 0 && (line[end + 1] === mark || (line[end - 1] === '\\' && /[^\s,]/.test(line[end + 1] ?? '')))) {
        end = line.indexOf(mark, end + (line[end + 1] === mark && line[end - 1] !== '\\' ? 2 : 1))
      }
      if (end < 0) return undefined
      fields.push(
        line
          .slice(at + 1, end)
          .replaceAll(`\\${mark}`, mark)
          .replaceAll(mark + mark, mark),
      )
      at = end + 1
      expecting = false
    } else {
      const start = at
      while (++at < line.length && line.charCodeAt(at) > 32 && line.charCodeAt(at) !== comma);
      fields.push(line.slice(start, at))
      expecting = false
    }
  }
  if (expecting && fields.length > 0) fields.push('')
  return fields
}
