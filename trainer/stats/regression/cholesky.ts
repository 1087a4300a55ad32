/**
 * Cholesky's factorisation of a cross-product matrix, dropping each column that those before it explain. General
 * libraries fail on such a matrix, and this one runs in the innermost loops, so it is written out here.
 */
const COLLINEAR = 1e-11

export class Cholesky {
  /** The columns kept by the last `factor`. */
  kept: number[] = []
  private lower = new Float64Array(0)
  private stride = 0

  /** `entry(a, b)` is only asked for with b at or before a in `columns`. */
  factor(columns: number[], entry: (a: number, b: number) => number, floor: (a: number) => number = () => 0): this {
    const stride = columns.length
    if (this.lower.length < stride * stride) this.lower = new Float64Array(stride * stride)
    const { lower } = this
    const kept: number[] = []
    for (const column of columns) {
      const row = kept.length * stride
      const diagonal = entry(column, column)
      let rest = diagonal
      for (let j = 0; j < kept.length; j++) {
        let value = entry(column, kept[j])
        for (let k = 0; k < j; k++) value -= lower[row + k] * lower[j * stride + k]
        value /= lower[j * stride + j]
        lower[row + j] = value
        rest -= value * value
      }
      if (!(rest > COLLINEAR * diagonal && rest > floor(column))) continue
      lower[row + kept.length] = Math.sqrt(rest)
      kept.push(column)
    }
    this.kept = kept
    this.stride = stride
    return this
  }

  /** Solves L z = b in place. The squares of z add up to the sum of squares explained. */
  forward(b: number[]): number[] {
    const { lower, stride } = this
    for (let j = 0; j < b.length; j++) {
      for (let k = 0; k < j; k++) b[j] -= lower[j * stride + k] * b[k]
      b[j] /= lower[j * stride + j]
    }
    return b
  }

  /** Solves Lᵀ x = z in place. */
  backward(z: number[]): number[] {
    const { lower, stride } = this
    for (let j = z.length - 1; j >= 0; j--) {
      for (let k = j + 1; k < z.length; k++) z[j] -= lower[k * stride + j] * z[k]
      z[j] /= lower[j * stride + j]
    }
    return z
  }

  inverse(): number[][] {
    return this.kept.map((_, j) => this.backward(this.forward(this.kept.map((_, k) => Number(k === j)))))
  }
}

export const sumOfSquares = (values: number[]): number => values.reduce((total, value) => total + value * value, 0)
