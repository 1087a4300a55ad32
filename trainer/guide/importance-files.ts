/** GUIDE's files of importance scores and of p-values, in its columns. */
import { InputError } from '../../shared/errors.js'
import type { Importance } from '../../shared/training.js'
import type { Problem } from '../problem/problem.js'
import { LATER_LAYOUT, layOutRows, word } from './layout.js'

export function scoresFile({ scores }: Importance, guideVersion = 0): string {
  const later = guideVersion >= LATER_LAYOUT
  return layOutRows([
    [later ? 'Type' : 'Rank', 'Score', 'Variable'],
    ...scores.map(({ variable, score, important }, k) => [
      later ? (important ? 'H' : 'U') : k + 1,
      score,
      word(variable),
    ]),
  ])
}

/** Numeric predictors come before categorical ones. */
export function pValuesFile({ dif }: Importance, { variables }: Problem): string {
  if (!dif) throw new InputError('--p-values needs --dif')
  const names = variables
    .filter(({ splits }) => splits)
    .sort((a, b) => +(a.kind === 'categorical') - +(b.kind === 'categorical'))
    .map(({ name }) => name)
  return layOutRows([
    ['Item', 'Itemname', ...names.map(word), 'DIF'],
    ...dif.map(({ item, flagged, pValues }, k) => [
      k + 1,
      word(item),
      ...names.map((name) => pValues[name]),
      flagged ? 'yes' : 'no',
    ]),
  ])
}
