// @module-tag slow
import { execFileSync } from 'node:child_process'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { blocksOf, canRunPages, runBlocks, runs } from '../support/pages.js'
import { scratch } from '../support/shell.js'

const PAGES = ['README.md', ...readdirSync('docs').map((file) => `docs/${file}`)].filter((file) => file.endsWith('.md'))
const EXAMPLES = PAGES.map((page) => ({ page, blocks: blocksOf(readFileSync(page, 'utf8')) }))

describe.skipIf(!canRunPages).each(EXAMPLES.filter(({ blocks }) => blocks.some(runs)))('$page', ({ blocks }) => {
  const place = scratch()

  test('runs, and prints what it shows', async () => {
    const outputs = await runBlocks(blocks.filter(runs), place)
    blocks.forEach(({ kind, text }, k) => {
      if (kind !== 'text') return
      const output = outputs[blocks.slice(0, k).filter(runs).length - 1]
      for (const line of text.trimEnd().split('\n')) expect(output).toContain(line)
    })
  }, 240_000)
})

test('the demo fetches a class, an interval and a survival curve from workerd', () => {
  const output = execFileSync('npm', ['run', 'demo'], { encoding: 'utf8' })
  for (const part of ["prediction: 'Gentoo'", "'0.9':", 'time: 1095']) expect(output).toContain(part)
})

test.each(PAGES)('%s links only to files and headings that exist', (page) => {
  const anchorsOf = (file) =>
    Array.from(readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = [...readFileSync(page, 'utf8').matchAll(/\]\((?!http)([^)#]*)(?:#(.*?))?\)/g)].filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor))
    },
  )
  expect(broken.map(([link]) => link)).toEqual([])
})
