/**
 * A bump allocator: memory is reserved in order, and released all at once. Pages that are never touched cost nothing.
 */
import { List, Pairs } from './list'

let used: u64 = 0

export function release(): void {
  used = __heap_base
}

function take(bytes: u64): usize {
  const start = (used + 63) & ~63
  used = start + bytes
  return start as usize
}

export function list<T>(count: u64): List<T> {
  return changetype<List<T>>(take(count << alignof<T>()))
}

export function pairs(count: u64): Pairs {
  return changetype<Pairs>(take(count << 4))
}

/** Grows the memory to hold what was reserved. False if it passes the 4 GB that WebAssembly can address. */
export function commit(): bool {
  // A vector may be read a little past the end of a list.
  const pages = (used >> 16) + 2
  if (pages > 0xffff) return false
  return (pages as i32) <= memory.size() || memory.grow((pages as i32) - memory.size()) >= 0
}
