// @module-tag slow
// Threads that cannot start, or that stop. The data are simulated.
import { resolve } from 'node:path'
import { build } from 'esbuild'
import { train } from 'guide-trees'
import { expect, test } from 'vitest'
import { scratch } from './support/shell.js'
import { simulate } from './support/simulate.js'

const { write, path, exec } = scratch()
const rows = simulate(200, 1, (r) => ({ x: r.uniform(), z: r.uniform() })).map((row) => ({ ...row, y: row.x * row.z }))
const options = { target: 'y', ensemble: 'forest', trees: 20 }

/** A program in one file, which prints its trees or its error. `prelude` may add to `more`, its options. */
async function bundle(outfile, format, prelude = '') {
  const contents = `
    import { train } from ${JSON.stringify(resolve('dist/index.js'))}
    const more = { threads: 3 }
    ${prelude}
    train(${JSON.stringify(rows)}, { ...${JSON.stringify(options)}, ...more }).then(
      ({ trees }) => console.log(JSON.stringify(trees)),
      ({ message }) => console.log(message),
    )`
  await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    platform: 'node',
    format,
    outfile,
    logLevel: 'error',
  })
  return exec(process.execPath, [outfile], { timeout: 60_000 }).trim()
}

test.each([
  ['esm', 'program.mjs'],
  ['cjs', 'program.cjs'],
])('a program bundled as %s goes on without threads, to the same model', async (format, name) => {
  const { trees } = await train(rows, { ...options, threads: 1 })
  expect(await bundle(path(name), format)).toBe(JSON.stringify(trees))
})

const many = simulate(80_000, 2, (r) => {
  const [x, level] = [r.uniform(), 'abcde'[Math.floor(5 * r.uniform())]]
  const mean = Math.sin(6 * x) + Number(level < 'c')
  return {
    x: r.uniform() < 0.1 ? null : x,
    level,
    w: 1 + 5 * r.uniform(),
    y: mean + r.uniform(),
    kind: ['low', 'middle', 'high'][Number(mean + r.uniform() > 0) + Number(mean + r.uniform() > 1.5)],
    t: -Math.log(r.uniform()) / Math.exp(mean),
    e: Number(r.uniform() < 0.8),
  }
})

test.each([{ target: 'y' }, { target: 'kind', weight: 'w' }, { target: 'e', time: 't' }])(
  'threads that share the rounds of boosting for $target come to the same model',
  async (roles) => {
    const exclude = ['y', 'kind', 'w', 't', 'e'].filter((name) => !Object.values(roles).includes(name))
    const fit = async (threads) => {
      const model = await train(many, { ...roles, exclude, ensemble: 'boosting', trees: 4, maxDepth: 4, threads })
      return JSON.stringify({ ...model, training: model.training.learning })
    }
    const alone = await fit(1)
    expect(await fit(2)).toBe(alone)
    expect(await fit(3)).toBe(alone)
  },
)

test.each([
  ['exits', 'process.exit(0)', /a thread stopped before it finished/],
  ['throws', "throw new Error('a fault in the thread')", /a fault in the thread/],
])('training is rejected when a thread takes a task and %s', async (name, ending, message) => {
  write(`${name}/package.json`, { type: 'module' })
  write(
    `${name}/thread.js`,
    `import { writeFileSync } from 'node:fs'
    import { workerData } from 'node:worker_threads'
    Atomics.store(workerData.started, 0, 1)
    Atomics.add(workerData.counter, 0, 1)
    writeFileSync('${name}/taken', '')
    ${ending}`,
  )
  const waits = `import { existsSync } from 'node:fs'
    more.onProgress = () => { while (!existsSync('${name}/taken')); }`
  expect(await bundle(path(`${name}/program.js`), 'esm', waits)).toMatch(message)
})
