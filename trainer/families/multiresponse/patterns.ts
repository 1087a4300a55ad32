/** Labels each row by its pattern of signs, numbering only the patterns that occur. Returns how many do. */
export function labelPatterns(rows: Int32Array, signs: Uint8Array[], labels: Int32Array): number {
  let count = 1
  for (let i = 0; i < rows.length; i++) labels[rows[i]] = 0
  for (const own of signs) {
    const slots = new Int32Array(2 * count).fill(-1)
    count = 0
    for (let i = 0; i < rows.length; i++) {
      const key = 2 * labels[rows[i]] + own[i]
      if (slots[key] < 0) slots[key] = count++
      labels[rows[i]] = slots[key]
    }
  }
  return count
}
