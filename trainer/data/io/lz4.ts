/** The LZ4 frame format. Its blocks may refer to earlier blocks, which Parquet's block decoder cannot follow. */
import { bufferOf } from './bytes.js'

export function decompressLz4Frame(packed: Uint8Array, size: number): Uint8Array {
  const input = bufferOf(packed)
  const output = new Uint8Array(size)
  const damaged = (): Error => new Error('its LZ4 data are damaged')
  if (input.readUInt32LE(0) !== 0x184d2204) throw damaged()
  const flags = input[4]
  let at = 7 + (flags & 8 ? 8 : 0) + (flags & 1 ? 4 : 0)
  let written = 0
  const copy = (count: number): void => {
    if (written + count > size) throw damaged()
    output.set(input.subarray(at, at + count), written)
    at += count
    written += count
  }
  const lengthFrom = (nibble: number): number => {
    let length = nibble
    for (let more = nibble === 15; more; more = input[at++] === 255) length += input.readUInt8(at)
    return length
  }
  for (let header = input.readUInt32LE(at); header !== 0; header = input.readUInt32LE(at)) {
    at += 4
    const end = at + (header & 0x7fffffff)
    if (header >>> 31) copy(end - at)
    while (at < end) {
      const token = input.readUInt8(at++)
      copy(lengthFrom(token >> 4))
      if (at >= end) break
      const distance = input.readUInt16LE(at)
      at += 2
      const stop = written + lengthFrom(token & 15) + 4
      if (distance === 0 || distance > written || stop > size) throw damaged()
      for (; written < stop; written++) output[written] = output[written - distance]
    }
    at = end + (flags & 16 ? 4 : 0)
  }
  if (written !== size) throw damaged()
  return output
}
