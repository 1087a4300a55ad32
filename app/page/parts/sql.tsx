/** The download of a model as a SQL query, with the options of `compile --to sql`. */
import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { askingSpecs, DIALECTS, type DialectName } from '../../../trainer/options/compile.js'
import type { Specs } from '../../../trainer/options/spec.js'
import { changed, only, type Settings } from '../../choices/settings.js'
import type { Made, Wanted } from '../../engine/downloads.js'
import type { Result } from '../session.js'
import { Pick } from './fields.js'
import { Offer } from './offer.js'
import { type Controls, fileControls, MoreSettings } from './setting.js'

const ENGINES: Record<DialectName, string> = {
  duckdb: 'DuckDB',
  postgres: 'PostgreSQL',
  sqlite: 'SQLite or D1',
  spark: 'Spark',
}

interface Props {
  result: Result
  make(wanted: Wanted): Promise<Made>
  /** For a message that asks for a smaller model. */
  controls: Controls
}

export function Sql({ result: { stem, signature }, make, controls }: Props): VNode {
  const [dialect, setDialect] = useState<string>('postgres')
  const [table, setTable] = useState(stem.replace(/[^\p{L}\p{N}]+/gu, '_'))
  const [asked, setAsked] = useState<Settings>({})
  const specs = only(askingSpecs, (name) => name === 'keep' || signature.outputs.takes.includes(name)) as Specs
  return (
    <Offer
      title="SQL"
      about="One query that predicts for every row of a table."
      file={`${stem}.sql`}
      make={() => make({ to: 'sql', dialect: dialect as DialectName, table, ...asked })}
      controls={controls}
    >
      <Pick label="Database" value={dialect} options={DIALECTS.map((own) => [own, ENGINES[own]])} onPick={setDialect} />
      <label class="field">
        <span>Table</span>
        <input value={table} onInput={(event) => setTable(event.currentTarget.value)} />
      </label>
      <MoreSettings
        title="Columns to keep, and more"
        groups={{ Query: specs }}
        controls={{ ...fileControls(specs, asked, (change) => setAsked(changed(asked, change))), isLive: true }}
      />
    </Offer>
  )
}
