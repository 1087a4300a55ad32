/** The one place that knows which family serves which problem. Each loads only when it is needed. */
import type { Problem } from '../problem/problem.js'
import type { Learner } from '../tree/family.js'

export type LearnerMaker = (problem: Problem) => Learner

export async function loadFamily({ family, options, treatment }: Problem): Promise<LearnerMaker> {
  const constant = options.nodeModel === 'constant'
  switch (family) {
    case 'classification':
      return constant
        ? (await import('./probabilities.js')).classificationLearner
        : (await import('./neighborhood.js')).neighborhoodLearner
    case 'least-squares':
      return constant && treatment === undefined
        ? (await import('./means.js')).meansLearner
        : (await import('./least-squares.js')).leastSquaresLearner
    case 'lms':
      return (await import('./least-median.js')).leastMedianLearner
    case 'quantile':
      return constant
        ? (await import('./quantiles.js')).quantilesLearner
        : (await import('./quantile-lines.js')).quantileLinesLearner
    case 'poisson':
      return (await import('./poisson.js')).poissonLearner
    case 'survival':
      return (await import('./survival/index.js')).survivalLearner
    case 'multiresponse':
      return (await import('./multiresponse.js')).multiresponseLearner
    case 'longitudinal':
      return (await import('./longitudinal.js')).longitudinalLearner
    case 'propensity':
      return (await import('./propensity.js')).propensityLearner
  }
}
