/** `guide-trees/edge`: the prediction service. */
export type { ErrorResponse, ModelInfo, PredictRequest, PredictResponse } from '../shared/api.js'
export { type AppType, createApp } from './app.js'
export type { AppOptions, Bindings } from './config.js'
