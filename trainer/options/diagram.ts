import { choice, type OptionsOf, toggle } from './spec.js'

export const diagramSpecs = {
  layout: choice(['top-down', 'outline'], 'leaves side by side, or a row per node (default: top-down up to 7 leaves)'),
  noNodeNumbers: toggle('leave out the numbers of the leaves'),
  noPlots: toggle('leave out the plots in the leaves'),
  noColor: toggle('draw in shades of grey'),
}

export type DiagramOptions = OptionsOf<typeof diagramSpecs>
