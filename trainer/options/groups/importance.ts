import { EVERYWHERE, option, type Scope, type ScopedSpecs } from '../scope.js'
import { choice, real, toggle, whole } from '../spec.js'

const SCORES: Scope = { families: 'all', learners: ['importance'] }

export const importanceSpecs = {
  importance: option(toggle('also compute importance scores, for the report'), EVERYWHERE),
  alpha: option(real(1e-4, 0.99, 'chance of calling noise important'), { fallback: 0.05, ...SCORES }),
  threshold: option(
    choice(
      ['permutation', 'satterthwaite'],
      'alpha bounds the chance of any false call, or the share of noise variables called',
    ),
    { fallback: 'permutation', ...SCORES },
  ),
  permutations: option(whole(20, 1e5, 'permutations of the response'), { fallback: 300, ...SCORES }),
  dif: option(toggle('test each response for differential item functioning'), {
    ...SCORES,
    families: ['multiresponse'],
  }),
} satisfies ScopedSpecs
