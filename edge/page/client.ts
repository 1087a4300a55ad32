/** The script of the page: builds a form from a model's inputs, and sends it. */

import type { ErrorResponse, ModelInfo, PredictRequest, PredictResponse } from '../../shared/api.js'
import { html } from './dom.js'
import { rangeOf, written } from './inputs.js'
import { LEVEL, showPrediction } from './result.js'

const CURVE_POINTS = 100

const byId = <T extends HTMLElement = HTMLInputElement>(id: string): T => document.getElementById(id) as T
const base = `${location.origin}${location.pathname.replace(/\/$/, '')}/v1/models`
let model: ModelInfo
let controls: (HTMLInputElement | HTMLSelectElement)[] = []

async function call<T>(path: string, body?: PredictRequest): Promise<T> {
  const key = byId('key').value.trim()
  const headers = { 'Content-Type': 'application/json', ...(key && { Authorization: `Bearer ${key}` }) }
  const response = await fetch(base + path, { headers, ...(body && { method: 'POST', body: JSON.stringify(body) }) })
  const data = await response.json()
  if (response.ok) return data
  if (response.status === 401) {
    byId('access').hidden = false
    byId('key').focus()
  }
  throw new Error((data as ErrorResponse).error.message.replace(/^row 0: /, ''))
}

/** On a phone the form fills the screen, and what it leads to would be out of sight. */
function reveal(element: HTMLElement): void {
  const { top } = element.getBoundingClientRect()
  if (top < 0 || top > innerHeight / 2) element.scrollIntoView()
}

const reporting =
  (action: () => Promise<void>) =>
  async (event?: Event): Promise<void> => {
    event?.preventDefault()
    byId('problem').textContent = ''
    await action().catch((error: Error) => {
      byId('problem').textContent = error.message
      byId('result').replaceChildren()
      reveal(byId('problem'))
    })
  }

/** Each column's own typical value, so that the row is no one's. */
function fillTypical(): void {
  model.inputs.forEach((input, k) => {
    const middle = input.kind === 'categorical' ? input.levels[0] : input.range && (input.range[0] + input.range[1]) / 2
    const value = input.typical ?? middle ?? ''
    controls[k].value = input.kind === 'date' && typeof value === 'number' ? written(input, value) : String(value)
  })
}

async function showModel(): Promise<void> {
  const name = byId('model').value
  const info = await call<ModelInfo>(`/${name}`)
  if (name !== byId('model').value) return
  model = info
  controls = model.inputs.map((input) =>
    input.kind === 'categorical'
      ? html('select', {}, ...['', ...input.levels].map((level) => html('option', { value: level }, level)))
      : html('input', input.kind === 'date' ? { type: 'date' } : { type: 'number', step: 'any' }),
  )
  byId('fields').replaceChildren(
    ...controls.map((control, k) =>
      html('label', {}, model.inputs[k].name, html('span', { class: 'quiet' }, rangeOf(model.inputs[k])), control),
    ),
  )
  byId('about').textContent = `Predicts ${model.target} (${model.family}), version ${model.version}.`
  byId('timing').hidden = !model.outputs.takes.includes('times')
  byId('outset').hidden = !model.outputs.takes.includes('after')
  byId('form').hidden = false
  byId('result').replaceChildren()
}

async function listModels(): Promise<void> {
  const { models } = await call<{ models: { name: string }[] }>('')
  if (models.length === 0) throw new Error('No model is served yet. Add one with guide-train publish.')
  byId('model').replaceChildren(...models.map(({ name }) => html('option', { value: name }, name)))
  await showModel()
}

async function predict(): Promise<void> {
  const row = Object.fromEntries(
    model.inputs.map(({ name, kind }, k) => [
      name,
      controls[k].value === '' ? null : kind === 'numeric' ? Number(controls[k].value) : controls[k].value,
    ]),
  )
  const typed = byId('timing').hidden
    ? []
    : byId('times')
        .value.split(/[\s,]+/)
        .filter(Boolean)
  const after = byId('outset').hidden || byId('after').value === '' ? undefined : Number(byId('after').value)
  const request: PredictRequest = {
    rows: [row],
    ...(typed.length > 0 && { times: typed.map(Number).sort((a, b) => a - b) }),
    after,
    explain: true,
  }
  const { lastFollowUp } = model.outputs
  const start = after !== undefined && lastFollowUp && after < lastFollowUp ? after : 0
  // With no times given, a fine grid draws the whole curve; the command shown keeps to the model's few usual times.
  const grid =
    lastFollowUp && !request.times
      ? Array.from({ length: CURVE_POINTS + 1 }, (_, k) =>
          Math.min(lastFollowUp, start + ((lastFollowUp - start) * k) / CURVE_POINTS),
        )
      : request.times
  const path = `/${model.name}/predict`
  const ask = (level?: number): Promise<PredictResponse> =>
    call(path, { ...Object.assign(request, { level }), times: grid })
  // Not every model has an interval, and a quantile model draws its own.
  const hasLevel = model.outputs.takes.includes('level') && !model.outputs.quantiles
  const { predictions } = await (hasLevel ? ask(LEVEL).catch(() => ask()) : ask())
  const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`
  const key = byId('key').value ? ['-H "Authorization: Bearer $API_KEY"'] : []
  const command = [
    `curl ${quoted(base + path)}`,
    ...key,
    "-H 'Content-Type: application/json'",
    `-d ${quoted(JSON.stringify(request))}`,
  ].join(' \\\n  ')
  byId('result').replaceChildren(...showPrediction(predictions[0], command, model.outputs.causes))
  reveal(byId('result'))
}

byId('access').addEventListener('submit', reporting(listModels))
byId('model').addEventListener('change', reporting(showModel))
byId('typical').addEventListener('click', fillTypical)
byId('form').addEventListener('submit', reporting(predict))
void reporting(listModels)()
