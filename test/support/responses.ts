/** For each family: its options, and a simulated response that is higher where `step` is 1 and noise where it is 0. */
const lifetime = (r, hazard, followUp) => {
  const death = r.exponential() / hazard
  return { y: Number(death <= followUp), time: Math.min(death, followUp) }
}

export const RESPONSES = {
  classification: [{}, (r, step) => ({ y: r.uniform() < 0.1 + 0.8 * step ? 'yes' : 'no' })],
  'least-squares': [{}, (r, step) => ({ y: 3 * step + r.normal() })],
  lms: [{ family: 'lms' }, (r, step) => ({ y: 6 * step + r.normal() })],
  quantile: [{ quantiles: [0.25, 0.75] }, (r, step) => ({ y: 3 * step + r.normal() })],
  poisson: [{ offset: 'offset' }, (r, step, span) => ({ y: r.poisson(span * (1 + 6 * step)), offset: Math.log(span) })],
  survival: [{ time: 'time' }, (r, step, span) => lifetime(r, 0.5 + 9 * step, span)],
  multiresponse: [{ target: ['y', 'y2'] }, (r, step) => ({ y: 3 * step + r.normal(), y2: r.normal() - 3 * step })],
  longitudinal: [
    { target: ['y', 'y2'], time: ['time', 'time2'] },
    (r, step) => ({ y: 3 * step + r.normal(), y2: 3 * step + r.normal(), time: r.uniform(), time2: 2 + r.uniform() }),
  ],
  propensity: [
    { family: 'propensity', treatment: 'arm' },
    (r, step) => ({ y: r.normal(), arm: r.uniform() < 0.15 + 0.7 * step ? 'drug' : 'control' }),
  ],
  subgroups: [
    { treatment: 'arm' },
    (r, step) => {
      const arm = r.pick(['control', 'drug'])
      return { arm, y: 5 * step * Number(arm === 'drug') + r.normal() }
    },
  ],
}

export const FAMILIES = Object.keys(RESPONSES)
export const optionsOf = (family) => ({ target: 'y', ...RESPONSES[family][0] })

/** `span` is the row's follow-up or exposure, where the family has one. */
export const respond = (family, r, step, span = 1) => RESPONSES[family][1](r, Number(step), span)
