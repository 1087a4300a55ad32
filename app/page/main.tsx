/** The page for training: its frame, and which step is shown. */
import { render, type VNode } from 'preact'
import { useEffect, useLayoutEffect, useReducer, useRef } from 'preact/hooks'
import { RELEASE } from '../../shared/release.js'
import { Session, STEPS, type Step } from './session.js'
import { DataStep } from './steps/data.js'
import { DownloadStep } from './steps/download.js'
import { QuestionStep } from './steps/question.js'
import { ReportStep } from './steps/report.js'
import { TryStep } from './steps/try.js'

const VIEWS = { Data: DataStep, Question: QuestionStep, Report: ReportStep, 'Try it': TryStep, Download: DownloadStep }

function Page({ session }: { session: Session }): VNode {
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0)
  session.onChange = redraw
  const { step, data, result, training, isTraining } = session
  const reached = (own: Step): boolean =>
    own === 'Data' || (own === 'Question' ? !!data : !!result || (own === 'Report' && !!training))

  // A new step starts at its heading, as does the keyboard when its control has gone.
  const main = useRef<HTMLElement>(null)
  const view = `${step} ${step === 'Report' && isTraining}`
  const shown = useRef(view)
  useLayoutEffect(() => {
    if (shown.current === view) return
    shown.current = view
    scrollTo(0, 0)
    main.current?.querySelector('h1')?.focus({ preventScroll: true })
  }, [view])
  useEffect(() => {
    document.title = `${step} · guide-trees`
  }, [step])

  const View = VIEWS[step]
  return (
    <>
      <header>
        <div class="masthead">
          <span class="brand">
            <svg viewBox="0 0 24 24" aria-hidden="true">
              <path d="M12 5 5 19M12 5l7 14M15.5 12 12 19" />
              {[
                [12, 5],
                [5, 19],
                [12, 19],
                [19, 19],
              ].map(([x, y]) => (
                <circle key={`${x} ${y}`} cx={x} cy={y} r="2.4" />
              ))}
            </svg>
            guide-trees
          </span>
          <span class="private">
            <svg viewBox="0 0 24 24" aria-hidden="true">
              <path d="M6 11h12v9H6zM8.5 11V8a3.5 3.5 0 0 1 7 0v3" />
            </svg>
            Your data stays on this device
          </span>
        </div>
        <nav aria-label="Steps">
          {STEPS.map((own, k) => (
            <button
              key={own}
              type="button"
              disabled={!reached(own)}
              aria-current={own === step ? 'step' : undefined}
              onClick={() => session.goTo(own)}
            >
              <span aria-hidden="true">{k + 1}</span>
              {own}
            </button>
          ))}
        </nav>
      </header>
      <main ref={main}>
        <View session={session} />
      </main>
      <footer>
        This page’s content security policy forbids every network request, so it works with the network off. It stores
        nothing: download what you want to keep before you close it. guide-trees {RELEASE}, after Wei-Yin Loh’s GUIDE.
      </footer>
    </>
  )
}

const session = new Session()
document.getElementById('fallback')?.remove()
render(<Page session={session} />, document.body.appendChild(document.createElement('div')))

// A browser would leave the page to show a file that is dropped beside its target.
addEventListener('dragover', (event) => event.preventDefault())
addEventListener('drop', (event) => {
  const file = event.dataTransfer?.files[0]
  if (!file || event.defaultPrevented) return
  event.preventDefault()
  if (session.step === 'Data') void session.open(file)
})
addEventListener('beforeunload', (event) => {
  if (session.data && !session.data.simulated) event.preventDefault()
})
