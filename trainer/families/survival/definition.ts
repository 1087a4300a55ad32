import { cumulativeHazardAt } from '../../../shared/leaves/hazards.js'
import { hasLinearLeaves } from '../../options/training.js'
import { gather, sum } from '../../stats/order.js'
import { type Definition, EVERY_ENSEMBLE } from '../definition.js'
import { survivalDiagnostics } from '../diagnostics.js'
import { risksByTime } from '../quantities.js'
import { measureSurvival } from './measures.js'
import { morePeriods } from './periods.js'
import { readSurvival } from './times.js'
import { survivalPhrases, survivalPlot } from './wording.js'

export const survival: Definition<'survival'> = {
  roles: { response: 'event', offset: false, subgroups: true, weights: true },
  implied: ({ having }) => having('t').length > 0,
  nodeModels: ['polynomial', 'multiple', 'kaplan-meier'],
  growth: { pairs: true, smallLeaves: true, costly: false },
  leafSizes({ rows, response, options, treatment }, usual) {
    if (options.ensemble === 'boosting') return {}
    const plain = !hasLinearLeaves(options) && treatment === undefined
    if (options.sizes === 'guide' || options.ensemble === 'forest') return { minEvents: 0 }
    const events = sum(response.y.map((own) => sum(gather(own, rows))))
    return {
      minEvents: Math.min(10, Math.floor(events / 5)),
      minNode: plain
        ? Math.max(options.nodeModel === 'kaplan-meier' ? 20 : 10, Math.min(usual, Math.floor(events / 4)))
        : usual,
    }
  },
  readResponse: readSurvival,
  learner: async ({ options }) =>
    options.nodeModel === 'kaplan-meier'
      ? (await import('./own-curves.js')).ownCurvesLearner
      : (await import('./learner.js')).survivalLearner,
  ensembles: {
    kinds: EVERY_ENSEMBLE,
    loss: async (problem) => (await import('./loss.js')).hazardLoss(problem),
    richer: morePeriods,
  },
  measure: measureSurvival,
  quantities: risksByTime,
  diagnose: survivalDiagnostics,
  words: {
    title: 'Survival',
    loss: 'deviance',
    logOf: { value: 'relative risk', ratio: 'hazard ratio' },
    offer: 'whether an event happened before follow-up ended',
  },
  phrases: survivalPhrases,
  plot: survivalPlot,
  fitted({ baseline }, { time }) {
    const hazard = (row: number): number =>
      Number.isNaN(time[row]) ? Number.NaN : cumulativeHazardAt(baseline, time[row])
    return [
      ['survivaltime', (_, row) => time[row]],
      ['logbasecumhaz', (_, row) => Math.log(hazard(row))],
      ['relativerisk', ({ relativeRisk }) => relativeRisk],
      ['survivalprob', ({ relativeRisk = Number.NaN }, row) => Math.exp(-hazard(row) * relativeRisk)],
      [
        'mediansurvtime',
        ({ medianSurvival }) => (medianSurvival === null ? `${baseline.lastFollowUp}+` : medianSurvival),
      ],
    ]
  },
}
