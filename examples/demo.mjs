// Trains the example models, starts the worker in local workerd, and asks it for predictions over HTTP.
Object.assign(process.env, {
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
  WRANGLER_LOG: 'error',
})
const { unstable_startWorker } = await import('wrangler')
const worker = await unstable_startWorker({
  config: 'wrangler.toml',
  dev: { server: { hostname: '127.0.0.1', port: 0 }, inspector: false, watch: false, logLevel: 'error' },
})

async function show(title, name, request) {
  const url = new URL(`/v1/models/${name}/predict`, await worker.url)
  const response = await fetch(url, { method: 'POST', body: JSON.stringify(request) })
  if (!response.ok) throw new Error(await response.text())
  console.log(`\n${title}\nPOST ${url}\n${JSON.stringify(request.rows[0])}`)
  console.dir((await response.json()).predictions[0], { depth: null })
}

try {
  const bird = {
    Island: 'Biscoe',
    'Beak Length (mm)': 47.5,
    'Beak Depth (mm)': 15,
    'Flipper Length (mm)': 218,
    Sex: 'FEMALE',
  }
  await show('Species of a Palmer penguin', 'penguins', { rows: [{ ...bird, 'Body Mass (g)': 4950 }], explain: true })
  await show('Its body mass: the median and an 80% interval', 'mass', { rows: [{ ...bird, Species: 'Gentoo' }] })
  const patient = { age: 74, chf: 'yes', marker: 3.2, site: 'north' }
  await show('Survival curve in a simulated trial', 'survival', { rows: [patient], times: [90, 365, 730, 1095] })
  await show('The same by boosted trees, with the part each variable plays', 'boosted', {
    rows: [patient],
    times: [365],
    explain: true,
  })
} finally {
  await worker.dispose()
}
