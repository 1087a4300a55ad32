/** A card for one download, which shows why if the file cannot be made. */
import type { ComponentChildren, VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Made } from '../../engine/downloads.js'
import { messageOf } from '../connection.js'
import { Message } from './message.js'
import type { Controls } from './setting.js'

export function saveFile(name: string, content: Blob): void {
  // With no type of its own, some browsers add .txt to its name.
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }))
  Object.assign(document.createElement('a'), { href, download: name }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}

interface Props {
  title: string
  about: ComponentChildren
  file: string
  make(): Promise<Made>
  controls: Controls
  wide?: boolean
  children?: ComponentChildren
}

export function Offer({ title, about, file, make, controls, wide, children }: Props): VNode {
  const [state, setState] = useState<{ busy?: true; problem?: string; warnings?: string[] }>({})
  async function download(): Promise<void> {
    if (state.busy) return
    setState({ busy: true })
    try {
      const { content, warnings } = await make()
      saveFile(file, content)
      setState({ warnings })
    } catch (error) {
      setState({ problem: messageOf(error) })
    }
  }
  return (
    <section class={wide ? 'panel offer wide' : 'panel offer'}>
      <h3>{title}</h3>
      <p>{about}</p>
      {children}
      {state.problem && <Message kind="problem" text={state.problem} controls={controls} />}
      {state.warnings?.map((text) => (
        <Message key={text} kind="finding" text={text} controls={controls} />
      ))}
      <div class="actions">
        <button type="button" class="plain" aria-label={`Download ${title}`} onClick={download}>
          Download
        </button>
        <small role="status">{state.busy ? 'Making it…' : file}</small>
      </div>
    </section>
  )
}
