/** All that the user has chosen and made, and the actions that change it. No failure here takes a choice away. */
import { proxy } from 'comlink'
import type { Progress } from '../../trainer/fit/jobs.js'
import { PARTS, unanswered } from '../choices/goals.js'
import { changed, commandFor, isOfFile, listIn, only, type Settings, stemOf, within } from '../choices/settings.js'
import type { Trained } from '../engine/models.js'
import type { Reading, Summary } from '../engine/tables.js'
import { Cancelled, connection, messageOf } from './connection.js'

export const STEPS = ['Data', 'Question', 'Report', 'Try it', 'Download'] as const
export type Step = (typeof STEPS)[number]

export interface Source {
  id: number
  file: File
  simulated?: boolean
}

export interface Result extends Trained {
  /** The start of each download's name. */
  stem: string
  command: string
  /** What it was trained from, to tell when the choices have moved on. */
  key: string
  simulated?: boolean
}

export class Session {
  step: Step = 'Data'
  /** The last file that could be read, and how. */
  data?: Source & { summary: Summary; reading: Settings }
  /** A file that is being read, or was refused. */
  attempt?: Source & { reading: Settings; problem?: string }
  training?: { progress?: Progress; problem?: string }
  result?: Result
  onChange = (): void => {}
  /** Work on a model has a worker of its own, so that it neither waits for training nor is cancelled with it. */
  readonly models = connection()
  private readonly tables = connection()
  /** These may name the columns of an earlier file, and apply again if it comes back. */
  private asked: Settings = {}
  private readonly readings = new Map<string, Settings>()
  private files = 0
  private lastRead = Promise.resolve(true)

  private set(change: Partial<Session>): void {
    Object.assign(this, change)
    this.onChange()
  }

  /** The options as they apply to the table at hand. */
  get settings(): Settings {
    const columns = new Set(this.data?.summary.columns.map(({ name }) => name))
    const own = within(this.asked, columns)
    const parts = Object.keys(PARTS).flatMap((name) => listIn(own, name))
    const role = only((own.role ?? {}) as Settings, (name) => !parts.includes(name))
    const exclude = listIn(own, 'exclude').filter((name) => !parts.includes(name))
    return changed({ ...this.data?.reading, ...own }, { exclude, role })
  }

  get isReading(): boolean {
    return !!this.attempt && !this.attempt.problem
  }

  get isTraining(): boolean {
    return this.training ? !this.training.problem : this.step === 'Report' && this.isReading
  }

  get isStale(): boolean {
    return !!this.result && this.result.key !== this.key
  }

  private get key(): string {
    return JSON.stringify([this.data?.id, Object.entries(this.settings).sort()])
  }

  private readingOf({ id, file, reading }: Source & { reading: Settings }): Reading {
    return { id, file, options: changed(reading, { categorical: this.asked.categorical }) }
  }

  goTo(step: Step): void {
    this.set({ step, ...(step !== 'Report' && this.training?.problem && { training: undefined }) })
  }

  /** A file of the same name as an earlier one is read in the same way. */
  open(file: File, simulated?: boolean): Promise<boolean> {
    this.step = 'Data'
    return this.read({ id: ++this.files, file, simulated }, this.readings.get(file.name) ?? {})
  }

  read(source: Source, reading: Settings): Promise<boolean> {
    this.lastRead = this.tryToRead(source, reading)
    return this.lastRead
  }

  private async tryToRead({ id, file, simulated }: Source, reading: Settings): Promise<boolean> {
    this.tables.cancel()
    const attempt = { id, file, simulated, reading }
    this.set({ attempt, training: undefined })
    try {
      const summary = await this.tables.call((engine) => engine.summarize(this.readingOf(attempt)))
      if (id !== this.data?.id) this.carryOver(summary)
      this.readings.set(file.name, reading)
      this.set({ attempt: undefined, data: { ...attempt, summary } })
      return true
    } catch (error) {
      if (!(error instanceof Cancelled)) this.set({ step: 'Data', attempt: { ...attempt, problem: messageOf(error) } })
      return false
    }
  }

  /** To a new file go neither the example's question, nor a role that no tick in its table could take away. */
  private carryOver({ columns }: Summary): void {
    const role = only((this.asked.role ?? {}) as Settings, (name) => columns.some((own) => own.name === name))
    this.asked = this.data?.simulated ? {} : changed(this.asked, { role })
  }

  /** Reads the file again if the change bears on that. False if it then cannot be read. */
  async change(change: Settings): Promise<boolean> {
    const reading = only(change, isOfFile)
    this.asked = changed(
      this.asked,
      only(change, (name) => !isOfFile(name)),
    )
    const source = this.isReading ? this.attempt : this.data
    if (source && (Object.keys(reading).length > 0 || 'categorical' in change))
      return this.read(source, changed(source.reading, reading))
    this.onChange()
    return true
  }

  async train(): Promise<void> {
    if (this.isReading) {
      this.goTo('Report')
      if (!(await this.lastRead)) return
    }
    const { data, settings, key } = this
    if (!data || unanswered(settings, data.summary.columns)) return this.goTo('Question')
    this.tables.cancel()
    const training: Session['training'] = {}
    this.set({ step: 'Report', training, attempt: undefined })
    const watch = (progress: Progress): void => {
      training.progress = progress
      this.onChange()
    }
    try {
      const options = only(settings, (name) => !isOfFile(name))
      const trained = await this.tables.call((engine) => engine.trainModel(this.readingOf(data), options, proxy(watch)))
      const stem = stemOf(data.file.name)
      const command = commandFor(data.file.name, settings, `${stem}.model.json`)
      this.set({ training: undefined, result: { ...trained, stem, command, key, simulated: data.simulated } })
    } catch (error) {
      if (!(error instanceof Cancelled)) this.set({ training: { problem: messageOf(error) } })
    }
  }

  cancel(): void {
    this.tables.cancel()
    this.set({ step: this.step === 'Report' ? 'Question' : this.step, attempt: undefined, training: undefined })
  }
}
