/** Bounds on how often simulated tests reject and intervals miss, at a nominal 5%. */
import { expect } from 'vitest'
import { average } from '../support/simulate.js'

/** Runs in each cell of a grid. GRID_RUNS=500 holds every cell to the bounds below, with no allowance for chance. */
export const runsOr = (usual: number): number => Number(process.env.GRID_RUNS ?? usual)

export const MOST_REJECTED = 0.08
export const MOST_MISSED = 0.09

/** With few runs, the bound is three standard errors of their share above 5%, and one run more. */
export function expectRare(outcomes: boolean[], most: number, label: string): void {
  const runs = outcomes.length
  const byChance = runs < 500 ? 0.05 + 3 * Math.sqrt((0.05 * 0.95) / runs) + 1 / runs : 0
  expect.soft(average(outcomes), `${label}, in ${runs} runs`).toBeLessThanOrEqual(Math.max(most, byChance))
}

export interface Cell {
  column: string
  design: string
  outcomes: boolean[]
}

/** Checks each cell, and with more runs each column, each design and the whole grid. */
export function expectRareThroughout(cells: Cell[], most: number, what: string): void {
  const pooled = new Map<string, boolean[]>()
  for (const { column, design, outcomes } of cells.filter(({ outcomes }) => outcomes.length > 0))
    for (const part of [`${column} with ${design}`, column, design, 'all'])
      pooled.set(part, [...(pooled.get(part) ?? []), ...outcomes])
  expect(pooled.size, what).toBeGreaterThan(0)
  for (const [part, outcomes] of pooled) expectRare(outcomes, most, `${what}: ${part}`)
}
