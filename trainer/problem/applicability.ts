/** Which options and roles go with which models. Anything that would have no effect is refused, never ignored. */
import { InputError } from '../../shared/errors.js'
import type { FamilyName } from '../../shared/model.js'
import { flagOf } from '../options/spec.js'
import type { GivenOptions, Options } from '../options/training.js'
import type { Roles } from './roles.js'

const LINEAR = ['polynomial', 'multiple'] as const

const NODE_MODELS: Partial<Record<FamilyName, readonly Options['nodeModel'][]>> = {
  classification: ['neighbor', 'kernel'],
  'least-squares': [...LINEAR, 'stepwise', 'ancova'],
  lms: LINEAR,
  quantile: LINEAR,
  poisson: LINEAR,
  survival: LINEAR,
}

export const hasLinearLeaves = ({ nodeModel }: Options): boolean =>
  !['constant', 'neighbor', 'kernel'].includes(nodeModel)

function checkRoles(family: FamilyName, roles: Roles): void {
  const count = (role: 'd' | 't' | 'r' | 'z'): number => roles.having(role).length
  const need = (holds: boolean, what: string): void => {
    if (!holds) throw new InputError(`the ${family} family ${what}`, 'invalid_option')
  }
  if (family === 'longitudinal') {
    const wide = !roles.subject && count('t') === count('d') && count('d') > 1
    need(
      wide || (!!roles.subject && count('t') === 1 && count('d') === 1),
      'needs --subject with one --time and one --target, or as many time columns as target columns',
    )
  } else {
    need(
      family === 'multiresponse' ? count('d') > 1 : count('d') <= 1,
      family === 'multiresponse' ? 'needs two or more columns in --target' : 'takes one target; name it with --target',
    )
    need(
      count('t') === Number(family === 'survival'),
      family === 'survival'
        ? 'needs one --time column'
        : 'takes no time column; give it another role with --role or --exclude',
    )
  }
  need(count('z') === 0 || family === 'poisson', 'takes no offset; use --family poisson, or --exclude the column')
  need(count('r') === 1 || family !== 'propensity', 'needs --treatment')
  need(
    count('r') === 0 || ['least-squares', 'poisson', 'survival', 'propensity'].includes(family),
    'takes no treatment; subgroups need least-squares, poisson or survival, and a yes/no response can be coded 0/1',
  )
}

export function checkApplicability(family: FamilyName, roles: Roles, given: GivenOptions, options: Options): void {
  checkRoles(family, roles)
  const { nodeModel, ensemble } = options
  const allowed = ['constant', ...(NODE_MODELS[family] ?? [])]
  if (!allowed.includes(nodeModel)) {
    throw new InputError(
      `--node-model ${nodeModel} does not go with the ${family} family; use ${allowed.join(', ')}`,
      'invalid_option',
    )
  }
  const treated = roles.having('r').length > 0
  const subgroups = treated && family !== 'propensity'
  const linear = hasLinearLeaves(options)
  const pruned = ensemble !== 'forest' && options.prune !== 'none'
  const scopes: [holds: boolean, needs: string, options: (keyof Options)[]][] = [
    [family === 'classification', 'the classification family', ['costs', 'shrinkage']],
    [
      family === 'classification' && nodeModel === 'constant' && pruned,
      'a pruned classification tree with constant leaves',
      ['pruneLoss'],
    ],
    [
      family === 'classification' || (family === 'propensity' && options.priors === 'equal'),
      'the classification family (propensity groups always use equal priors)',
      ['priors'],
    ],
    [family === 'quantile', 'the quantile family', ['quantiles']],
    [family === 'survival', 'the survival family', ['event', 'iterations', 'minEvents']],
    [
      family === 'multiresponse',
      'the multiresponse family',
      ['selection', 'noStandardize', 'responseWeights', 'pca', 'completeRows', 'dif'],
    ],
    [
      family === 'longitudinal',
      'the longitudinal family',
      ['subject', 'smoother', 'segments', 'segmentBreaks', 'gridPoints'],
    ],
    [!roles.subject, 'a row for each subject', ['count']],
    [treated, '--treatment', ['reference', 'minArm']],
    [subgroups, '--treatment and a least-squares, poisson or survival model', ['subgroup', 'calibrate']],
    [nodeModel === 'kernel' || nodeModel === 'neighbor', '--node-model kernel or neighbor', ['bivariate']],
    [nodeModel === 'polynomial', '--node-model polynomial', ['degree', 'powerAlpha']],
    [
      nodeModel === 'multiple' && family === 'least-squares' && !treated,
      'multiple least-squares leaves and no treatment',
      ['noIntercept'],
    ],
    [
      nodeModel === 'stepwise' || nodeModel === 'ancova',
      '--node-model stepwise or ancova',
      ['stepwise', 'fEnter', 'fDelete', 'maxRegressors'],
    ],
    [linear, 'a linear --node-model', ['truncate', 'missingRegressors']],
    [
      !['poisson', 'survival'].includes(family) || ['none', 'winsorize'].includes(options.truncate ?? 'none'),
      'none or winsorize in this family',
      ['truncate'],
    ],
    [
      ['classification', 'least-squares'].includes(family) && nodeModel === 'constant' && !treated,
      'classification or least squares with constant leaves and no treatment',
      ['ensemble'],
    ],
    [!!ensemble, '--ensemble', ['trees']],
    [ensemble === 'forest', '--ensemble forest', ['mtry', 'randomMissing']],
    [!ensemble, 'a single tree', ['leaves', 'testFraction']],
    [
      !ensemble || (ensemble === 'bagging' && options.prune !== 'test'),
      'a single tree, or cv or none in bagging',
      ['prune'],
    ],
    [pruned, 'pruning', ['se', 'testFraction']],
    [pruned || !!options.leaves, 'pruning, or --leaves', ['pruneGain']],
    [pruned && options.prune !== 'test', 'cross-validation', ['folds', 'cvStatistic', 'seMethod', 'seOf']],
    [
      given.seOf !== 'difference' || (family !== 'lms' && options.cvStatistic === 'mean' && !options.seMethod),
      'mean losses, and no --se-method',
      ['seOf'],
    ],
    [options.prune === 'test', '--prune test', ['testFraction']],
    [
      options.splits !== 'linear-first' || (family === 'classification' && nodeModel === 'constant'),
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
