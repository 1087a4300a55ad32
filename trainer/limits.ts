export const LIMITS = { columns: 20_000, levels: 10_000, classes: 500, arms: 20, lineLength: 16 * 2 ** 20 }
