/** Step 2: say what to predict, from which columns, and by what kind of model. */
import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { trainingGroups } from '../../../trainer/options/training.js'
import { GOALS, goalOf, OUTCOMES, partOf, toGoal, toLearner, unanswered } from '../../choices/goals.js'
import type { Profile } from '../../engine/tables.js'
import { isPredictor, toUse } from '../parts/columns.js'
import { counted, Heading, RadioCard, Ticks } from '../parts/fields.js'
import { askedOptions, Roles } from '../parts/roles.js'
import { type Controls, controlsOf, MoreSettings } from '../parts/setting.js'
import type { Session } from '../session.js'

const MOST_TICKS = 100

function Predictors({ columns, controls: { settings, apply } }: { columns: Profile[]; controls: Controls }): VNode {
  const free = columns.filter(({ name }) => !partOf(settings, name))
  const used = free.filter((own) => isPredictor(own, settings)).map(({ name }) => name)
  const onTick = (ticked: string[]): void => {
    const column = free.find(({ name }) => ticked.includes(name) !== used.includes(name)) as Profile
    apply(toUse(column, ticked.includes(column.name), settings))
  }
  return free.length > MOST_TICKS ? (
    <p>
      It will predict from {counted(used.length, 'column')}. Under Data, leave out any that are known only after the
      outcome.
    </p>
  ) : (
    <Ticks
      legend="Predict from these. Untick any that are known only after the outcome."
      values={free.map(({ name }) => name)}
      ticked={used}
      onTick={onTick}
    />
  )
}

export function QuestionStep({ session }: { session: Session }): VNode {
  const controls = controlsOf(session)
  const { settings, apply } = controls
  const { family, ensemble, treatment } = settings
  const columns = session.data?.summary.columns ?? []
  const goal = goalOf(settings)
  const [tried, setTried] = useState(false)
  const lacking = unanswered(settings, columns)
  const asked = [
    ...askedOptions(settings),
    'exclude',
    'categorical',
    ...(goal?.family || OUTCOMES.some(([own]) => goal && own === family) ? ['family'] : []),
    ...(ensemble === 'boosting' && treatment === undefined ? ['ensemble'] : []),
  ]
  return (
    <>
      <Heading>What do you want to predict?</Heading>
      <fieldset class="choices" aria-label="What to predict">
        {GOALS.map((own) => (
          <RadioCard
            key={own.title}
            group="goal"
            title={own.title}
            checked={own === goal}
            onPick={() => apply(toGoal(own, settings))}
          >
            {own.example}
          </RadioCard>
        ))}
      </fieldset>
      {family && (
        <section class="panel">
          <h2>Which columns?</h2>
          <Roles columns={columns} controls={controls} />
          {!lacking && <Predictors columns={columns} controls={controls} />}
        </section>
      )}
      {family && (
        <section class="panel">
          <h2>What kind of model?</h2>
          {treatment === undefined ? (
            <fieldset class="choices" aria-label="Kind of model">
              <RadioCard
                group="kind"
                title="One readable tree"
                checked={!ensemble}
                onPick={() => apply(toLearner('tree'))}
              >
                A flow chart that can be checked by eye and printed
              </RadioCard>
              <RadioCard
                group="kind"
                title="The best accuracy"
                checked={!!ensemble}
                onPick={() => apply(toLearner('boosting'))}
              >
                Many small trees added up (boosting). It usually predicts better, but takes longer and cannot be drawn.
              </RadioCard>
            </fieldset>
          ) : (
            <p>
              One readable tree. It splits only where the treatment’s effect is shown to differ. If the arms were not
              randomised, a difference between them may not be due to the treatment.
            </p>
          )}
          <MoreSettings
            title="More settings, such as weights or repeated patients"
            groups={trainingGroups}
            controls={{ ...controls, isLive: true }}
            asked={asked}
          />
        </section>
      )}
      <div class="actions onward">
        <p class="warning" role="alert">
          {tried && lacking}
        </p>
        <button type="button" onClick={() => (lacking ? setTried(true) : session.train())}>
          Train the model
        </button>
      </div>
    </>
  )
}
