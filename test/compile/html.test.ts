// The page itself is tried in a browser in test/app/calculator.test.ts.
import { compile, train } from 'guide-trees'
import { expect, test } from 'vitest'
import { holdsTrainingValues, stripTraining } from '../../shared/model.js'
import { FROZEN } from '../support/frozen.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { scratch } from '../support/shell.js'

const { write, read, ok, run } = scratch()
const model = await train(mixedRows(300, 1), sized(KINDS.classification))
const contentsOf = (page) => JSON.parse(/<script id="contents".*?>(.*?)<\/script>/.exec(page)[1])

test('a calculator page holds the model without its training section, and says what it was fitted to', async () => {
  const page = await compile(model, { to: 'html' })
  expect(contentsOf(page).model).toEqual({ ...stripTraining(model), profile: undefined })
  expect(contentsOf(page).about.join(' ')).toContain('300')
  expect(ok('compile', write('model.json', model), '--out', 'page.html')).toMatch(/^page\.html: [\d.]+ KiB\n$/)
  expect(read('page.html')).toBe(page)
})

test('a page is refused for a damaged training section, and for the options of SQL', async () => {
  await expect(compile({ ...model, training: 1 }, { to: 'html' })).rejects.toThrow('training section is damaged')
  await expect(compile(model, { to: 'html', times: [1] })).rejects.toThrow('--times needs --to sql')
})

test('a page that holds training values draws a warning', () => {
  const { path } = FROZEN.find(({ text }) => holdsTrainingValues(JSON.parse(text)))
  expect(run(['compile', path, '--to', 'html', '--out', 'kernel']).stderr).toContain('values from the training rows')
})
