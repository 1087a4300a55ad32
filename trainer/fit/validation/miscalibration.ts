/** Findings for predictions that are clearly too high or low, or too extreme or timid, on new rows. */

import { quote } from '../../../shared/errors.js'
import type { Finding } from '../../../shared/training.js'
import { listed } from '../../../shared/wording.js'
import type { Calibration, Limits, Measures } from '../../families/evaluation.js'
import type { QuantityName } from '../../families/quantities.js'
import { formatNumber } from '../../format.js'

/** Smaller errors than these are not worth a new model, however sure they are. */
const [LEAST_RATIO_ERROR, LEAST_SLOPE_ERROR, LEAST_SHARE_OF_RMSE] = [0.05, 0.1, 0.1]

/** Several figures are judged at once, so a 95% interval is widened to about 99%. */
const WIDENING = 1.3

function isClearlyOff(value: unknown, limits: Limits | undefined, ideal: number, least: number): boolean {
  if (typeof value !== 'number' || !limits || Math.abs(value - ideal) < least) return false
  return Math.abs(value - ideal) > WIDENING * Math.abs(value - limits[value < ideal ? 1 : 0])
}

const placeOf = ({ time, class: own, response }: QuantityName): string =>
  time === undefined
    ? (own ?? response) === undefined
      ? ''
      : ` for ${quote(own ?? response)}`
    : ` at time ${formatNumber(time, 6)}`

function levelFinding({ calibration = [], rmse, responses }: Measures, cure: string): Finding[] {
  const isOff = (own: Calibration, k: number): boolean => {
    const { observedOverExpected: ratio, observedMinusExpected: gap, intervals } = own
    if (isClearlyOff(ratio, intervals.observedOverExpected, 1, LEAST_RATIO_ERROR)) return true
    // The ratio is near 1 for a chance that is nearly certain, or an amount far from zero, even when they are well off.
    const expected = Number(own.expected)
    if ((own.class ?? own.time) !== undefined)
      return (
        isClearlyOff(own.observed, intervals.observed, expected, LEAST_RATIO_ERROR * (1 - expected)) && expected > 0.5
      )
    const error = Number(rmse ?? (responses as { rmse: number }[] | undefined)?.[k].rmse)
    return error > 0 && isClearlyOff(gap, intervals.observedMinusExpected, 0, LEAST_SHARE_OF_RMSE * error)
  }
  const off = calibration.filter(isOff)
  if (off.length === 0) return []
  const ratios = off.every(({ observedOverExpected }) => observedOverExpected !== null)
  const figures = off
    .slice(0, 4)
    .map(
      (own) =>
        `${formatNumber(Number(ratios ? own.observedOverExpected : own.observedMinusExpected), 3)}${placeOf(own)}`,
    )
  const ways = new Set(off.map((own) => (Number(own.observedMinusExpected) < 0 ? 'too high' : 'too low')))
  const way = ways.size > 1 ? 'too high in some cases and too low in others' : [...ways][0]
  return [
    {
      code: 'level_off',
      message: `on average the predictions are ${way} for these rows: observed ${ratios ? 'over' : 'minus'} expected is ${listed(figures, 'and')}; ${cure}`,
    },
  ]
}

function slopeFinding({ calibrationSlope: slope, intervals }: Measures, cure: string): Finding[] {
  if (!isClearlyOff(slope, intervals.calibrationSlope, 1, LEAST_SLOPE_ERROR)) return []
  const meaning = Number(slope) < 1 ? 'too far apart' : 'too close together'
  return [
    {
      code: 'slope_off',
      message: `the high and low predictions are ${meaning} for these rows: the calibration slope is ${formatNumber(Number(slope), 3)}, where 1 is right; ${cure}`,
    },
  ]
}

export function miscalibration(measures: Measures): Finding[] {
  if (!measures.calibration) return []
  const cure = 'guide-train recalibrate MODEL DATA --out FILE fits the level and slope to them'
  return [...levelFinding(measures, cure), ...slopeFinding(measures, cure)]
}
