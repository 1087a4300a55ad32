/** Which options and roles go with which models. Each option's own scope says whether it is refused or draws a warning. */

import { InputError } from '../../../shared/errors.js'
import { FAMILIES } from '../../../shared/families/index.js'
import type { FamilyName } from '../../../shared/model.js'
import { listed } from '../../../shared/wording.js'
import type { Role } from '../../data/table.js'
import type { Definition } from '../../families/definition.js'
import { definitionOf } from '../../families/index.js'
import { inFamily } from '../../options/conditions.js'
import type { Condition, Method, Setting } from '../../options/scope.js'
import { flagOf } from '../../options/spec.js'
import { type GivenOptions, type Options, trainingSpecs } from '../../options/training.js'
import type { Roles } from '../../problem/roles.js'

/** The names of the families that have some trait, for a message. */
function familiesThat(holds: (definition: Definition) => boolean): string {
  const names = (Object.keys(FAMILIES) as FamilyName[]).filter((family) => holds(definitionOf({ family })))
  return listed(names, 'or')
}

function checkRoles(family: FamilyName, roles: Roles): void {
  const { response, offset, subgroups } = definitionOf({ family }).roles
  const count = (role: Role): number => roles.having(role).length
  const need = (holds: boolean, what: string): void => {
    if (!holds) throw new InputError(`the ${family} family ${what}`, 'invalid_option')
  }
  if (response === 'visits') {
    need(
      count('t') === count('d') && (roles.subject ? count('d') === 1 : count('d') > 1),
      'needs --subject with one --time and one --target, or as many time columns as target columns',
    )
  } else {
    if (response === 'numbers') need(count('d') > 1, 'needs two or more columns in --target')
    else need(count('d') <= 1, 'takes one target; name it with --target')
    if (response === 'event') need(count('t') === 1, 'needs one --time column')
    else need(count('t') === 0, 'takes no time column; give it another role with --role or --exclude')
  }
  need(
    count('z') === 0 || offset,
    `takes no offset; use --family ${familiesThat((own) => own.roles.offset)}, or --exclude the column`,
  )
  need(count('e') <= +(response === 'binary'), 'cannot use that many columns of role e; the logistic family takes one')
  if (response === 'arm') need(count('r') === 1, 'needs --treatment')
  else
    need(
      count('r') === 0 || subgroups,
      `takes no treatment; subgroups need ${familiesThat((own) => own.roles.subgroups)}`,
    )
}

type Name = keyof Options

/** What options are asked about. The learner is `importance` when scores are all that is wanted. */
export function settingOf(
  family: FamilyName,
  roles: Roles,
  given: GivenOptions,
  options: Options,
  scoresOnly: boolean,
): Setting {
  return {
    family,
    traits: definitionOf({ family }),
    familiesThat,
    learner: scoresOnly ? 'importance' : (options.ensemble ?? 'tree'),
    given,
    options,
    treated: roles.having('r').length > 0,
    longLayout: !!roles.subject,
  }
}

/** A switch that is off is as good as absent. */
const namesIn = (given: GivenOptions): Name[] =>
  (Object.keys(trainingSpecs) as Name[]).filter((name) => (given[name] ?? false) !== false)

const failing = (conditions: Condition[] | undefined, setting: Setting): Condition | undefined =>
  conditions?.find((condition) => !condition.holds(setting))

const wording = ({ what }: Condition, setting: Setting): string => (typeof what === 'string' ? what : what(setting))

/** Refuses the roles and options that contradict the model asked for. */
export function checkApplicability(roles: Roles, setting: Setting): void {
  const { family, traits, given, options } = setting
  checkRoles(family, roles)
  const allowed = ['constant', ...traits.nodeModels]
  if (!allowed.includes(options.nodeModel)) {
    throw new InputError(
      `--node-model ${options.nodeModel} does not go with the ${family} family; use ${allowed.join(', ')}`,
      'invalid_option',
    )
  }
  for (const name of namesIn(given)) {
    const { families, needs = [] } = trainingSpecs[name].scope
    const unmet = failing(families === 'all' ? needs : [inFamily(...families), ...needs], setting)
    if (unmet)
      throw new InputError(
        `${flagOf(name)} needs ${wording(unmet, setting)}; change that, or drop the option`,
        'invalid_option',
        name,
      )
  }
  if (options.fDelete > options.fEnter && given.fDelete !== undefined)
    throw new InputError('--f-delete must not exceed --f-enter', 'invalid_option')
  if (options.quantiles && new Set(options.quantiles).size < options.quantiles.length)
    throw new InputError('--quantiles lists a value twice; list each once', 'invalid_option')
}

/** The options that `importance` goes on to check. */
export const keptForScores = (given: GivenOptions): GivenOptions =>
  Object.fromEntries(
    Object.entries(given).filter(
      ([name]) => !(Object.hasOwn(trainingSpecs, name) && trainingSpecs[name as Name].scope.droppedForScores),
    ),
  )

const LEARNERS: Record<Method, string> = {
  tree: 'a single tree',
  forest: 'a forest',
  bagging: 'bagging',
  boosting: 'boosting',
  importance: 'importance scores',
}

/** Why an option has no effect, to follow its name. Undefined if it has one. */
export function whyIdle(name: Name, setting: Setting): string | undefined {
  const { learners, when } = trainingSpecs[name].scope
  const { learner, options } = setting
  const made: Method[] = options.importance || options.dif ? [learner, 'importance'] : [learner]
  const unmet = made.filter((own) => learners.includes(own)).map((own) => failing(when, { ...setting, learner: own }))
  if (unmet.includes(undefined)) return undefined
  if (unmet[0]) return `${unmet[0].otherwise ?? 'does nothing'} here, since it needs ${wording(unmet[0], setting)}`
  if (learner === 'importance')
    return 'does nothing here, since importance scores come from four unpruned levels of one tree'
  if (learners.every((own) => own === 'importance'))
    return 'does nothing here, since no scores were asked for; add --importance'
  return `does nothing here, since it applies only to ${listed(
    learners.map((own) => LEARNERS[own]),
    'or',
  )}`
}

/** A warning for each of these options that has no effect. */
export const idleWarnings = (given: GivenOptions, setting: Setting): string[] =>
  namesIn(given).flatMap((name) => {
    const reason = whyIdle(name, setting)
    return reason ? [`${flagOf(name)} ${reason}`] : []
  })
