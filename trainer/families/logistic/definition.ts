import { InputError, quote } from '../../../shared/errors.js'
import { levelFinder } from '../../../shared/notation/levels.js'
import { formatShare } from '../../format.js'
import type { Options } from '../../options/training.js'
import { meansEvent } from '../../problem/events.js'
import type { Frame } from '../../problem/frame.js'
import type { Response } from '../../problem/problem.js'
import type { Roles } from '../../problem/roles.js'
import { classChances, classMeasures, diagnoseClasses, readClasses } from '../classification/definition.js'
import type { Definition, FittedColumns } from '../definition.js'

/** The event is the class that is named, or that sounds like one, or else the later in order. */
function readOutcomes(frame: Frame, roles: Roles, options: Options): Partial<Response> {
  const [earlier] = roles.having('e')
  const estimates =
    earlier && frame.numbers(earlier, (value) => value >= 0 && value <= 1, 'an estimated probability lies from 0 to 1')
  if (estimates) frame.omit('no earlier estimate', (row) => Number.isNaN(estimates[row]))
  const { labels, classes } = readClasses(frame, roles, options)
  const [{ name, notation }] = roles.having('d')
  const listed = classes.slice(0, 6).map(quote).join(', ')
  if (classes.length !== 2)
    throw new InputError(
      `${frame.table.source}: a logistic model needs two classes, but ${quote(name)} has ${classes.length}: ${listed}; use --family classification`,
    )
  const stranger = frame.testRows().find((row) => labels[row] < 0)
  if (stranger !== undefined)
    throw new InputError(`${frame.place(stranger, name)}: this class is not in the training data; correct it`)
  const event =
    options.event === undefined ? +!meansEvent(classes[0]) : levelFinder(classes, notation?.aliases)(options.event)
  if (event === undefined)
    throw new InputError(
      `--event ${quote(options.event)} is not a class of ${quote(name)}, which holds ${listed}`,
      'invalid_option',
    )
  if (options.event === undefined && !meansEvent(classes[event]))
    frame.notes.push(`odds are those of ${quote(classes[event])} in ${quote(name)}; --event names the other class`)
  const own = labels.map((label) => +(label === event))
  return { labels: own, y: [Float64Array.from(own)], classes: [classes[1 - event], classes[event]], estimates }
}

export const logistic: Definition<'logistic'> = {
  roles: { response: 'binary', offset: false, subgroups: true, weights: true },
  implied: ({ having }, { priors, costs }) =>
    having('e').length > 0 || (having('r').length > 0 && having('d')[0].kind === 'categorical' && !priors && !costs),
  nodeModels: ['polynomial', 'multiple'],
  growth: { pairs: true, smallLeaves: true, costly: false },
  leafSizes: (_, usual) => ({ minNode: Math.max(15, usual) }),
  readResponse: readOutcomes,
  learner: async () => (await import('./learner.js')).logisticLearner,
  measure: classMeasures,
  quantities: classChances,
  diagnose: diagnoseClasses,
  words: { title: 'Logistic', loss: 'deviance', logOf: { value: 'odds', ratio: 'odds ratio' } },
  phrases: ({ classes }, { value }) => [`${formatShare(Number(value))} are ${classes[1]}`],
  plot: ({ classes }) => ({ kind: 'shares', classes }),
  fitted: ({ classes }, { y, estimates }) => [
    ['observed', (_, row) => y[row]],
    ...(estimates ? ([['evariable', (_, row) => estimates[row]]] as FittedColumns) : []),
    ['predicted', ({ probabilities }) => probabilities?.[classes[1]]],
  ],
}
