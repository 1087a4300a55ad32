import type { Model } from '../../shared/model.js'
import { toDot } from './diagram/dot.js'
import { spellForLatex, toLatex } from './diagram/latex.js'
import { toSvg } from './diagram/svg.js'
import { treeScene } from './diagram/tree.js'
import { htmlReport } from './html.js'
import { textReport } from './text.js'

/** Every way to show a model. */
export const renderers = {
  text: textReport,
  html: htmlReport,
  svg: (model: Model): string => toSvg(treeScene(model)),
  latex: (model: Model): string => toLatex(treeScene(model, spellForLatex)),
  dot: toDot,
}
