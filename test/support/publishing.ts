import { execFile } from 'node:child_process'
import { CLI } from './shell.js'

/** Runs `guide-train publish` against a worker. It does not block, since Miniflare needs this process to answer. */
export const publishTo = ({ url }, key, args, cli = CLI) =>
  new Promise((resolve) => {
    const env = { GUIDE_PUBLISH_KEY: key }
    execFile(process.execPath, [cli, 'publish', ...args, '--url', url], { env }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    )
  })
