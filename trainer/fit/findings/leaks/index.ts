/** What makes held-out rows easier than the rows that a model will meet. */
import type { Finding, Training } from '../../../../shared/training.js'
import { definitionOf } from '../../../families/index.js'
import type { Watchers } from '../../jobs.js'
import type { Prepared } from '../../prepare/prepare.js'
import { changesWithDate } from './dates.js'
import { giveaway } from './giveaway.js'
import { sharedSubject } from './subjects.js'

/** The findings, and the codes of the checks that were made. Without `training`, the model is fitted if a check needs it. */
export async function leakFindings(
  prepared: Prepared,
  training: Training | undefined,
  { onProgress, signal }: Watchers,
): Promise<{ findings: Finding[]; checks: string[] }> {
  const { problem } = prepared
  const { design, options } = problem
  if (definitionOf(problem).roles.response === 'arm') return { findings: [], checks: [] }
  // A test file is the user's own choice of held-out rows.
  const heldOut =
    (!training || !!(training.heldOut ?? training.pruning)) && (options.prune !== 'test' || !!options.testFraction)
  const watchers: Watchers = { signal, onProgress: onProgress && ((own) => onProgress({ ...own, stage: 'checks' })) }
  const made = {
    ...(heldOut && !design.groups && { shared_subject: await sharedSubject(prepared, training, watchers) }),
    ...(heldOut && !design.order && { changes_with_date: await changesWithDate(prepared, training, watchers) }),
    gives_response_away: giveaway(problem),
  }
  return { findings: Object.values(made).filter((finding) => finding !== undefined), checks: Object.keys(made) }
}
