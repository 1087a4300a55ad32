/** A pointer to items in memory, indexed like a typed array. Nothing checks its bounds. */
@unmanaged
export class List<T> {
  @inline
  @operator('[]')
  get(index: i32): T {
    return load<T>(changetype<usize>(this) + ((index as usize) << alignof<T>()))
  }

  @inline
  @operator('[]=')
  set(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + ((index as usize) << alignof<T>()), value)
  }

  @inline
  add(index: i32, amount: T): void {
    const at = changetype<usize>(this) + ((index as usize) << alignof<T>())
    store<T>(at, load<T>(at) + amount)
  }

  @inline
  from(index: i32): List<T> {
    return changetype<List<T>>(changetype<usize>(this) + ((index as usize) << alignof<T>()))
  }

  @inline
  clear(count: i32): void {
    // A call to the runtime costs more than a few stores.
    if (count > 48) memory.fill(changetype<usize>(this), 0, (count as usize) << alignof<T>())
    else for (let i = 0; i < count; i++) this[i] = 0 as T
  }

  @inline
  copy(source: List<T>, count: i32): void {
    if (count > 16) memory.copy(changetype<usize>(this), changetype<usize>(source), (count as usize) << alignof<T>())
    else for (let i = 0; i < count; i++) this[i] = source[i]
  }
}

/** Two sums side by side, which one instruction adds to. */
@unmanaged
export class Pairs {
  @inline
  @operator('[]')
  get(index: i32): v128 {
    return v128.load(changetype<usize>(this) + ((index as usize) << 4))
  }

  @inline
  @operator('[]=')
  set(index: i32, value: v128): void {
    v128.store(changetype<usize>(this) + ((index as usize) << 4), value)
  }

  @inline
  add(index: i32, amount: v128): void {
    const at = changetype<usize>(this) + ((index as usize) << 4)
    v128.store(at, f64x2.add(v128.load(at), amount))
  }

  @inline
  addTwo(amount: v128, next: v128): void {
    const at = changetype<usize>(this)
    v128.store(at, f64x2.add(v128.load(at), amount))
    v128.store(at, f64x2.add(v128.load(at, 16), next), 16)
  }

  @inline
  first(index: i32): f64 {
    return load<f64>(changetype<usize>(this) + ((index as usize) << 4))
  }

  @inline
  second(index: i32): f64 {
    return load<f64>(changetype<usize>(this) + ((index as usize) << 4), 8)
  }

  @inline
  from(index: i32): Pairs {
    return changetype<Pairs>(changetype<usize>(this) + ((index as usize) << 4))
  }

  @inline
  clear(count: i32): void {
    if (count > 48) memory.fill(changetype<usize>(this), 0, (count as usize) << 4)
    else for (let i = 0; i < count; i++) this[i] = f64x2.splat(0)
  }
}
