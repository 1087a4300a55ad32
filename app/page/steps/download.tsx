/** Step 5: all that can be made from the model. */
import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Made, Wanted } from '../../engine/downloads.js'
import { Batch } from '../parts/batch.js'
import { Heading, Pick } from '../parts/fields.js'
import { Offer } from '../parts/offer.js'
import { retraining } from '../parts/setting.js'
import { Sql } from '../parts/sql.js'
import { Stale } from '../parts/stale.js'
import type { Result, Session } from '../session.js'

const LANGUAGES: [string, string][] = [
  ['js', 'JavaScript'],
  ['ts', 'TypeScript'],
  ['r', 'R'],
]

/** A name that suits both a worker and a model. */
const slugOf = (stem: string): string =>
  stem
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .slice(0, 50)
    .replace(/^-|-$/g, '') || 'model'

export function DownloadStep({ session }: { session: Session }): VNode {
  const result = session.result as Result
  const { stem, model, report, command } = result
  const [language, setLanguage] = useState('js')
  const make = (wanted: Wanted): Promise<Made> => session.models.call((engine) => engine.download(model, wanted))
  const made = (wanted: Wanted) => (): Promise<Made> => make(wanted)
  const held = (content: BlobPart) => async (): Promise<Made> => ({ content: new Blob([content]), warnings: [] })
  const controls = retraining(session)
  return (
    <>
      <Heading>Take it with you{result.simulated && <span class="tag">simulated data</span>}</Heading>
      <p class="lead">
        The model and what is made from it hold column names, categories and summaries of your data, such as each
        column’s lowest and highest value. Check that before you share them.
      </p>
      <Stale session={session} />
      <h2>To read and share</h2>
      <div class="offers">
        <Offer
          title="Calculator page"
          about="The form and its prediction as one file. It works offline, from a disk or any website."
          file={`${stem}.calculator.html`}
          make={made({
            to: 'html',
            caution: result.simulated ? 'It was trained on simulated patients, and is only an example.' : undefined,
          })}
          controls={controls}
        />
        <Offer
          title="Report"
          about="What the model says and how well it predicts, to read in a browser or print."
          file={`${stem}.report.html`}
          make={held(report)}
          controls={controls}
        />
        <Offer
          title="Model"
          about="The file that guide-train and its library read. Keep it as your record."
          file={`${stem}.model.json`}
          make={held(model.json)}
          controls={controls}
        />
        <Batch key={model.id} result={result} />
      </div>
      <h2>For programmers</h2>
      <div class="offers">
        <Offer
          title="Module"
          about="A predict function that needs no other package."
          file={`${stem}.${language === 'r' ? 'R' : language}`}
          make={made({ to: language as 'js' })}
          controls={controls}
        >
          <Pick label="Language" value={language} options={LANGUAGES} onPick={setLanguage} />
        </Offer>
        <Sql key={model.id} result={result} make={make} controls={controls} />
        <Offer
          title="Web service"
          about={
            <>
              A Cloudflare Worker’s folder. It holds new keys, so keep it private. Deploy it with{' '}
              <code class="command">npx wrangler deploy --secrets-file secrets.json</code>
            </>
          }
          file={`${slugOf(stem)}.worker.zip`}
          make={made({ to: 'worker', name: slugOf(stem) })}
          controls={controls}
        />
        <Offer
          wide
          title="Command"
          about="This trains the same model from the same file, in a terminal."
          file={`${stem}.command.txt`}
          make={held(`${command}\n`)}
          controls={controls}
        >
          <pre>{command}</pre>
        </Offer>
      </div>
    </>
  )
}
