/** A value as JavaScript source that is safe anywhere, inside a script element or a comment included. */
export function literal(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value).replace(
      /[<\u2028\u2029]|(?<=\*)\//g,
      (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
    )
  }
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '0' : String(value)
  // Only as a computed key does __proto__ make an ordinary property.
  const fields = Object.entries(value).map(
    ([key, field]) => `${key === '__proto__' ? `[${literal(key)}]` : literal(key)}: ${literal(field)}`,
  )
  return `{ ${fields.join(', ')} }`
}
