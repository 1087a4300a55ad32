/** The table of columns, where types are corrected and columns left out. */
import { Fragment, type VNode } from 'preact'
import { useState } from 'preact/hooks'
import { PARTS, partOf } from '../../choices/goals.js'
import { listIn, type Settings } from '../../choices/settings.js'
import type { Profile, Summary } from '../../engine/tables.js'
import { counted } from './fields.js'
import { Message } from './message.js'
import type { Controls } from './setting.js'

const MOST_SHOWN = 100
const VALUES_SHOWN = 4

const rolesIn = (settings: Settings): Settings => (settings.role ?? {}) as Settings

export function isPredictor({ name, leftOut }: Profile, settings: Settings): boolean {
  if (partOf(settings, name) || listIn(settings, 'exclude').includes(name)) return false
  const roles = rolesIn(settings)
  return Object.hasOwn(roles, name) ? roles[name] !== 'x' : !leftOut || listIn(settings, 'categorical').includes(name)
}

/** A column that training would leave out is used only if it is given a role. */
export function toUse({ name, kind, leftOut }: Profile, used: boolean, settings: Settings): Settings {
  const exclude = listIn(settings, 'exclude').filter((own) => own !== name)
  const role = Object.entries(rolesIn(settings)).filter(([own]) => own !== name)
  if (used && leftOut) role.push([name, kind === 'categorical' ? 'c' : 'n'])
  return { exclude: used ? exclude : [...exclude, name], role: Object.fromEntries(role) }
}

export function valuesOf({ range, values, distinct }: Profile): string {
  const first = values.slice(0, VALUES_SHOWN).map((value) => (value.length > 24 ? `${value.slice(0, 23)}…` : value))
  const more = distinct - first.length
  return range ?? `${first.join(', ')}${more > 0 ? ` and ${more.toLocaleString('en')} more` : ''}`
}

function Type({ column: { name, kind }, controls }: { column: Profile; controls: Controls }): VNode {
  const declared = listIn(controls.settings, 'categorical')
  const isDeclared = declared.includes(name)
  if (kind === 'categorical' && !isDeclared) return <span class="fixed">Categories</span>
  const others = declared.filter((own) => own !== name)
  const role = Object.fromEntries(Object.entries(rolesIn(controls.settings)).filter(([own]) => own !== name))
  return (
    <select
      aria-label={`Type of ${name}`}
      value={isDeclared ? 'categorical' : ''}
      onChange={({ currentTarget }) =>
        controls.apply({ categorical: currentTarget.value ? [...others, name] : others, role })
      }
    >
      <option value="">{{ numeric: 'Numbers', date: 'Dates', categorical: 'As in the file' }[kind]}</option>
      <option value="categorical">Categories</option>
    </select>
  )
}

function Row({ column, rows, controls }: { column: Profile; rows: number; controls: Controls }): VNode {
  const { name, missing, leftOut, fault, note } = column
  const { settings, apply } = controls
  const [part, used] = [partOf(settings, name), isPredictor(column, settings)]
  const remark = used ? (fault ?? note) : part ? note : leftOut && `left out because ${leftOut}`
  const share = (100 * missing) / rows
  return (
    <Fragment>
      <tr class={[remark && 'remarked', !used && !part && 'unused'].filter(Boolean).join(' ')}>
        <th scope="row">{name}</th>
        <td class="type">
          <Type column={column} controls={controls} />
        </td>
        <td class="values">{valuesOf(column)}</td>
        <td class={missing > 0 ? 'missing' : 'missing none'}>
          {missing > 0 ? `${missing.toLocaleString('en')} (${share < 1 ? '<1' : Math.floor(share)}%)` : 'none'}
        </td>
        <td class="use">
          {part ? (
            <span class="tag">{PARTS[part]}</span>
          ) : (
            <input
              type="checkbox"
              aria-label={`Use ${name}`}
              checked={used}
              onChange={() => apply(toUse(column, !used, settings))}
            />
          )}
        </td>
      </tr>
      {remark && (
        <tr class="remark">
          <td colSpan={5}>
            <Message text={remark} controls={controls} kind={remark === fault ? 'finding' : 'note'} />
          </td>
        </tr>
      )}
    </Fragment>
  )
}

export function Columns({ summary: { columns, rows }, controls }: { summary: Summary; controls: Controls }): VNode {
  const [sought, seek] = useState('')
  const isWide = columns.length > MOST_SHOWN
  const found = columns.filter(({ name }) => !isWide || name.toLowerCase().includes(sought.toLowerCase()))
  if (isWide) found.sort((a, b) => +!!b.fault - +!!a.fault)
  return (
    <>
      {isWide && (
        <label class="field">
          Find a column
          <input type="search" value={sought} onInput={(event) => seek(event.currentTarget.value)} />
        </label>
      )}
      <table class="sheet" aria-label="Columns">
        <thead>
          <tr>
            {['Column', 'Type', 'Values', 'Missing', 'Use'].map((head) => (
              <th key={head} scope="col">
                {head}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {found.slice(0, MOST_SHOWN).map((column) => (
            <Row key={column.name} column={column} rows={rows} controls={controls} />
          ))}
        </tbody>
      </table>
      {found.length > MOST_SHOWN && (
        <p class="quiet">And {counted(found.length - MOST_SHOWN, 'more column')}, which you can find by name.</p>
      )}
    </>
  )
}
