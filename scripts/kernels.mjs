// Compiles trainer/kernels/ to WebAssembly. The result is kept by a hash of its source, since the optimiser takes seconds.
import { createHash } from 'node:crypto'
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises'

const CACHE = 'node_modules/.cache'
const FLAGS = [
  '-O3 --noAssert --runtime stub --enable simd --use abort= --outFile kernels.wasm',
  // Keeps the functions' names, for profiles and stack traces.
  '--debug',
  // Vectors pass only between kernels, and never to JavaScript.
  '--disableWarning 112',
].flatMap((flags) => flags.split(' '))

async function compile() {
  const { main } = await import('assemblyscript/asc')
  let binary
  const keep = (name, contents) => {
    if (name.endsWith('.wasm')) binary = contents
  }
  const { error, stderr } = await main(['trainer/kernels/index.ts', ...FLAGS], { writeFile: keep })
  // Its warnings are of such things as a lossy conversion, so they fail the build too.
  if (error || stderr.toString()) throw new Error(stderr.toString())
  return Buffer.from(binary)
}

/** The module in base64. */
export async function kernels() {
  const hash = createHash('sha256').update(FLAGS.join())
  const sources = (await readdir('trainer/kernels', { recursive: true })).filter((file) => file.endsWith('.ts')).sort()
  for (const file of [...sources.map((name) => `trainer/kernels/${name}`), 'package-lock.json'])
    hash.update(await readFile(file).catch(() => ''))
  const path = `${CACHE}/kernels-${hash.digest('hex').slice(0, 16)}.wasm`
  const kept = await readFile(path).catch(() => undefined)
  if (kept) return kept.toString('base64')
  const binary = await compile()
  await mkdir(CACHE, { recursive: true })
  await writeFile(`${path}.${process.pid}`, binary)
  await rename(`${path}.${process.pid}`, path)
  return binary.toString('base64')
}
