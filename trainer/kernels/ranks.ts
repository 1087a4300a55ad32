/**
 * How the ranks of a numeric variable are divided, in trees, forests and boosting alike. This file compiles as both
 * TypeScript and AssemblyScript.
 */

/** A variable with no more values than this has a test group for each. */
export const MOST_OWN_GROUPS = 4

/** How many test groups a node's ranks are cut into. */
export function groupCountFor(rowCount: number, labelCount: number): number {
  return rowCount < 40 ? 3 : rowCount < 200 * labelCount ? 4 : 8
}

/** Tied values join the first group, the k-th counting from 1, whose end is at least twice their middle rank. */
export function groupEnd(rowCount: number, k: number, groupCount: number): number {
  return Math.floor((2 * rowCount * k) / groupCount)
}

/**
 * The share of the rows in the first k of `count` bins. Bins narrow towards both ends, so that the largest values of a
 * long tail stay apart.
 */
export function binEnd(k: number, count: number): number {
  return k < count ? (1 - Math.cos((Math.PI * k) / count)) / 2 : 1
}
