/** The script of a model's calculator page. */
import { html } from '../../edge/page/dom.js'
import { predictorFor } from '../../shared/predictor.js'
import { signatureOf } from '../../shared/signature.js'
import type { CalculatorContents } from '../../trainer/report/calculator.js'
import { calculator } from './calculator.js'

const { model, about, time, caution }: CalculatorContents = JSON.parse(
  document.getElementById('contents')?.textContent ?? '',
)
const predictor = predictorFor(model)
document.title = `Calculator for ${model.target}`
document.getElementById('fallback')?.replaceWith(
  html(
    'main',
    {},
    html('h1', {}, document.title),
    html('p', { class: 'quiet' }, 'It works in this browser. Nothing that you enter is sent or stored.'),
    ...(caution ? [html('p', { class: 'warning' }, caution)] : []),
    calculator(
      signatureOf(model, predictor.predict({})),
      async (row, options) => predictor.predict(row, options),
      time,
    ),
    html(
      'section',
      { class: 'about' },
      html('h2', {}, 'About this model'),
      ...about.map((sentence) => html('p', {}, sentence)),
      html(
        'p',
        {},
        'A prediction describes cases like those that the model was trained on, and may not hold elsewhere.',
      ),
    ),
  ),
)
