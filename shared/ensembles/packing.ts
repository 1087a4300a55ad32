/**
 * A tree's codes as text, in the variable-length base64 of source maps. Each character is a symbol to gzip, so this
 * packs to about two thirds of what base64 of a typed array does.
 */
import type { Tree } from '../model.js'

export const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'
const VALUES = new Uint8Array(128)
for (let value = 0; value < 64; value++) VALUES[DIGITS.charCodeAt(value)] = value

export function nodeCount(tree: Tree | ArrayLike<number>): number {
  if (typeof tree !== 'string') return tree.length
  let count = 0
  for (let i = 0; i < tree.length; i++) count += 1 - (VALUES[tree.charCodeAt(i)] >> 5)
  return count
}

export const leafTotal = (trees: (Tree | ArrayLike<number>)[]): number =>
  trees.reduce((total, tree) => total + (nodeCount(tree) + 1) / 2, 0)

/** Gives a function that reads a tree's codes. Each result is overwritten by the next. */
export function unpacker(): (tree: Tree | ArrayLike<number>) => ArrayLike<number> {
  let codes = new Int32Array(0)
  return (tree) => {
    if (typeof tree !== 'string') return tree
    if (codes.length < tree.length) codes = new Int32Array(2 * tree.length)
    return codes.subarray(0, unpackInto(tree, codes))
  }
}

function unpackInto(tree: string, codes: Int32Array): number {
  let count = 0
  for (let i = 0, value = 0, shift = 0; i < tree.length; i++) {
    const digit = VALUES[tree.charCodeAt(i)]
    // All ones while the number goes on. Masks stand in for a branch that could not be predicted.
    const more = -(digit >> 5)
    value |= (digit & 31) << shift
    codes[count] = (value >>> 1) ^ -(value & 1)
    count += 1 + more
    shift = (shift + 5) & more
    value &= more
  }
  return count
}
