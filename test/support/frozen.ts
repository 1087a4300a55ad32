import { readdirSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'

/**
 * One model of every kind, trained on simulated rows, with its version and predictions. Each is in the folder of the
 * newest format at the time. These files stand for users' own: add to them, but never edit or regenerate one.
 */
export const FROZEN = ['format-1', 'format-2', 'format-3'].flatMap((folder) =>
  readdirSync(`test/fixtures/${folder}`)
    .filter((file) => file.endsWith('.model.json'))
    .map((file) => {
      const path = resolve('test/fixtures', folder, file)
      const { version, options, cases } = JSON.parse(readFileSync(path.replace('.model.', '.expected.'), 'utf8'))
      const [rows, predictions] = [cases.map(({ row }) => row), cases.map(({ prediction }) => prediction)]
      return { name: file.split('.')[0], path, text: readFileSync(path, 'utf8'), version, options, rows, predictions }
    }),
)
