/** Step 1: choose a file, and check how it was read. */
import type { VNode } from 'preact'
import { toFamily } from '../../choices/goals.js'
import { changed, FILE_SPECS } from '../../choices/settings.js'
import { Columns } from '../parts/columns.js'
import { counted, FileButton, Heading } from '../parts/fields.js'
import { Message } from '../parts/message.js'
import { controlsOf, fileControls, MoreSettings } from '../parts/setting.js'
import type { Session } from '../session.js'

/** examples/trial.csv, put here by the build. */
declare const EXAMPLE_CSV: string

async function openExample(session: Session): Promise<void> {
  const isRead = await session.open(new File([EXAMPLE_CSV], 'trial.csv'), true)
  if (isRead)
    await session.change({
      ...toFamily('survival', {}),
      target: 'died',
      time: 'days',
      treatment: 'arm',
    })
}

function Attempt({ session }: { session: Session }): VNode | null {
  const { attempt, data } = session
  if (!attempt) return null
  if (!attempt.problem)
    return (
      <div class="busy" role="status">
        <progress aria-label="Reading" />
        Reading {attempt.file.name}…
        <button type="button" class="small plain" onClick={() => session.cancel()}>
          Cancel
        </button>
      </div>
    )
  const controls = fileControls(FILE_SPECS, attempt.reading, (change) =>
    session.read(attempt, changed(attempt.reading, change)),
  )
  return (
    <section class="panel" aria-label="The file that could not be read">
      <Message kind="problem" title="This file could not be read." text={attempt.problem} controls={controls} />
      <MoreSettings
        title={`Read ${attempt.file.name} another way`}
        groups={{ Reading: FILE_SPECS }}
        controls={controls}
      />
      {data && (
        <div class="actions">
          <button type="button" class="small plain" onClick={() => session.cancel()}>
            Keep {data.file.name} as it was
          </button>
        </div>
      )}
    </section>
  )
}

export function DataStep({ session }: { session: Session }): VNode {
  const { data } = session
  const controls = controlsOf(session)
  return (
    <>
      <Heading>{data ? 'Check your data' : 'Turn a table into a prediction model'}</Heading>
      <p class="lead">
        {data
          ? 'Correct any type that is wrong, and untick what should not be used to predict. Missing values need no filling in.'
          : 'Get a decision tree that you can read, an honest measure of how well it predicts, and a calculator to share. There is nothing to install, and nothing is uploaded.'}
      </p>
      <div class={data ? 'drop filled' : 'drop'}>
        {data ? (
          <p role="status">
            <b>{data.file.name}</b>{' '}
            <small>
              {counted(data.summary.rows, 'row')}, {counted(data.summary.columns.length, 'column')}
            </small>
          </p>
        ) : (
          <p>
            <b>Drop a file here</b>{' '}
            <small>
              One row for each patient or case. Excel, CSV, SPSS, Stata, SAS transport, Parquet, Arrow or JSON.
            </small>
          </p>
        )}
        <div class="actions">
          <FileButton
            text={data ? 'Choose another file' : 'Choose a file'}
            plain={!!data}
            onFile={(file) => session.open(file)}
          />
          {!data && (
            <button type="button" class="plain" onClick={() => openExample(session)}>
              Try a simulated trial
            </button>
          )}
        </div>
      </div>
      <Attempt session={session} />
      {data && (
        <>
          {data.simulated && (
            <p class="message note">
              These patients are simulated. Age and heart failure (chf) raise the risk of death, and the treatment helps
              only those whose marker is above 5. See whether the tree finds that.
            </p>
          )}
          {data.summary.notes.map((note) => (
            <Message key={note} text={note} controls={controls} />
          ))}
          <section class="panel" aria-label="Columns">
            <Columns summary={data.summary} controls={controls} />
            <MoreSettings
              title="Missing codes, and other ways to read the file"
              groups={{ Reading: FILE_SPECS }}
              controls={controls}
            />
          </section>
          <div class="actions onward">
            <button type="button" onClick={() => session.goTo('Question')}>
              Next: your question
            </button>
          </div>
        </>
      )}
    </>
  )
}
