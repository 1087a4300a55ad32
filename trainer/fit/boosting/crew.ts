/**
 * Threads that grow the same trees together. Each has a share of the rows, and they pool their sums at every node, so
 * that all come to the same splits.
 */
import { sharedFloats, sharedInts } from '../../stats/memory.js'

/** A thread is worth its waiting with this many rows of its own. */
export const ROWS_PER_THREAD = 25_000
/** Rows are dealt out this many at a time, so that the threads have like shares of a node even in a sorted table. */
const BLOCK = 2048
/** The others are seldom far behind, so a thread looks this many times before it sleeps. */
const SPINS = 30_000
const NAP_MS = 100
/** Naps are counted and not timed, so that a process which is paused does not give up. */
const MOST_NAPS = 3000

const [ARRIVALS, FAILED] = [0, 1]

/** What the threads share. */
export interface Meeting {
  size: number
  signals: Int32Array
  /** Each thread's values, twice over, so that one pooling cannot overwrite what is still being read of the last. */
  values: Float64Array
}

export const meetingOf = (size: number, mostValues: number): Meeting => ({
  size,
  signals: sharedInts(2),
  values: sharedFloats(2 * size * mostValues),
})

export class Crew {
  private meetings = 0

  /** Member 0 leads: it decides when each round starts. */
  constructor(
    private readonly meeting: Meeting,
    private readonly member: number,
  ) {}

  shareOf(rows: Int32Array): Int32Array {
    const share = new Int32Array(Math.ceil(rows.length / this.meeting.size) + BLOCK)
    let count = 0
    for (let from = this.member * BLOCK; from < rows.length; from += this.meeting.size * BLOCK) {
      const block = rows.subarray(from, from + BLOCK)
      share.set(block, count)
      count += block.length
    }
    return share.subarray(0, count)
  }

  /** Returns once every thread has called it. */
  meet(): void {
    const { signals, size } = this.meeting
    const everyone = (++this.meetings * size) | 0
    if (((Atomics.add(signals, ARRIVALS, 1) + 1) | 0) === everyone) Atomics.notify(signals, ARRIVALS)
    for (let looks = 0; ; looks++) {
      const arrived = Atomics.load(signals, ARRIVALS)
      if (((arrived - everyone) | 0) >= 0) return
      if (looks < SPINS) continue
      if (this.member === 0 && (Atomics.load(signals, FAILED) || looks > SPINS + MOST_NAPS))
        throw new Error('a thread stopped before it finished its share of the rounds; try again with --threads 1')
      Atomics.wait(signals, ARRIVALS, arrived, NAP_MS)
    }
  }

  /** Replaces each value by its total over the threads. */
  pool(own: Float64Array): void {
    const { values, size } = this.meeting
    const stride = values.length / (2 * size)
    const first = (this.meetings % 2) * size * stride
    values.set(own, first + this.member * stride)
    this.meet()
    own.set(values.subarray(first, first + own.length))
    for (let at = first + stride; at < first + size * stride; at += stride)
      for (let k = 0; k < own.length; k++) own[k] += values[at + k]
  }

  fail(): void {
    Atomics.store(this.meeting.signals, FAILED, 1)
  }
}
