/** Numbers that the kernels and the trainer both read. This file compiles as both TypeScript and AssemblyScript. */

/** The most bins that a byte can number, with one more for missing. */
export const BINS = 255

/** How numeric variables are grouped for the tests. */
export const BY_RANKS = 0
/** Loh (2009). */
export const BY_MOMENTS = 1
/** Loh (2002). */
export const BY_QUARTILES = 2
/** Loh and Zhou (2021). */
export const FOR_IMPORTANCE = 3

/** The kinds of tally. */
export const MEANS = 0
export const RATES = 1
export const CLASSES = 2

/** With more than two classes, every subset of this many levels is tried. */
export const MOST_SUBSET_LEVELS = 11

/** Labels in one node, which only patterns of signs can come near. */
export const MOST_LABELS = 1 << 22

/** A hundred quantiles of this many rows place a pair's first cut about as well as all of them would. */
export const MOST_ROWS_AHEAD = 4000

/** The most slots that boosting tests one variable in, missing included. */
export const MOST_SLOTS = 251
