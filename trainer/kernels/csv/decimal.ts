/** A decimal's digits as the nearest double. */
import { List } from '../list'

export const MOST_PLACES = 22
/** Each is exact. */
const POWERS_OF_TEN = changetype<List<f64>>(
  memory.data<f64>([
    1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22,
  ]),
)

/** The upper half of a double's bits (Veltkamp). */
function upperHalf(value: f64): f64 {
  const scaled = 134217729 * value
  return scaled - (scaled - value)
}

/** Digits that a double cannot hold: the quotient is corrected by its exact remainder (Dekker 1971). */
function longQuotient(digits: i64, power: f64): f64 {
  const high = digits as f64
  const quotient = high / power
  const product = quotient * power
  const q = upperHalf(quotient)
  const p = upperHalf(power)
  const error = q * p - product + q * (power - p) + (quotient - q) * p + (quotient - q) * (power - p)
  const correction = (high - product - error + ((digits - (high as i64)) as f64)) / power
  const value = quotient + correction * (1 + 1e-9)
  return value === quotient + correction * (1 - 1e-9) ? value : NaN
}

/** Digits are below 10¹⁸. NaN if the value lies too near the middle of two doubles to tell. */
export function decimalValue(digits: i64, places: i32): f64 {
  return digits < i64(1) << 53 ? (digits as f64) / POWERS_OF_TEN[places] : longQuotient(digits, POWERS_OF_TEN[places])
}
