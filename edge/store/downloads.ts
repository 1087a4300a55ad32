/**
 * Bounds the memory that reading models takes. A request cannot await another's promise, which would never settle if
 * that request were cancelled. So it waits on its own timer, and only for as long as the other should need.
 */
import { sleep } from './bucket.js'

/** The text that may be in flight at once, besides the largest model. */
const MOST_BYTES = 8 * 2 ** 20
const POLL_MS = 10

/** A read that has taken longer than this is presumed to have been cancelled. */
const deadline = (bytes: number): number => Date.now() + 1000 + bytes / 4000

interface Download<T> {
  key: string
  /** Nonzero once its body is being read. */
  bytes: number
  until: number
  finished?: { value: T }
}

/** Finds an object, and gives its size and a function that reads it. */
export type Opener<T> = () => Promise<{ size: number; read(): Promise<T> }>

export class Downloads<T> {
  private readonly active = new Set<Download<T>>()

  private current(): Download<T>[] {
    for (const download of this.active) if (download.until <= Date.now()) this.active.delete(download)
    return [...this.active]
  }

  /** Reads the object, unless another request is doing so or `cached` has it by then. */
  async get(key: string, cached: () => T | undefined, open: Opener<T>): Promise<T> {
    for (let other: Download<T> | undefined; ; await sleep(POLL_MS)) {
      if (other?.finished) return other.finished.value
      const known = cached()
      if (known) return known
      other = this.current().find((download) => download.key === key)
      if (!other) break
    }
    const own: Download<T> = { key, bytes: 0, until: deadline(0) }
    this.active.add(own)
    try {
      const { size, read } = await open()
      for (; ; await sleep(POLL_MS)) {
        const known = cached()
        if (known) return known
        own.until = deadline(size)
        this.active.add(own)
        const sizes = [size, ...this.current().map(({ bytes }) => bytes)]
        if (sizes.reduce((a, b) => a + b) - Math.max(...sizes) <= MOST_BYTES) break
      }
      own.bytes = size
      own.finished = { value: await read() }
      return own.finished.value
    } finally {
      this.active.delete(own)
    }
  }
}
