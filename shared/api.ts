/** What the HTTP service and its clients agree on. */
import { type FamilyName, type Input, type Model, stripTraining } from './model.js'
import type { Prediction, PredictOptions, Row } from './prediction.js'

export const MODEL_NAME = /^[A-Za-z0-9_][A-Za-z0-9._-]{0,63}$/
export const MODEL_NAME_RULE =
  'up to 64 letters, digits, dots, hyphens and underscores, not starting with a dot or hyphen'
export const VERSION = /^[0-9a-f]{16}$/

export interface PredictRequest extends PredictOptions {
  rows: Row[]
  /** A bad row gets an `error` and a null prediction, and does not fail the request. */
  partial?: boolean
}

export interface Answer extends Prediction {
  error?: Omit<ErrorResponse['error'], 'row'>
}

export interface PredictResponse {
  model: string
  version: string
  predictions: Answer[]
}

export interface ErrorResponse {
  error: { code: string; message: string; row?: number; field?: string }
}

/** What a model reads and returns. */
export interface Signature {
  family: FamilyName
  target: string
  inputs: (Input & { optional?: true })[]
  outputs: {
    fields: string[]
    /** The options of a request that mean something to this model. */
    takes: string[]
    classes?: string[]
    quantiles?: number[]
    responses?: string[]
    arms?: string[]
    /** The event codes of competing risks, with the event of interest first. */
    causes?: string[]
    lastFollowUp?: number
  }
}

export interface VersionInfo {
  version: string
  current: boolean
  /** Absent for a version bundled with the worker. */
  publishedAt?: string
  bytes?: number
}

export interface ModelInfo extends Signature {
  name: string
  version: string
  versions: VersionInfo[]
}

export interface VersionsResponse {
  versions: VersionInfo[]
  /** The versions that the name was at before, latest first. */
  history: string[]
}

export interface Health {
  status: 'ok'
  release: string
  /** The model formats that it reads, and the features of format 3 that it knows. */
  formats: number[]
  features: string[]
}

export interface MoveResponse {
  model: string
  version: string
  previous: string | null
}

export interface RetireResponse {
  model: string
  previous: string | null
}

/** The most bytes in a published model, unless the service sets another limit. */
export const MOST_MODEL_BYTES = 20 * 2 ** 20

/** The text that is stored, bundled and hashed. */
export const canonicalText = (model: Model): string => JSON.stringify(stripTraining(model))

/** A version is named by the first 64 bits of its canonical text's SHA-256. */
export async function versionOf(text: string): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text))
  return Array.from(new Uint8Array(digest, 0, 8), (byte) => byte.toString(16).padStart(2, '0')).join('')
}
