/** The version in package.json, put here by the build. */
declare const PACKAGE_VERSION: string

export const RELEASE: string = PACKAGE_VERSION
