/** A propensity model's classes are the arms. */
export { definition, reader } from './classification.js'
