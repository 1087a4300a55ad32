import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'

test("the public types reach neither the host nor Node's modules, so a project for browsers can use them", () => {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'))
  const reached = new Set(Object.values(exports).flatMap(({ types }) => (types ? [join(types)] : [])))
  for (const file of reached) {
    if (!file.startsWith('dist')) continue
    for (const [, name] of readFileSync(file, 'utf8').matchAll(/(?:from |import\()['"]([^'"]+)['"]/g))
      reached.add(name.startsWith('.') ? join(dirname(file), name.replace(/\.js$/, '.d.ts')) : name)
  }
  expect(reached).toContain(join('dist/types/trainer/data/table.d.ts'))
  expect([...reached].filter((name) => /^node:|\bhost\b/.test(name))).toEqual([])
})
