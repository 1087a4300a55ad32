// The two pages that are each one HTML file: the one that trains, and the calculator that a model is put into.
import { createHash } from 'node:crypto'
import { readdir, readFile } from 'node:fs/promises'
import { build } from 'esbuild'

/** `packages` collects the folders of the packages that were bundled. */
async function bundle(entry, options, packages) {
  const { outputFiles, metafile } = await build({
    ...options,
    entryPoints: [entry],
    format: 'iife',
    platform: 'browser',
    target: 'es2022',
    minify: true,
    legalComments: 'none',
    write: false,
    metafile: true,
  })
  for (const path of Object.keys(metafile.inputs)) {
    const [folder] = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path) ?? []
    if (folder && !path.startsWith('(disabled)')) packages.add(folder)
  }
  return outputFiles[0].text
}

/** A page is passed on by itself, so it carries the licences of what it holds. */
async function licences(folders) {
  const holders = new Map()
  for (const folder of ['.', ...[...folders].sort()]) {
    const { name, license } = JSON.parse(await readFile(`${folder}/package.json`, 'utf8'))
    const file = (await readdir(folder)).find((own) => /^licen[cs]e/i.test(own))
    const text = file ? (await readFile(`${folder}/${file}`, 'utf8')).trim() : `Licence: ${license}`
    holders.set(text, new Set(holders.get(text)).add(name))
  }
  const all = [...holders].map(([text, names]) => `${[...names].join(', ')}\n\n${text}`).join('\n\n\n')
  return `<!--\n${all.replace(/--+/g, '-')}\n-->`
}

/** The policy lets this one script run, and nothing be fetched or sent. */
async function page({ title, allowed = '', style, body, script, packages }) {
  // Within a script, <!-- changes how the end of the element is found.
  const code = script.replaceAll('<!--', '\\x3C!--')
  const hash = createHash('sha256').update(code).digest('base64')
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'${allowed}`
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<style>${style}</style>
<body>
${body}
<script>${code}</script>
${await licences(packages)}
</html>
`
}

const fallback = (what) =>
  `<p id="fallback">${what} needs JavaScript. If this message stays, save the file and open it in a recent Chrome, Edge, Firefox or Safari.</p>`

export async function calculatorPage(common) {
  const packages = new Set()
  return page({
    title: 'Calculator',
    style: await bundle('app/calculator/page.css', common, packages),
    body: `${fallback('This calculator')}\n<script id="contents" type="application/json">{{contents}}</script>`,
    script: await bundle('app/calculator/main.ts', common, packages),
    packages,
  })
}

/** The command line's code for a worker's folder uses two things of Node's. */
const nodeStubs = {
  name: 'node stubs',
  setup: ({ onLoad }) =>
    onLoad({ filter: /worker-files\.ts$/ }, async ({ path }) => ({
      contents: `import { Buffer, createHash } from '../../app/engine/node-stubs.js'
        ${(await readFile(path, 'utf8')).replace("import { createHash } from 'node:crypto'", '')}`,
      loader: 'ts',
    })),
}

/** `define` and `plugins` are those of the library in a browser. */
export async function trainingPage(common, { define, plugins }) {
  // The service and the kernels come ready built, so their packages are not among the inputs.
  const packages = new Set(['node_modules/hono', 'node_modules/assemblyscript'])
  const worker = await bundle('app/engine/main.ts', { ...common, define, plugins: [...plugins, nodeStubs] }, packages)
  const held = {
    ...common.define,
    ENGINE_SCRIPT: JSON.stringify(worker),
    EXAMPLE_CSV: JSON.stringify(await readFile('examples/trial.csv', 'utf8')),
  }
  return page({
    title: 'Train a model · guide-trees',
    allowed: " 'wasm-unsafe-eval'; worker-src blob:",
    style: await bundle('app/page/style.css', common, packages),
    body: fallback('This page'),
    script: await bundle('app/page/main.tsx', { ...common, define: held }, packages),
    packages,
  })
}
