// Installs the package as a stranger would. It needs the npm registry, so it runs apart: npm run test:install.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, readdirSync } from 'node:fs'
import { relative, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { runInNewContext } from 'node:vm'
import { buildSync } from 'esbuild'
import { beforeAll, describe, expect, test } from 'vitest'
import { scratch } from '../support/shell.js'
import { simulate, toCsv } from '../support/simulate.js'

const origin = scratch()

beforeAll(() => {
  const tracked = (path) => !/^(node_modules|dist|\.git|\.wrangler)$/.test(relative('.', path))
  cpSync('.', origin.path('source'), { recursive: true, filter: tracked })
  const git = (...args) => origin.exec('git', ['-C', 'source', '-c', 'user.name=test', '-c', 'user.email=', ...args])
  git('init')
  git('add', '.')
  git('commit', '-m', 'The working tree')
})

const SOURCES = {
  'a tarball'() {
    origin.exec('npm', ['pack', '--pack-destination', origin.folder], { cwd: '.' })
    return origin.path(readdirSync(origin.folder).find((name) => name.endsWith('.tgz')))
  },
  'a git URL': () => `git+${pathToFileURL(origin.path('source'))}`,
}

const PROGRAM = `
import { type Model, readTable, train } from 'guide-trees'
import { type AppType, createApp } from 'guide-trees/edge'
import { loadModel, type Prediction } from 'guide-trees/predict'
import { hc } from 'hono/client'

const model: Model = await train(await readTable('steps.csv'), { target: 'side' })
const direct: Prediction = loadModel(model).predict({ x: 0.9, z: 0 })
const app = createApp({ models: { steps: model }, public: true, log: false })
const { predict } = hc<AppType>('http://localhost', { fetch: app.request }).v1.models[':name']
const response = await predict.$post({ param: { name: 'steps' }, json: { rows: [{ x: 0.1, z: 0 }] } })
const served: Prediction[] = (await response.json()).predictions
console.log(direct.prediction, served[0].prediction)

export async function mistakes() {
  // @ts-expect-error: not a family
  await train([], { family: 'wavelet' })
  // @ts-expect-error: times are numbers
  loadModel(model).predict({}, { times: ['soon'] })
  // @ts-expect-error: a request has rows
  await predict.$post({ param: { name: 'steps' }, json: { row: {} } })
  // @ts-expect-error: not a field of the response
  return (await response.json()).results
}`

describe.each(Object.keys(SOURCES))('installed from %s', (source) => {
  const { folder, path, write, read, exec, importText } = scratch()
  const bin = path('node_modules/.bin/guide-train')

  beforeAll(() => {
    write('package.json', { private: true, type: 'module' })
    exec('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', SOURCES[source]()])
    const row = ({ uniform }, i) => ({ x: i / 400, z: uniform(), side: i < 200 ? 'low' : 'high' })
    write('steps.csv', toCsv(simulate(400, 1, row)))
    exec(bin, ['steps.csv', '--target', 'side', '--out', 'steps.json'])
  }, 600_000)

  test('compiles to a module, an R function and a worker', async () => {
    exec(bin, ['compile', 'steps.json', '--out', 'steps.js'])
    expect((await importText(read('steps.js'))).predict({ x: 0.9 }).prediction).toBe('high')
    expect(exec(bin, ['compile', 'steps.json', '--to', 'r'])).toContain('predicted <-')
    exec(bin, ['compile', 'steps.json', '--to', 'worker', '--out', 'worker'])
    expect(read('worker/app.js')).toContain('createApp')
  })

  test('trains the same forest on one thread and on two', () => {
    const forest = ['steps.csv', '--target', 'side', '--ensemble', 'forest']
    for (const threads of ['1', '2']) exec(bin, [...forest, '--threads', threads, '--out', `${threads}.json`])
    expect(read('2.json')).toBe(read('1.json'))
  })

  test('serves', async () => {
    const server = spawn(bin, ['serve', 'steps.json', '--port', '0'], { cwd: folder })
    try {
      const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec((await once(server.stdout, 'data'))[0])
      const body = JSON.stringify({ rows: [{ x: 0.1 }] })
      const response = await fetch(`${url}/v1/models/steps/predict`, { method: 'POST', body })
      expect((await response.json()).predictions[0].prediction).toBe('low')
    } finally {
      server.kill()
    }
  })

  test('has three typed entry points and a typed HTTP client', () => {
    write('program.ts', PROGRAM)
    exec(resolve('node_modules/.bin/tsc'), ['--strict', '--module', 'nodenext', '--target', 'es2023', 'program.ts'])
    expect(exec(process.execPath, ['program.js'])).toBe('high low\n')
  })

  test('can be used from CommonJS TypeScript, in the two ways that the manual gives', () => {
    const use = `console.log(loadModel(${read('steps.json')}).predict({ x: 0.9 }).prediction)`
    write('required.cts', `import { loadModel } from 'guide-trees/predict'\n${use}`)
    write('imported.cts', `import('guide-trees/predict').then(({ loadModel }) => ${use})`)
    for (const [name, module] of Object.entries({ required: 'nodenext', imported: 'node16' })) {
      exec(resolve('node_modules/.bin/tsc'), ['--strict', '--module', module, '--target', 'es2023', `${name}.cts`])
      expect(exec(process.execPath, [`${name}.cjs`])).toBe('high\n')
    }
  })

  test('has a predictor that bundles for a browser and runs with no globals but the language’s', () => {
    const contents = `import { loadModel } from 'guide-trees/predict'
      answer(loadModel(${read('steps.json')}).predict({ x: 0.9 }).prediction)`
    const stdin = { contents, resolveDir: folder }
    const [{ text }] = buildSync({ stdin, bundle: true, platform: 'browser', write: false }).outputFiles
    const answers = []
    runInNewContext(text, { answer: (value) => answers.push(value) })
    expect(answers).toEqual(['high'])
  })
})
