/** Those that a double holds exactly, so that a short decimal needs just one correctly rounded division. */
export const POWERS_OF_TEN = Array.from({ length: 23 }, (_, k) => Number(`1e${k}`))
