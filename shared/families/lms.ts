/** Once fitted, least median of squares predicts as least squares does. */
export { definition, reader } from './least-squares.js'
