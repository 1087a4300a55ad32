export const checkLoss = (residual: number, tau: number): number => residual * (residual < 0 ? tau - 1 : tau)

export const poissonDeviance = (y: number, mu: number): number => 2 * (y > 0 ? y * Math.log(y / mu) - y + mu : mu)
