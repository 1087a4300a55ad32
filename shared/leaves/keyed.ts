/**
 * Returns a maker of objects with the given keys. Copying a template is fast, and makes even `__proto__` an own
 * property that plain assignment then reaches.
 */
export function keyedBy<T>(keys: string[]): (values: ArrayLike<T>) => Record<string, T> {
  const template: Record<string, unknown> = Object.fromEntries(keys.map((key) => [key, null]))
  return (values) => {
    const result = { ...template }
    for (let k = 0; k < keys.length; k++) result[keys[k]] = values[k]
    return result as Record<string, T>
  }
}
