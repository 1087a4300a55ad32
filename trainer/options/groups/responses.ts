import { noTreatment, without } from '../conditions.js'
import { type Condition, option, type Scope, type ScopedSpecs, TREE_AND_SCORES } from '../scope.js'
import { choice, numbers, toggle, whole } from '../spec.js'

const jointPatterns: Condition = {
  what: '--selection multivariate',
  holds: ({ options }) => options.selection === 'multivariate',
}

const RESPONSES: Scope = { families: ['multiresponse'], learners: TREE_AND_SCORES }
const CURVES: Scope = { families: ['longitudinal'], learners: TREE_AND_SCORES }

export const responseSpecs = {
  selection: option(
    choice(['univariate', 'multivariate'], 'test responses one by one, or by their joint sign pattern'),
    { fallback: 'univariate', ...RESPONSES, when: [noTreatment] },
  ),
  missingSign: option(
    choice(['below', 'above'], 'whether a missing response counts as below or above its mean in a joint sign pattern'),
    { fallback: 'below', ...RESPONSES, when: [noTreatment, jointPatterns, without('completeRows'), without('pca')] },
  ),
  noStandardize: option(toggle('keep responses on their own scales'), RESPONSES),
  responseWeights: option(
    numbers('positive numbers', (x) => x > 0, 'one weight per response'),
    RESPONSES,
  ),
  pca: option(toggle('take signs of principal components; uses complete rows'), {
    ...RESPONSES,
    when: [{ ...noTreatment, otherwise: 'only leaves out incomplete rows' }],
  }),
  completeRows: option(toggle('leave out rows that miss any response'), RESPONSES),
  smoother: option(choice(['lowess', 'spline'], 'smoother of longitudinal curves'), { fallback: 'lowess', ...CURVES }),
  segments: option(whole(1, 9, 'equal time segments for longitudinal sign patterns'), {
    fallback: 3,
    ...CURVES,
    when: [without('segmentBreaks')],
  }),
  segmentBreaks: option(
    numbers('times', () => true, 'times that divide the segments, in place of equal ones'),
    CURVES,
  ),
  gridPoints: option(whole(2, 1000, 'points at which a longitudinal curve is stored'), { fallback: 31, ...CURVES }),
} satisfies ScopedSpecs
