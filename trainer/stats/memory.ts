/** Columns live in shared memory, so that threads read them without a copy. Most web pages have none. */
const Memory = globalThis.SharedArrayBuffer ?? ArrayBuffer

export const sharedFloats = (length: number): Float64Array => new Float64Array(new Memory(8 * length))
export const sharedInts = (length: number): Int32Array => new Int32Array(new Memory(4 * length))
export const sharedBytes = (length: number): Uint8Array => new Uint8Array(new Memory(length))

export function inSharedMemory(values: Float64Array): Float64Array {
  if (values.buffer instanceof Memory) return values
  const copy = sharedFloats(values.length)
  copy.set(values)
  return copy
}

/** Each code replaced by its entry in a table. */
export function recode(codes: Int32Array, table: Int32Array, result = sharedInts(codes.length)): Int32Array {
  for (let i = 0; i < codes.length; i++) result[i] = table[codes[i]]
  return result
}
