/** Packs trees as text, with the commonest splits and leaves first so that their codes are the shortest. */
import { DIGITS } from '../../../shared/ensembles/packing.js'
import type { Leaf, Splits } from '../../../shared/model.js'

/** The entries that are used, commonest first, and the new place of each. */
function byUse(counts: Int32Array): { order: number[]; places: Int32Array } {
  const order = [...counts.keys()].filter((k) => counts[k] > 0).sort((a, b) => counts[b] - counts[a])
  const places = new Int32Array(counts.length)
  order.forEach((k, place) => {
    places[k] = place
  })
  return { order, places }
}

export function packTrees(
  trees: ArrayLike<number>[],
  splits: Splits,
  leaves: Leaf[],
  leafWeights: number[] | undefined,
): { splits: Splits; leaves: Leaf[]; leafWeights?: number[]; trees: string[] } {
  const [splitUses, leafUses] = [new Int32Array(splits.cut.length), new Int32Array(leaves.length)]
  for (const tree of trees) {
    for (let i = 0; i < tree.length; i++) {
      if (tree[i] < 0) leafUses[~tree[i]]++
      else splitUses[tree[i]]++
    }
  }
  const [bySplit, byLeaf] = [byUse(splitUses), byUse(leafUses)]
  const pick = <T>(list: T[]): T[] => bySplit.order.map((k) => list[k])
  const bytes = new Uint8Array(7 * trees.reduce((most, tree) => Math.max(most, tree.length), 0))
  function pack(tree: ArrayLike<number>): string {
    let length = 0
    for (let i = 0; i < tree.length; i++) {
      let value = tree[i] < 0 ? 2 * byLeaf.places[~tree[i]] + 1 : 2 * bySplit.places[tree[i]]
      for (; value > 31; value >>>= 5) bytes[length++] = DIGITS.charCodeAt(32 | (value & 31))
      bytes[length++] = DIGITS.charCodeAt(value)
    }
    return new TextDecoder().decode(bytes.subarray(0, length))
  }
  return {
    splits: { variable: pick(splits.variable), cut: pick(splits.cut), missingLeft: pick(splits.missingLeft) },
    leaves: byLeaf.order.map((k) => leaves[k]),
    ...(leafWeights && { leafWeights: byLeaf.order.map((k) => leafWeights[k]) }),
    trees: trees.map(pack),
  }
}
