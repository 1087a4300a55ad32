// @module-tag slow
// The examples in each release's documentation run against this build. What they print may have been reworded.
import { execFileSync } from 'node:child_process'
import { describe, expect, test } from 'vitest'
import { blocksOf, canRunPages, runBlocks, runs } from '../support/pages.js'
import { hasReleases, RELEASES } from '../support/releases.js'
import { scratch } from '../support/shell.js'

const git = (...args) => execFileSync('git', args, { encoding: 'utf8' })

const pagesOf = (commit) =>
  git('ls-tree', '--name-only', commit, 'README.md', 'docs/')
    .split('\n')
    .filter((page) => page.endsWith('.md'))
    .map((page) => ({ page, blocks: blocksOf(git('show', `${commit}:${page}`)).filter(runs) }))
    .filter(({ blocks }) => blocks.length > 0)

describe.skipIf(!hasReleases || !canRunPages).each(RELEASES)('$commit', ({ commit }) => {
  const pages = hasReleases ? pagesOf(commit) : []

  test('has examples', () => expect(pages.length).toBeGreaterThan(5))

  describe.each(pages)('$page', ({ blocks }) => {
    const place = scratch()

    test('still runs', async () => expect(await runBlocks(blocks, place)).toHaveLength(blocks.length), 240_000)
  })
})
