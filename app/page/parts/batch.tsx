/** Predictions for every row of another file, which is read by options of its own. */
import type { VNode } from 'preact'
import { useEffect, useMemo, useState } from 'preact/hooks'
import { specs } from '../../../trainer/cli/flags.js'
import type { Specs } from '../../../trainer/options/spec.js'
import { changed, FILE_SPECS, isOfFile, only, type Settings, stemOf } from '../../choices/settings.js'
import type { Predicted } from '../../engine/predictions.js'
import { Cancelled, connection, messageOf } from '../connection.js'
import type { Result } from '../session.js'
import { counted, FileButton } from './fields.js'
import { Message } from './message.js'
import { saveFile } from './offer.js'
import { fileControls, MoreSettings } from './setting.js'

export function Batch({ result: { model, signature } }: { result: Result }): VNode {
  const worker = useMemo(connection, [])
  useEffect(() => worker.close, [worker])
  const [settings, setSettings] = useState<Settings>({})
  const [{ file, done, problem }, setJob] = useState<{ file?: File; done?: Predicted; problem?: string }>({})

  async function run(own: File | undefined, given: Settings): Promise<void> {
    worker.cancel()
    setSettings(given)
    setJob({ file: own })
    if (!own) return
    const [reading, asked] = [only(given, isOfFile), only(given, (name) => !isOfFile(name))]
    try {
      setJob({ file: own, done: await worker.call((engine) => engine.predictFile(model, own, reading, asked)) })
    } catch (error) {
      if (!(error instanceof Cancelled)) setJob({ file: own, problem: messageOf(error) })
    }
  }

  // How one file had to be read says nothing of the next.
  const choose = (own: File): Promise<void> =>
    run(own, own.name === file?.name ? settings : only(settings, (name) => !isOfFile(name)))
  const predicting = only(
    specs.predict,
    (name) => name === 'explain' || signature.outputs.takes.includes(name),
  ) as Specs
  const controls = fileControls({ ...predicting, ...FILE_SPECS }, settings, (change) =>
    run(file, changed(settings, change)),
  )
  const name = `${stemOf(file?.name ?? '')}.predictions.csv`
  return (
    <section
      class="panel offer wide"
      aria-label="Predictions for another file"
      onDrop={(event) => {
        event.preventDefault()
        const dropped = event.dataTransfer?.files[0]
        if (dropped) void choose(dropped)
      }}
    >
      <h3>Predictions for another file</h3>
      <p>Choose a table with the same column names. You get it back as CSV, with a prediction beside each row.</p>
      <MoreSettings
        title="Intervals and other settings"
        groups={{ Predicting: predicting, Reading: FILE_SPECS }}
        controls={controls}
      />
      {problem && <Message kind="problem" text={problem} controls={controls} />}
      {done?.notes.map((text) => (
        <Message key={text} kind="finding" text={text} controls={controls} />
      ))}
      <div class="actions">
        <FileButton text="Choose a file to predict" plain onFile={choose} />
        {done && (
          <button type="button" onClick={() => saveFile(name, done.csv)}>
            Download {counted(done.rows, 'prediction')}
          </button>
        )}
        {file && !done && !problem && (
          <button type="button" class="plain" onClick={() => run(undefined, settings)}>
            Cancel
          </button>
        )}
        <small role="status">{done ? name : file && !problem && `Predicting ${file.name}…`}</small>
      </div>
    </section>
  )
}
