/** A field for each of a model's inputs, and the row that they hold. */

import { html } from '../../edge/page/dom.js'
import { rangeOf, written } from '../../edge/page/inputs.js'
import type { Input } from '../../shared/model.js'
import type { Row } from '../../shared/prediction.js'

export interface Form {
  fields: HTMLElement[]
  row(): Row
  /** Each column's own typical value, so that the row is no one's. */
  fillTypical(): void
}

export function formFor(inputs: Input[]): Form {
  const controls = inputs.map((input) =>
    input.kind === 'categorical'
      ? html('select', {}, ...['', ...input.levels].map((level) => html('option', { value: level }, level)))
      : html('input', input.kind === 'date' ? { type: 'date' } : { type: 'number', step: 'any' }),
  )
  return {
    fields: inputs.map((input, k) =>
      html('label', {}, input.name, html('span', { class: 'quiet' }, rangeOf(input)), controls[k]),
    ),
    row: () =>
      Object.fromEntries(
        inputs.map(({ name, kind }, k) => [
          name,
          controls[k].value === '' ? null : kind === 'numeric' ? Number(controls[k].value) : controls[k].value,
        ]),
      ),
    fillTypical: () =>
      inputs.forEach((input, k) => {
        const middle =
          input.kind === 'categorical' ? input.levels[0] : input.range && (input.range[0] + input.range[1]) / 2
        const value = input.typical ?? middle ?? ''
        controls[k].value = input.kind === 'date' && typeof value === 'number' ? written(input, value) : String(value)
      }),
  }
}
