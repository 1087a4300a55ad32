import { defineConfig } from 'vitest/config'
import { kernels } from './scripts/kernels.mjs'

/** A test that runs the trainer from source uses the threads and assets that the build made. */
const builtFiles = {
  name: 'built-files',
  transform: (code, id) =>
    id.endsWith('/trainer/host/index.ts')
      ? code.replaceAll('import.meta.url', JSON.stringify(new URL('dist/', import.meta.url).href))
      : undefined,
}

export default defineConfig({
  plugins: [builtFiles],
  define: { KERNELS: JSON.stringify(await kernels()) },
  test: {
    chaiConfig: { truncateThreshold: 300 },
    include: ['test/**/*.test.ts'],
    maxWorkers: '100%',
    isolate: false,
    tags: [{ name: 'slow', description: 'Long simulations and outside programs.', timeout: 300_000 }],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The built package runs as it would for a user, untouched by the test runner's transforms.
    server: { deps: { external: [/\/dist\//, /guide-trees-test-/] } },
    env: {
      WRANGLER_SEND_METRICS: 'false',
      WRANGLER_SEND_ERROR_REPORTS: 'false',
      WRANGLER_HIDE_BANNER: 'true',
      CLOUDFLARE_CF_FETCH_ENABLED: 'false',
    },
  },
})
