/** The plain controls that the steps are made of. */
import type { ComponentChildren, VNode } from 'preact'
import { useId } from 'preact/hooks'

interface PickProps {
  label: string
  hint?: string
  value: string
  /** Values, each with its text. */
  options: [string, string][]
  /** The text of the choice whose value is ''. */
  none?: string
  onPick(value: string): void
}

export function Pick({ label, hint, value, options, none, onPick }: PickProps): VNode {
  const id = useId()
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        value={value}
        aria-describedby={hint && `${id}-hint`}
        onChange={(event) => onPick(event.currentTarget.value)}
      >
        {none && <option value="">{none}</option>}
        {options.map(([own, text]) => (
          <option key={own} value={own}>
            {text}
          </option>
        ))}
      </select>
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  )
}

export const asOptions = (values: string[]): [string, string][] => values.map((value) => [value, value])

interface TicksProps {
  legend: string
  values: string[]
  ticked: string[]
  onTick(ticked: string[]): void
}

export const Ticks = ({ legend, values, ticked, onTick }: TicksProps): VNode => (
  <fieldset class="ticks">
    <legend>{legend}</legend>
    <div>
      {values.map((value) => (
        <label key={value}>
          <input
            type="checkbox"
            checked={ticked.includes(value)}
            onChange={({ currentTarget }) =>
              onTick(currentTarget.checked ? [...ticked, value] : ticked.filter((own) => own !== value))
            }
          />
          {value}
        </label>
      ))}
    </div>
  </fieldset>
)

interface CardProps {
  group: string
  title: string
  checked: boolean
  onPick(): void
  children: ComponentChildren
}

export const RadioCard = ({ group, title, checked, onPick, children }: CardProps): VNode => (
  <label class="choice">
    <input type="radio" name={group} checked={checked} onChange={onPick} />
    <span>
      <b>{title}</b> <small>{children}</small>
    </span>
  </label>
)

/** The input is emptied, so that a file that has been corrected can be chosen again. */
export const FileButton = ({
  text,
  plain,
  onFile,
}: {
  text: string
  plain?: boolean
  onFile(file: File): void
}): VNode => (
  <label class={plain ? 'button plain' : 'button'}>
    {text}
    <input
      type="file"
      class="unseen"
      onChange={({ currentTarget: input }) => {
        const file = input.files?.[0]
        input.value = ''
        if (file) onFile(file)
      }}
    />
  </label>
)

export const Heading = ({ children }: { children: ComponentChildren }): VNode => <h1 tabIndex={-1}>{children}</h1>

export const counted = (count: number, one: string): string =>
  `${count.toLocaleString('en')} ${one}${count === 1 ? '' : 's'}`
