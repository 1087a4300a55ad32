import { readdirSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'

const FOLDER = resolve('test/fixtures/format-1')

/**
 * One model of every kind in format version 1, trained on simulated rows, with its version and predictions.
 * These files stand for users' own: add to them, but never edit or regenerate one.
 */
export const FROZEN = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.model.json'))
  .map((file) => {
    const path = `${FOLDER}/${file}`
    const { version, options, cases } = JSON.parse(readFileSync(path.replace('.model.', '.expected.'), 'utf8'))
    const [rows, predictions] = [cases.map(({ row }) => row), cases.map(({ prediction }) => prediction)]
    return { name: file.split('.')[0], path, text: readFileSync(path, 'utf8'), version, options, rows, predictions }
  })
