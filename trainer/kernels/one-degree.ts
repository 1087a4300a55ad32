/**
 * This file compiles as both TypeScript and AssemblyScript; its annotations keep AssemblyScript from dividing as
 * integers.
 */

/**
 * Converts a χ² with any degrees of freedom to one with a single degree. Wilson and Hilferty's cube overshoots far in
 * the tail, which would favour variables with many groups, so there Fisher's square root takes over, as in GUIDE.
 */
export function toOneDegree(statistic: number, df: number): number {
  if (df < 1 || !(statistic > 0)) return 0
  if (df === 1) return statistic
  const root: number = 7 / 9 + Math.sqrt(df) * (Math.cbrt(statistic / df) - 1 + 2 / (9 * df))
  const cube: number = root > 0 ? root * root * root : 0
  if (statistic < df + 10 * Math.sqrt(2 * df)) return cube
  const z = Math.sqrt(2 * statistic) - Math.sqrt(2 * df - 1) + 1
  const square = (z * z) / 2
  return cube < statistic ? (square + cube) / 2 : square
}

/** Cochran's Q on that scale, from the sums of r²/v, re/v and e²/v over some groups. Single precision lets equals tie. */
export function cochran(squares: number, pooled: number, precision: number, groupCount: number): number {
  const statistic = squares - (pooled * pooled) / precision
  return statistic > 1e-11 ? Math.fround(toOneDegree(statistic, groupCount - 1)) : 0
}
