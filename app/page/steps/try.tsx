/** Step 4: the model's calculator. */
import type { VNode } from 'preact'
import { calculator } from '../../calculator/calculator.js'
import { Heading } from '../parts/fields.js'
import { Stale } from '../parts/stale.js'
import type { Result, Session } from '../session.js'

/** What was typed is still there after a look at another step. */
const built = new WeakMap<Result, HTMLElement>()

function calculatorOf(result: Result, { models }: Session): HTMLElement {
  const { signature, model, time } = result
  const element =
    built.get(result) ??
    calculator(signature, (row, options) => models.call((engine) => engine.predictRow(model, row, options)), time)
  built.set(result, element)
  return element
}

export function TryStep({ session }: { session: Session }): VNode {
  const element = calculatorOf(session.result as Result, session)
  const mount = (panel: HTMLElement | null): void => {
    if (panel && panel.firstChild !== element) panel.replaceChildren(element)
  }
  return (
    <>
      <Heading>Try a case{session.result?.simulated && <span class="tag">simulated data</span>}</Heading>
      <p class="lead">Enter one patient or case. The calculator page, among the downloads, has this same form.</p>
      <Stale session={session} />
      <div class="panel" ref={mount} />
      <div class="actions onward">
        <button type="button" onClick={() => session.goTo('Download')}>
          Next: download
        </button>
      </div>
    </>
  )
}
