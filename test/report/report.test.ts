// @module-tag slow
import { pathToFileURL } from 'node:url'
import { evaluate, train } from 'guide-trees'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { stripTraining } from '../../shared/model.js'
import { evaluationPage } from '../../trainer/report/evaluation/index.js'
import { renderers } from '../../trainer/report/index.js'
import { CHROMIUM, HOSTILE, launch, watchedPage } from '../support/browser.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { scratch, which } from '../support/shell.js'
import { simulate } from '../support/simulate.js'

const { write, exec, ok } = scratch()
const NASTY = `${HOSTILE} \\input{x}$%#_^~ 日本é\x1b[31m`
const hostileRows = simulate(600, 1, (_, i) => ({
  [NASTY]: `${i % 30} ${NASTY}`,
  y: i % 30 < 12 ? NASTY : 'W'.repeat(60),
}))

const models = {
  hostile: await train(hostileRows, { target: 'y', importance: true, permutations: 20 }),
  'one leaf': await train(mixedRows(100, 1), { ...KINDS.means, leaves: 1 }),
  '200 leaves': await train(mixedRows(2000, 1), { ...KINDS.means, minNode: 2, leaves: 200 }),
  'many survival leaves': await train(mixedRows(600, 1), { ...KINDS['subgroup-survival'], prune: 'none' }),
  compiled: stripTraining(await train(mixedRows(300, 1), sized(KINDS.classification))),
}
for (const [name, options] of Object.entries(KINDS)) models[name] = await train(mixedRows(300, 1), sized(options))

describe.skipIf(!CHROMIUM)('the HTML report', () => {
  let browser
  beforeAll(async () => {
    browser = await launch()
  })
  afterAll(() => browser.close())

  /** Runs in the page: texts that leave their picture or touch another text. */
  function collisions() {
    return [...document.querySelectorAll('svg')].flatMap((svg) => {
      const { width, height } = svg.viewBox.baseVal
      const boxes = [...svg.querySelectorAll('text')].map((text) => [text.textContent, text.getBBox()])
      const apart = (a, b) =>
        a.x + a.width <= b.x || b.x + b.width <= a.x || a.y + a.height - 2 <= b.y || b.y + b.height - 2 <= a.y
      return boxes
        .filter(
          ([, a], k) =>
            a.x < 0 ||
            a.y < -1 ||
            a.x + a.width > width ||
            a.y + a.height > height ||
            boxes.slice(0, k).some(([, b]) => !apart(a, b)),
        )
        .map(([text]) => text)
    })
  }

  /** Expects the page to load nothing, run nothing, and have no label that overlaps or is cut off. */
  async function openSoundPage(file, markup) {
    const { page, requests, faults } = await watchedPage(browser)
    await page.goto(pathToFileURL(write(file, markup)).href)
    expect([
      requests.length,
      faults,
      await page.locator('img, script').count(),
      await page.evaluate(collisions),
    ]).toEqual([1, [], 0, []])
    return page
  }

  test.each(Object.keys(models))(
    'loads nothing, runs nothing, and no label overlaps or is cut off: %s',
    async (name) => {
      const page = await openSoundPage('report.html', renderers.html(models[name]))
      const text = await page.textContent('body')
      expect(text).not.toMatch(/NaN|undefined|Infinity/)
      if (name === 'hostile')
        for (const part of [HOSTILE, 'Note 1', 'Importance', 'Pruning', '--permutations 20'])
          expect(text).toContain(part)
      await page.close()
    },
  )

  test.each(['hostile', 'boosted-classes', 'competing-tree'])('so does the page of an evaluation: %s', async (name) => {
    const [rows, by] = name === 'hostile' ? [hostileRows, NASTY] : [mixedRows(300, 2), 'g']
    const result = await evaluate(models[name], rows, { by, thresholds: [0.3], plots: true })
    const page = await openSoundPage('evaluation.html', evaluationPage(models[name], result, NASTY))
    await page.close()
  })
})

describe('options of a diagram', () => {
  const show = (...flags) => ok('show', write('classes.json', models.classification), '--format', 'svg', ...flags)

  test('numbers, plots and colour can each be left out', () => {
    const isColor = /#(?!(\w\w)\1\1)\w{6}"/
    for (const [flag, mark] of [
      ['--no-node-numbers', /leaf \d/],
      ['--no-plots', /#0072b2/],
      ['--no-color', isColor],
    ]) {
      expect(show()).toMatch(mark)
      expect(show(flag)).not.toMatch(mark)
    }
  })

  test('the layout can be chosen', () => {
    expect(show('--layout', 'outline')).toContain('all rows')
    expect(show('--layout', 'top-down')).not.toContain('all rows')
  })

  test('they are refused where they would do nothing', () => {
    expect(() => ok('show', 'classes.json', '--no-color')).toThrow(/exit 2.*add --format svg/)
  })
})

test.skipIf(!which('pdflatex')).each(['hostile', '200 leaves', 'subgroup-survival', 'quantile'])(
  'the LaTeX compiles to one page: %s',
  (name) => {
    write('tree.tex', renderers.latex(models[name]))
    const log = exec('pdflatex', ['-interaction=nonstopmode', '-halt-on-error', 'tree.tex'])
    expect(log).toMatch(/\(1 page,/)
    expect(log).not.toMatch(/Overfull/)
  },
)

test.skipIf(!which('dot'))('Graphviz reads the dot, hostile names included', () => {
  const graph = JSON.parse(
    exec('dot', ['-Tjson'], { input: ok('show', write('hostile.json', models.hostile), '--format', 'dot') }),
  )
  expect([graph.objects.length, graph.edges.length]).toEqual([3, 2])
})

test('the terminal report cannot steer the terminal', () => {
  expect(renderers.text(models.hostile)).not.toContain('\x1b')
})
