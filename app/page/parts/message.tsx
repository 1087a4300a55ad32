/** A message of the trainer's, word for word, with a control for each flag that it names. */
import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { printable } from '../../../trainer/format.js'
import { curesIn, TOKEN } from '../../choices/cures.js'
import { asText, labelOf, type Settings } from '../../choices/settings.js'
import { type Controls, capital, describe, Setting } from './setting.js'

interface Props {
  text: string
  controls: Controls
  kind?: 'note' | 'finding' | 'problem'
  /** What the problem prevented. */
  title?: string
}

/** The commonest cures read better as commands. */
function wording(said: Settings): string {
  const [[name, value], ...others] = Object.entries(said)
  const text = Array.isArray(value) ? value.join(', ') : asText(value)
  const plain: Record<string, string> = {
    exclude: `Leave out ${text}`,
    dateOrder: { dmy: 'Read the day first', mdy: 'Read the month first' }[text] ?? '',
    event: `Take “${text}” to mean the event`,
    leaves: `Keep at most ${text} leaves`,
    group: `Hold out each ${text} whole`,
    order: `Test on the latest rows by ${text}`,
    categorical: `Treat ${text} as categories`,
    missing: text ? `Treat “${text}” as missing` : 'Treat only empty cells as missing',
  }
  return (others.length === 0 && plain[name]) || `Use ${describe(said)}`
}

export function Message({ text, controls, kind = 'note', title }: Props): VNode {
  const { ready, open, quoted } = curesIn(text, controls)
  // It may begin with the name of a file or a column, which keeps its case.
  const isName = /^\S*[._\d]/.test(text) || controls.columns.some((name) => text.startsWith(`${name} `))
  const sentence = `${printable(isName ? text : capital(text))}${/[.?]$/.test(text) ? '' : '.'}`
  const box = useRef<HTMLDivElement>(null)
  useLayoutEffect(() => {
    if (kind === 'problem') box.current?.scrollIntoView({ block: 'nearest' })
  }, [kind, text])
  return (
    <div ref={box} class={`message ${kind}`}>
      <p role={kind === 'problem' ? 'alert' : undefined}>
        {title && <b>{title} </b>}
        {sentence.split(TOKEN).map((part, k) => (k % 3 === 2 && part ? <code key={`${k}${part}`}>{part}</code> : part))}
      </p>
      {ready.length > 0 && (
        <div class="actions">
          {ready.map(({ said, change }) => (
            <button key={describe(said)} type="button" class="small plain" onClick={() => controls.apply(change)}>
              {wording(said)} {controls.andThen}
            </button>
          ))}
        </div>
      )}
      {open.map((name) => (
        <details
          key={name + asText(controls.settings[name])}
          open={kind === 'problem' && ready.length === 0 && open.length === 1}
        >
          <summary>Set {labelOf(name)}</summary>
          <Setting name={name} controls={controls} hints={quoted} />
        </details>
      ))}
    </div>
  )
}
