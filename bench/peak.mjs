// Preloaded with --import, prints the peak resident memory of the process, threads included, as its last line.
import { writeSync } from 'node:fs'
import { isMainThread } from 'node:worker_threads'

if (isMainThread) process.on('exit', () => writeSync(1, `\n${process.resourceUsage().maxRSS / 1024}`))
