/** The questions about columns that the chosen kind of model needs, and no others. */
import type { VNode } from 'preact'
import type { FamilyName } from '../../../shared/model.js'
import { hasEvent, OUTCOMES, partOf, toFamily } from '../../choices/goals.js'
import { listIn, type Settings } from '../../choices/settings.js'
import type { Profile } from '../../engine/tables.js'
import { valuesOf } from './columns.js'
import { asOptions, Pick, Ticks } from './fields.js'
import type { Controls } from './setting.js'

/** An indicator may also have a code for each competing event, or for each reason for censoring. */
const MOST_EVENT_CODES = 10

const TARGETS: Partial<Record<FamilyName, string>> = {
  classification: 'Which column holds the class?',
  survival: 'Which column says whether the event happened?',
  poisson: 'Which column holds the count?',
  logistic: 'Which column holds the outcome?',
}

/** The options that these questions show. */
export function askedOptions({ family, treatment }: Settings): string[] {
  const own = { survival: ['time', 'event'], logistic: ['event'], poisson: ['exposure'] }[family as string] ?? []
  return ['target', 'treatment', ...own, ...(treatment === undefined ? ['competing'] : ['reference'])]
}

export function Roles({ columns, controls: { settings, apply } }: { columns: Profile[]; controls: Controls }): VNode {
  const family = settings.family as FamilyName
  const treated = settings.treatment !== undefined
  const chosen = (option: string): Profile | undefined =>
    columns.find(({ name }) => name === listIn(settings, option)[0])
  const [target, treatment] = [chosen('target'), chosen('treatment')]

  /** A column with a fault is offered, since the fault may be all that stands in its way. */
  function column(
    option: string,
    label: string,
    suits: (own: Profile) => boolean,
    more: { none?: string; hint?: string; resets?: Settings } = {},
  ): VNode {
    const now = chosen(option)
    const free = columns.filter((own) => own === now || (!partOf(settings, own.name) && (suits(own) || own.fault)))
    const unsuited = now && !suits(now) && !now.fault ? ' This does not look like the right kind of column.' : ''
    const absent = free.length === 0 && !more.none && 'No column suits this. Check the types under Data.'
    return (
      <Pick
        label={label}
        value={now?.name ?? ''}
        options={asOptions(free.map(({ name }) => name))}
        none={more.none ?? 'Choose a column…'}
        hint={now ? `Its values: ${valuesOf(now)}.${unsuited}` : absent || more.hint}
        onPick={(name) => apply({ [option]: name || (option === 'treatment' ? '' : undefined), ...more.resets })}
      />
    )
  }

  const isNumeric = ({ kind }: Profile): boolean => kind === 'numeric'
  const suitsTarget = (own: Profile): boolean =>
    own.distinct > 0 && (own.families.includes(family) || (family === 'survival' && own.distinct <= MOST_EVENT_CODES))
  const competing = listIn(settings, 'competing')
  const others = target?.values.filter((value) => value !== settings.event) ?? []
  return (
    <div class="fields">
      {treated &&
        column('treatment', 'Which column holds the treatment?', (own) => own.couldBeTreatment, {
          resets: { reference: undefined },
        })}
      {treatment && (
        <Pick
          label="Which arm is the control?"
          value={(settings.reference as string) ?? ''}
          options={asOptions(treatment.values)}
          none={settings.levelOrder ? 'The first in order' : `${treatment.values[0]}, the first in order`}
          hint="Effects are measured against it."
          onPick={(reference) => apply({ reference: reference || undefined })}
        />
      )}
      {treated && (
        <Pick
          label="What kind of outcome is it?"
          value={family}
          options={OUTCOMES}
          onPick={(own) => apply(toFamily(own as FamilyName, settings))}
        />
      )}
      {family === 'survival' &&
        column('time', 'Which column holds the time followed?', isNumeric, {
          hint: 'Up to the event, or to the end of follow-up.',
        })}
      {column('target', TARGETS[family] ?? 'Which column holds the amount?', suitsTarget, {
        resets: { event: undefined, competing: undefined },
      })}
      {target && hasEvent(settings) && (
        <Pick
          label="Which value means the event?"
          value={(settings.event as string) ?? ''}
          options={asOptions(target.values)}
          none={target.isZeroOne ? '1, as is usual' : 'Choose a value…'}
          hint={family === 'survival' ? 'Any other value means that follow-up ended without it.' : undefined}
          onPick={(event) =>
            apply({
              event: event || undefined,
              competing: event ? competing.filter((own) => own !== event) : undefined,
            })
          }
        />
      )}
      {family === 'survival' &&
        !treated &&
        settings.event !== undefined &&
        (others.length > 1 || competing.length > 0) && (
          <Ticks
            legend="Which values mean another event that rules it out, such as death from another cause?"
            values={others}
            ticked={competing}
            onTick={(own) => apply({ competing: own })}
          />
        )}
      {family === 'poisson' &&
        column('exposure', 'Does a column hold the time at risk?', isNumeric, {
          none: 'No, it is the same for all',
          hint: 'Or another measure of exposure.',
        })}
    </div>
  )
}
