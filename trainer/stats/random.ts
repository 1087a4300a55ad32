/** Seeded random numbers. Each fold, tree and permutation has its own stream, so threads cannot change a result. */
export type Random = () => number

const STREAMS = {
  folds: 1,
  tree: 2,
  bootstrapSe: 3,
  handicap: 4,
  permutation: 5,
  calibration: 6,
  subsets: 7,
  test: 8,
}

/** Doty-Humphrey's small fast counter generator; uniform on [0, 1). */
export function seededRandom(seed: number, stream: keyof typeof STREAMS, index = 0): Random {
  let a = seed | 0
  let b = STREAMS[stream]
  let c = index | 0
  let counter = 1
  const next = (): number => {
    const result = (a + b + counter) | 0
    counter = (counter + 1) | 0
    a = b ^ (b >>> 9)
    b = (c + (c << 3)) | 0
    c = (((c << 21) | (c >>> 11)) + result) | 0
    return (result >>> 0) / 4294967296
  }
  for (let k = 0; k < 20; k++) next()
  return next
}

export function shuffled(items: Int32Array, random: Random): Int32Array {
  const result = items.slice()
  for (let i = result.length - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1))
    const held = result[i]
    result[i] = result[j]
    result[j] = held
  }
  return result
}

/** How often each of n rows is drawn in a sample with replacement. */
export function bootstrapCounts(n: number, random: Random): Int32Array {
  const copies = new Int32Array(n)
  for (let i = 0; i < n; i++) copies[Math.floor(random() * n)]++
  return copies
}

/** At most `most` rows, one from each of as many equal stretches. The golden-ratio offset avoids locking on to a cycle. */
export function thinned(rows: Int32Array, most: number): Int32Array {
  if (rows.length <= most) return rows
  const result = new Int32Array(most)
  for (let k = 0; k < most; k++) {
    const from = Math.floor((k * rows.length) / most)
    const to = Math.floor(((k + 1) * rows.length) / most)
    result[k] = rows[from + Math.floor(((k * 0.618033988749895) % 1) * (to - from))]
  }
  return result
}
