/** Step 3: training, and then its report. */
import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import { Heading } from '../parts/fields.js'
import { Message } from '../parts/message.js'
import { Paper } from '../parts/paper.js'
import { retraining } from '../parts/setting.js'
import { Stale } from '../parts/stale.js'
import type { Session } from '../session.js'

const STAGES: Record<string, string> = {
  'cross-validation': 'Testing trees on held-out rows',
  depths: 'Choosing the size of the trees',
  rounds: 'Adding trees',
  trees: 'Growing trees',
  permutations: 'Scoring the columns',
  validation: 'Repeating the fit, to test it on held-out rows',
  calibration: 'Calibrating the intervals',
}

function Training({ session }: { session: Session }): VNode {
  const [seconds, setSeconds] = useState(0)
  useEffect(() => {
    const start = Date.now()
    const timer = setInterval(() => setSeconds(Math.round((Date.now() - start) / 1000)), 1000)
    return () => clearInterval(timer)
  }, [])
  const { stage = '', done = 0, total = 0 } = session.training?.progress ?? {}
  return (
    <>
      <Heading>Training…</Heading>
      <section class="panel training" aria-label="Progress">
        <p role="status">{STAGES[stage] ?? (stage || 'Getting started')}</p>
        {done > 0 && done < total ? (
          <progress key="known" aria-label="Training" max={total} value={done} />
        ) : (
          <progress key="unknown" aria-label="Training" />
        )}
        <p class="quiet">
          {total > 0 && `${done} of ${total} · `}
          {seconds} s so far
        </p>
        <button type="button" class="plain" onClick={() => session.cancel()}>
          Cancel
        </button>
      </section>
    </>
  )
}

export function ReportStep({ session }: { session: Session }): VNode | null {
  const { training, result } = session
  const controls = retraining(session)
  if (session.isTraining) return <Training session={session} />
  if (training?.problem)
    return (
      <>
        <Heading>The model could not be trained</Heading>
        <section class="panel" aria-label="Why">
          <Message kind="problem" text={training.problem} controls={controls} />
        </section>
        <div class="actions onward">
          <button type="button" class="plain" onClick={() => session.goTo('Data')}>
            Back to the data
          </button>
          <button type="button" onClick={() => session.goTo('Question')}>
            Back to the question
          </button>
        </div>
      </>
    )
  if (!result) return null
  const onward = (
    <div class="actions onward">
      <button type="button" onClick={() => session.goTo('Try it')}>
        Next: try it
      </button>
    </div>
  )
  return (
    <>
      <div class="titled">
        <Heading>Your model{result.simulated && <span class="tag">simulated data</span>}</Heading>
        {onward}
      </div>
      <Stale session={session} />
      <Paper report={result.report}>
        {result.findings.map((text) => (
          <Message key={text} kind="finding" text={text} controls={controls} />
        ))}
        {result.notes.map((text) => (
          <Message key={text} text={text} controls={controls} />
        ))}
      </Paper>
      {onward}
    </>
  )
}
