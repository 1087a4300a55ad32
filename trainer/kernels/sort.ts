/** A stable sort of numbers, each with a tag. Dealing them into equal slices of their range leaves little to compare. */
import { List } from './list'

const MOST_SLICES = 2048
const FEW = 20
const starts = changetype<List<i32>>(memory.data(4 * (MOST_SLICES + 2)))

function insertionSort(keys: List<f64>, tags: List<i32>, n: i32): void {
  for (let i = 1; i < n; i++) {
    const key = keys[i]
    if (keys[i - 1] <= key) continue
    const tag = tags[i]
    let at = i
    for (; at > 0 && keys[at - 1] > key; at--) {
      keys[at] = keys[at - 1]
      tags[at] = tags[at - 1]
    }
    keys[at] = key
    tags[at] = tag
  }
}

/** A whole number that rises with the key, about as its logarithm does. */
function ordinal(key: f64): u64 {
  const bits = reinterpret<i64>(key + 0)
  return bits ^ ((bits >> 63) | i64.MIN_VALUE)
}

/** Slices are equal in value if `perUnit` is positive, and otherwise in ordinals. */
function sliceOf(key: f64, low: f64, perUnit: f64, shift: u64): i32 {
  return perUnit > 0 ? (((key - low) * perUnit) as i32) : (((ordinal(key) - ordinal(low)) >> shift) as i32)
}

/**
 * Levels of the recursion slice by value and by ordinal in turn, so that no distribution of the keys can make it deep.
 */
function sortSlices(
  keys: List<f64>,
  tags: List<i32>,
  n: i32,
  spareKeys: List<f64>,
  spareTags: List<i32>,
  byValue: bool,
): void {
  let low = keys[0]
  let high = low
  let falls = 0
  for (let i = 1; i < n; i++) {
    const key = keys[i]
    falls |= i32(key < high)
    if (key < low) low = key
    if (key > high) high = key
  }
  if (!falls) return
  const slices = min(MOST_SLICES, 1 << (32 - clz(n)))
  const scale = (slices - 1) / (high - low)
  const perUnit = byValue && isFinite(scale) ? scale : 0
  const shift = max(0, 64 - (clz(ordinal(high) - ordinal(low)) as i32) - ctz(slices)) as u64
  starts.clear(slices + 1)
  for (let i = 0; i < n; i++) starts.add(sliceOf(keys[i], low, perUnit, shift) + 1, 1)
  let largest = 0
  for (let slice = 1, total = 0; slice <= slices; slice++) {
    largest = max(largest, starts[slice])
    total += starts[slice]
    starts[slice] = total
  }
  for (let i = 0; i < n; i++) {
    const slice = sliceOf(keys[i], low, perUnit, shift)
    const at = starts[slice]
    starts[slice] = at + 1
    spareKeys[at] = keys[i]
    spareTags[at] = tags[i]
  }
  keys.copy(spareKeys, n)
  tags.copy(spareTags, n)
  // A slice is crowded if a key shares it with one that is far ahead.
  for (let from = 0; largest > FEW && from + FEW < n; from++) {
    const slice = sliceOf(keys[from], low, perUnit, shift)
    let to = from + FEW
    if (sliceOf(keys[to], low, perUnit, shift) !== slice) continue
    while (to < n && sliceOf(keys[to], low, perUnit, shift) === slice) to++
    sortSlices(keys.from(from), tags.from(from), to - from, spareKeys, spareTags, !byValue)
    from = to - 1
  }
  insertionSort(keys, tags, n)
}

/** Missing keys go last. Returns how many are not missing. */
export function sort(keys: List<f64>, tags: List<i32>, n: i32, spareKeys: List<f64>, spareTags: List<i32>): i32 {
  let present = 0
  for (let i = 0; i < n; i++) {
    const key = keys[i]
    if (isNaN(key)) spareTags[i - present] = tags[i]
    else {
      keys[present] = key
      tags[present++] = tags[i]
    }
  }
  for (let i = present; i < n; i++) {
    keys[i] = NaN
    tags[i] = spareTags[i - present]
  }
  if (present <= FEW) insertionSort(keys, tags, present)
  else sortSlices(keys, tags, present, spareKeys, spareTags, true)
  return present
}

/** The k-th smallest of n values (Hoare's selection). Reorders them. */
export function kthSmallest(values: List<f64>, n: i32, k: i32): f64 {
  let low = 0
  let high = n - 1
  while (low < high) {
    const pivot = values[k]
    let i = low
    let j = high
    while (i <= j) {
      while (values[i] < pivot) i++
      while (values[j] > pivot) j--
      if (i > j) break
      const held = values[i]
      values[i++] = values[j]
      values[j--] = held
    }
    if (j < k) low = i
    if (k < i) high = j
  }
  return values[k]
}
