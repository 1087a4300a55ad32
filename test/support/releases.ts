import { execFileSync, spawnSync } from 'node:child_process'
import { mkdirSync, symlinkSync } from 'node:fs'
import { join, resolve } from 'node:path'

/** The commit of each release, and the newest model format that it reads. */
export const RELEASES = [
  { commit: '553c4fe', format: 1 },
  { commit: '550f0c9', format: 2 },
]

/** A shallow clone or a tarball lacks them. */
export const hasReleases = RELEASES.every(
  ({ commit }) => spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`]).status === 0,
)

/** Builds a release in a new folder by its own script, with this checkout's dependencies. Returns its dist folder. */
export function buildRelease(commit, folder) {
  mkdirSync(folder)
  execFileSync('tar', ['-x', '-C', folder], { input: execFileSync('git', ['archive', commit], { maxBuffer: 2 ** 28 }) })
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'))
  execFileSync(process.execPath, ['scripts/build.mjs'], { cwd: folder })
  return join(folder, 'dist')
}
