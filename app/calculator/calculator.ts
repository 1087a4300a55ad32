/** A form beside its prediction: the body of the calculator page, and a step of the page for training. */
import { html } from '../../edge/page/dom.js'
import type { Signature } from '../../shared/api.js'
import { answer, type Predict } from './answer.js'
import { formFor } from './form.js'

/** `time` names the column that times are measured in. */
export function calculator(signature: Signature, predict: Predict, time = 'time'): HTMLElement {
  const { fields, row, fillTypical } = formFor(signature.inputs)
  const { takes } = signature.outputs
  const times = html('input', { placeholder: 'round numbers' })
  const after = html('input', { type: 'number', min: 0, step: 'any', placeholder: 'the start' })
  const typical = html('button', { type: 'button', class: 'plain' }, 'Fill in a typical row')
  const timing = [
    ...(takes.includes('times') ? [html('label', {}, `Times to list (${time}), separated by commas`, times)] : []),
    ...(takes.includes('after') ? [html('label', {}, `Given no event up to (${time})`, after)] : []),
  ]
  const form = html(
    'form',
    { autocomplete: 'off' },
    fields.length > 0
      ? html(
          'fieldset',
          {},
          html('legend', {}, 'Inputs ', html('span', { class: 'quiet' }, '(leave blank if missing)')),
          ...fields,
        )
      : html('p', {}, 'This model has no inputs: every row gets the same prediction.'),
    ...(timing.length > 0 ? [html('details', {}, html('summary', {}, 'Choose the times'), ...timing)] : []),
    html('div', { class: 'actions' }, html('button', {}, 'Predict'), ...(fields.length > 0 ? [typical] : [])),
  )
  const prompt = html('p', { class: 'quiet' }, 'The prediction will appear here when you press Predict.')
  const result = html('section', { class: 'answer', 'aria-live': 'polite', 'aria-label': 'Prediction' }, prompt)

  let latest = 0
  async function show(): Promise<void> {
    const turn = ++latest
    const typed = times.value.split(/[\s,]+/).filter(Boolean)
    const parts = await answer(signature, predict, row(), {
      times: typed.length > 0 ? typed.map(Number).sort((a, b) => a - b) : undefined,
      after: after.value === '' ? undefined : Number(after.value),
      time,
    }).catch((error: Error) => [html('p', { class: 'warning', role: 'alert' }, error.message)])
    if (turn !== latest) return
    result.replaceChildren(...parts)
    // On a phone the answer is below the form.
    const { top } = result.getBoundingClientRect()
    if (top < 0 || top > 0.6 * innerHeight) result.scrollIntoView()
  }
  // An answer must never stand beside inputs that it is not for.
  form.addEventListener('input', () => {
    latest++
    if (!prompt.isConnected) result.replaceChildren(prompt)
  })
  form.addEventListener('submit', (event) => {
    event.preventDefault()
    void show()
  })
  typical.addEventListener('click', () => {
    fillTypical()
    void show()
  })
  return html('div', { class: 'calculator' }, form, result)
}
