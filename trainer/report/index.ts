import type { Model } from '../../shared/model.js'
import type { DiagramOptions } from '../options/diagram.js'
import { toDot } from './diagram/dot.js'
import { spellForLatex, toLatex } from './diagram/latex.js'
import { toSvg } from './diagram/svg.js'
import { treeScene } from './diagram/tree.js'
import { htmlReport } from './html.js'
import { textReport } from './text.js'

/** Every way to show a model. */
export const renderers = {
  text: (model: Model): string => textReport(model),
  html: (model: Model): string => htmlReport(model),
  svg: (model: Model, options?: DiagramOptions): string => toSvg(treeScene(model, options)),
  latex: (model: Model, options?: DiagramOptions): string => toLatex(treeScene(model, options, spellForLatex)),
  dot: toDot,
}
