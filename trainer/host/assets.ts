/** The assets' text by file name, as JSON, put here by the build for browsers. */
declare const ASSETS: string

export const assets: Record<string, string> = JSON.parse(ASSETS)
