/** The members of a forest or a bagged ensemble, gathered into a model. */
import type { Line, Model, Outcome } from '../../../shared/model.js'
import type { Loss } from '../../families/loss.js'
import { assemble } from '../model/assemble.js'
import { Flattener } from '../model/flatten.js'
import type { Prepared } from '../prepare/prepare.js'
import { meanSupport, statisticsOf } from '../validation/ensemble.js'
import type { Member } from './members.js'
import { OutOfBag } from './out-of-bag.js'
import { settleRates } from './rates.js'

export class Forest {
  nodes = 0
  /** The number of scores that its trees are divided among. */
  readonly outputs: number
  private readonly flattener: Flattener
  private readonly outOfBag: OutOfBag

  constructor(
    private readonly prepared: Prepared,
    private readonly loss: Loss,
  ) {
    this.flattener = new Flattener(prepared.problem.variables.length)
    this.outputs = loss.on(prepared.problem.rows).rates ? loss.outputs : 1
    this.outOfBag = new OutOfBag(prepared.problem, this.outputs)
  }

  /** A tree that is not kept still counts in the out-of-bag measures. */
  add(member: Member, keep = true): void {
    this.outOfBag.add(member)
    if (!keep) return
    this.flattener.merge(member.flat)
    this.nodes += member.flat.trees[0].length
  }

  /** Rough sizes of the model's text, as it is and gzipped. */
  bytes(): { raw: number; gzipped: number } {
    const { splits, leaves } = this.flattener.flat
    const entries = splits.cut.length + leaves.length
    return { raw: 5 * this.nodes + 30 * entries, gzipped: (this.nodes * Math.log2(entries)) / 9 }
  }

  model(): Model {
    const {
      prepared,
      loss,
      flattener: { flat },
    } = this
    const { problem } = prepared
    const sampleLoss = loss.on(problem.rows)
    const { outcome, held, ...own } = sampleLoss.rates
      ? settleRates(problem, loss, flat.leaves as Line[], this.outOfBag.held())
      : { outcome: { ...sampleLoss.settle([]).outcome, leaves: flat.leaves } as Outcome, held: this.outOfBag.held() }
    return assemble(
      prepared,
      flat,
      outcome,
      { ...statisticsOf(problem, outcome, held), ...own },
      meanSupport(problem, held),
    )
  }
}
