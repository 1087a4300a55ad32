/** The report for a terminal. */

import type { Model } from '../../shared/model.js'
import { describeLast } from '../../shared/wording.js'
import { layOut, plural, printable } from '../format.js'
import { type ViewNode, viewTree } from '../tree/view/nodes.js'
import { boostingSections } from './sections/boosting.js'
import { dataSection } from './sections/data.js'
import { balanceSection, coefficientSection, effectSection } from './sections/estimates.js'
import { fitSection, heldOutSections } from './sections/fit.js'
import { importanceSections } from './sections/importance.js'
import { findingSection, summarySection } from './sections/opening.js'
import { pruningSection } from './sections/pruning.js'
import { type Origin, reproduceSection } from './sections/reproduce.js'
import { missingNotes } from './sections/rules.js'
import { nodePhrases, sizeOf, titleOf } from './wording.js'

function treeLines(model: Model, node: ViewNode, lead: string, indent: string): string[] {
  const facts = [
    ...(node.summary ? [plural(node.summary.rows, 'row')] : []),
    ...(node.children.length === 0 ? nodePhrases(model, node) : []),
  ]
  const line = `${lead}[${node.id}] ${node.path.length > 0 ? describeLast(model, node.path, 12) : 'all'}${facts.length > 0 ? `: ${facts.join(', ')}` : ''}`
  return [
    printable(line),
    ...node.children.flatMap((child, k) =>
      treeLines(model, child, indent + (k === 0 ? '├─ ' : '└─ '), indent + (k === 0 ? '│  ' : '   ')),
    ),
  ]
}

export function textReport(model: Model, origin?: Origin): string {
  const { training } = model
  const tree = model.ensemble
    ? []
    : [
        [
          'Tree',
          ...treeLines(model, viewTree(model), '  ', '  '),
          ...missingNotes(model).map((note) => `  ${printable(note)}`),
        ].join('\n'),
      ]
  const boosted = boostingSections(model, false)
  const after = training && [
    findingSection(training),
    ...heldOutSections(model, training),
    ...boosted,
    pruningSection(model, training, 3),
    coefficientSection(model, training),
    effectSection(model, training),
    balanceSection(training),
    fitSection(model, training),
    ...(training.importance ? importanceSections(training.importance) : []),
    dataSection(training, 70),
    reproduceSection(model, training, origin),
  ]
  const parts = [
    `${printable(titleOf(model))}\n  ${sizeOf(model)}`,
    ...(training ? [layOut(summarySection(model, training))] : []),
    ...tree,
  ]
  return `${[...parts, ...(after ?? boosted).filter((section) => section !== undefined).map(layOut)].join('\n\n')}\n`
}
