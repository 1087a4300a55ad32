/** A control for any option, made from its definition. */
import type { VNode } from 'preact'
import { useId, useState } from 'preact/hooks'
import { USUAL_MISSING } from '../../../shared/notation/missing.js'
import { flagOf, listOf, type Specs } from '../../../trainer/options/spec.js'
import { trainingSpecs } from '../../../trainer/options/training.js'
import type { Known } from '../../choices/cures.js'
import {
  asText,
  choicesOf,
  labelOf,
  listIn,
  namesColumns,
  type Settings,
  SPECS,
  takesPairs,
} from '../../choices/settings.js'
import type { Session } from '../session.js'
import { asOptions, Pick, Ticks } from './fields.js'

/** Where controls get their values, and what they do with a change. */
export interface Controls extends Known {
  apply(change: Settings): void
  /** What else happens then, such as "and train again". */
  andThen?: string
  /** Set where a change costs nothing, so that it is made at once and cannot be lost for want of pressing Apply. */
  isLive?: boolean
}

export function controlsOf(session: Session): Controls {
  const { settings, data } = session
  const profiles = data?.summary.columns ?? []
  const valuesOf = (option: string): string[] | undefined =>
    profiles.find(({ name }) => name === listIn(settings, option)[0])?.values
  return {
    specs: SPECS,
    settings,
    columns: profiles.map(({ name }) => name),
    valuesFor(name) {
      const argument = (name in trainingSpecs && SPECS[name].argument) || ''
      return /^(VALUE|CODE)/.test(argument)
        ? valuesOf('target')
        : /^LEVEL/.test(argument)
          ? valuesOf('treatment')
          : undefined
    },
    apply: (change) => void session.change(change),
  }
}

export const retraining = (session: Session): Controls => ({
  ...controlsOf(session),
  apply: async (change) => (await session.change(change)) && session.train(),
  andThen: 'and train again',
})

/** For a file whose columns are not known. */
export const fileControls = (specs: Specs, settings: Settings, apply: Controls['apply']): Controls => ({
  specs,
  settings,
  columns: [],
  valuesFor: () => undefined,
  apply,
})

export const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1)

interface Props {
  name: string
  controls: Controls
  /** Texts that may be the value wanted. */
  hints?: string[]
}

export function Setting({ name, controls, hints = [] }: Props): VNode {
  const { specs, settings, apply, andThen } = controls
  const spec = specs[name]
  const isLive = controls.isLive && !!spec.argument
  const now = settings[name] ?? (name === 'missing' ? USUAL_MISSING : undefined)
  const [typed, setTyped] = useState(asText(now))
  const [fault, setFault] = useState('')
  const id = useId()
  const label = capital(labelOf(name))
  const values = takesPairs(spec)
    ? undefined
    : namesColumns(name)
      ? controls.columns
      : (controls.valuesFor(name) ?? choicesOf(spec))

  const text = isLive && values ? asText(now) : typed

  function commit(own: string): void {
    const value = own === '' && spec.argument ? (name === 'missing' ? [''] : undefined) : spec.fromText(own)
    const isSound = value === undefined || spec.accepts(value)
    setFault(isSound ? '' : `This must be ${spec.expected}.`)
    if (isSound || isLive) apply({ [name]: isSound ? value : undefined })
  }

  function setText(own: string): void {
    setTyped(own)
    if (isLive) commit(own)
  }

  function submit(event: Event): void {
    event.preventDefault()
    commit(text)
  }

  return (
    <form class="setting" onSubmit={submit}>
      {!spec.argument ? (
        <b>{label}</b>
      ) : values && spec.merge ? (
        <Ticks
          legend={label}
          values={values}
          ticked={text ? listOf(spec.fromText(text) as string[]) : []}
          onTick={(own) => setText(asText(own))}
        />
      ) : values ? (
        <Pick label={label} value={text} options={asOptions(values)} none="Not set" onPick={setText} />
      ) : (
        <div class="field">
          <label for={id}>{label}</label>
          <input
            id={id}
            value={text}
            list={hints.length > 0 ? `${id}-hints` : undefined}
            placeholder={asText(spec.fallback) || (takesPairs(spec) ? spec.argument : '')}
            aria-describedby={`${id}-help`}
            aria-invalid={!!fault}
            onInput={(event) => setText(event.currentTarget.value)}
          />
          <datalist id={`${id}-hints`}>
            {hints.map((hint) => (
              <option key={hint} value={hint} />
            ))}
          </datalist>
        </div>
      )}
      <small id={`${id}-help`}>
        {capital(spec.help)}. <code>{flagOf(name)}</code>
      </small>
      {fault && (
        <p class="warning" role="alert">
          {fault}
        </p>
      )}
      {!isLive && (
        <div class="actions">
          <button type="submit" class="small">
            {spec.argument ? 'Apply' : 'Turn on'} {andThen}
          </button>
          {name in settings && (
            <button type="button" class="small plain" onClick={() => apply({ [name]: undefined })}>
              Remove {andThen}
            </button>
          )}
        </div>
      )}
    </form>
  )
}

export const describe = (settings: Settings): string =>
  Object.entries(settings)
    .map(([name, value]) =>
      value === undefined
        ? `no ${labelOf(name)}`
        : value === true
          ? labelOf(name)
          : `${labelOf(name)}: ${asText(value).replaceAll('\\,', ',') || 'none'}`,
    )
    .join(', ')

const MOST_GIST = 60

const gist = (help: string): string =>
  help.length > MOST_GIST ? `${help.slice(0, help.lastIndexOf(' ', MOST_GIST))}…` : help

interface MoreProps {
  title: string
  groups: Record<string, Specs>
  controls: Controls
  /** Options that have a question of their own. */
  asked?: string[]
}

/** Any option of these groups. Those that are set are always in view. */
export function MoreSettings({ title, groups, controls, asked = [] }: MoreProps): VNode {
  const [name, setName] = useState('')
  const id = useId()
  const namesIn = (specs: Specs): string[] => Object.keys(specs).filter((own) => own in controls.specs)
  const set = Object.values(groups)
    .flatMap(namesIn)
    .filter((own) => own in controls.settings && !asked.includes(own))
  return (
    <div class="more">
      <details>
        <summary>{title}</summary>
        <div class="field">
          <label for={id}>Setting</label>
          <select id={id} value={name} onChange={(event) => setName(event.currentTarget.value)}>
            <option value="">Choose…</option>
            {Object.entries(groups).map(([heading, specs]) => (
              <optgroup key={heading} label={heading}>
                {namesIn(specs).map((own) => (
                  <option key={own} value={own}>
                    {capital(labelOf(own))}: {gist(specs[own].help)}
                  </option>
                ))}
              </optgroup>
            ))}
          </select>
        </div>
        {name && (
          <Setting
            key={controls.isLive ? name : name + asText(controls.settings[name])}
            name={name}
            controls={controls}
          />
        )}
      </details>
      {set.length > 0 && (
        <ul class="chips" aria-label="Settings in use">
          {set.map((own) => (
            <li key={own}>
              {describe({ [own]: controls.settings[own] })}
              <button
                type="button"
                aria-label={`Remove ${labelOf(own)}`}
                onClick={() => {
                  if (own === name) setName('')
                  controls.apply({ [own]: undefined })
                }}
              >
                ×
              </button>
            </li>
          ))}
        </ul>
      )}
    </div>
  )
}
