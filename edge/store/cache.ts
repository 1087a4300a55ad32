/** A least-recently-used cache whose entries have sizes. The newest entry always stays, whatever its size. */
export class Cache<T> {
  private readonly entries = new Map<string, { value: T; size: number }>()
  private used = 0

  constructor(
    private readonly capacity: number,
    private readonly onEvict?: (key: string) => void,
  ) {}

  get(key: string): T | undefined {
    const entry = this.entries.get(key)
    if (!entry) return undefined
    this.entries.delete(key)
    this.entries.set(key, entry)
    return entry.value
  }

  set(key: string, value: T, size = 1): void {
    this.used += size - (this.entries.get(key)?.size ?? 0)
    this.entries.delete(key)
    for (const [oldest, entry] of this.entries) {
      if (this.used <= this.capacity) break
      this.entries.delete(oldest)
      this.used -= entry.size
      this.onEvict?.(oldest)
    }
    this.entries.set(key, { value, size })
  }
}
