export const checkLoss = (residual: number, tau: number): number => residual * (residual < 0 ? tau - 1 : tau)

export const poissonDeviance = (y: number, mu: number): number => 2 * (y > 0 ? y * Math.log(y / mu) - y + mu : mu)

/** For a variance that grows as the mean to a power from 1 (Poisson) to 2 (gamma). */
export function tweedieDeviance(y: number, mu: number, power: number): number {
  if (power === 1) return poissonDeviance(y, mu)
  const ratio = y / mu
  if (power === 2) return 2 * (ratio - 1 - Math.log(ratio))
  return (2 * mu ** (2 - power) * (ratio - 1 - Math.expm1((2 - power) * Math.log(ratio)) / (2 - power))) / (power - 1)
}
