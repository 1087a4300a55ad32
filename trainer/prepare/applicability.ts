/** Which options and roles go with which models. One that would have no effect is refused, or else train.ts warns of it. */

import { InputError } from '../../shared/errors.js'
import { FAMILIES } from '../../shared/families/index.js'
import type { FamilyName } from '../../shared/model.js'
import { sizeRule } from '../../shared/pruning.js'
import { listed } from '../../shared/wording.js'
import type { Role } from '../data/table.js'
import type { Definition } from '../families/definition.js'
import { definitionOf } from '../families/index.js'
import { flagOf } from '../options/spec.js'
import { type GivenOptions, hasLinearLeaves, type Options } from '../options/training.js'
import type { Roles } from '../problem/roles.js'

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

export function checkApplicability(family: FamilyName, roles: Roles, given: GivenOptions, options: Options): void {
  checkRoles(family, roles)
  const definition = definitionOf({ family })
  const { nodeModel, ensemble } = options
  const allowed = ['constant', ...definition.nodeModels]
  if (!allowed.includes(nodeModel)) {
    throw new InputError(
      `--node-model ${nodeModel} does not go with the ${family} family; use ${allowed.join(', ')}`,
      'invalid_option',
    )
  }
  const treated = roles.having('r').length > 0
  const linear = hasLinearLeaves(options)
  const boosted = ensemble === 'boosting'
  const pruned = ensemble !== 'forest' && !boosted && options.prune !== 'none' && options.prune !== 'balance'
  type Scope = [holds: boolean, needs: string, options: (keyof Options)[]]
  const scopes: Scope[] = [
    ...(Object.keys(given) as (keyof Options)[]).map((name): Scope => {
      const owners = familiesThat((own) => own.options.includes(name))
      return [owners === '' || definition.options.includes(name), `the ${owners} family`, [name]]
    }),
    [definition.roles.response !== 'arm' || options.priors === 'equal', 'equal in this family', ['priors']],
    [nodeModel === 'constant' && pruned, 'a pruned tree with constant leaves', ['pruneLoss']],
    [!roles.subject, 'a row for each subject', ['count']],
    [treated, '--treatment', ['reference', 'minArm', 'adjust']],
    [nodeModel !== 'kaplan-meier' || !treated, 'no treatment for kaplan-meier', ['nodeModel']],
    [
      options.prune !== 'balance' || definition.roles.response === 'arm',
      'the propensity family for balance',
      ['prune'],
    ],
    [
      treated && definition.roles.subgroups,
      `--treatment and a ${familiesThat((own) => own.roles.subgroups)} model`,
      ['subgroup', 'calibrate', 'subgroupAlpha'],
    ],
    [definition.nodeModels.length > 0, 'a single response', ['calibrate']],
    [nodeModel === 'kernel' || nodeModel === 'neighbor', '--node-model kernel or neighbor', ['bivariate']],
    [nodeModel === 'polynomial', '--node-model polynomial', ['degree', 'powerAlpha']],
    [nodeModel === 'multiple' && !treated, 'multiple least-squares leaves and no treatment', ['noIntercept']],
    [
      nodeModel === 'stepwise' || nodeModel === 'ancova',
      '--node-model stepwise or ancova',
      ['stepwise', 'fEnter', 'fDelete', 'maxRegressors'],
    ],
    [linear, 'a linear --node-model', ['truncate', 'missingRegressors', 'extrapolate']],
    [
      !definition.words.logOf || ['none', 'winsorize', 'fitted'].includes(options.truncate ?? 'none'),
      'none, winsorize or fitted in this family',
      ['truncate'],
    ],
    [nodeModel === 'constant' && !treated, 'constant leaves and no treatment', ['ensemble']],
    [
      !ensemble || !!definition.ensembles?.kinds.includes(ensemble),
      `the ${familiesThat((own) => !!ensemble && !!own.ensembles?.kinds.includes(ensemble))} family for ${ensemble}`,
      ['ensemble'],
    ],
    [!!ensemble, '--ensemble', ['trees', 'maxSize']],
    [boosted, '--ensemble boosting', ['learningRate']],
    [!boosted, 'a tree, a forest or bagging', ['splits', 'splitFraction', 'splitPoints', 'minEvents']],
    [ensemble === 'forest', '--ensemble forest', ['mtry', 'randomMissing']],
    [!ensemble, 'a single tree', ['leaves', 'testFraction', 'rootRank']],
    [
      !ensemble || (ensemble !== 'forest' && options.prune !== 'test'),
      'a single tree, or cv or none in bagging and boosting',
      ['prune'],
    ],
    [pruned, 'pruning', ['se', 'testFraction']],
    [pruned || !!options.leaves, 'pruning, or --leaves', ['pruneGain']],
    [(pruned || boosted) && (options.prune ?? 'cv') === 'cv', 'cross-validation', ['folds']],
    [pruned && options.prune !== 'test', 'cross-validation', ['cvStatistic', 'seMethod', 'seOf']],
    [
      given.seOf !== 'difference' ||
        (options.cvStatistic === 'mean' && sizeRule({ family, options }).seMethod === 'naive'),
      'mean losses, and no bootstrap',
      ['seOf'],
    ],
    [options.prune === 'test', '--prune test', ['testFraction']],
    [
      options.splits !== 'linear-first' || (definition.roles.response === 'class' && nodeModel === 'constant'),
      'classification with constant leaves for linear-first',
      ['splits'],
    ],
  ]
  for (const [holds, needs, names] of scopes) {
    const idle = holds ? undefined : names.find((name) => given[name] !== undefined && given[name] !== false)
    if (idle)
      throw new InputError(`${flagOf(idle)} needs ${needs}; change that, or drop the option`, 'invalid_option', idle)
  }
  if (options.fDelete > options.fEnter && given.fDelete !== undefined)
    throw new InputError('--f-delete must not exceed --f-enter', 'invalid_option')
  if (options.quantiles && new Set(options.quantiles).size < options.quantiles.length)
    throw new InputError('--quantiles lists a value twice; list each once', 'invalid_option')
}
