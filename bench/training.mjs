// Training beside rpart, ranger, ml-cart, ml-random-forest and GUIDE.
import { join } from 'node:path'
import { importance as scoreVariables, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { DecisionTreeClassifier } from 'ml-cart'
import { RandomForestClassifier } from 'ml-random-forest'
import { generator, simulate, stream, writeCsv } from './data.mjs'
import { hasR, inR, inTurn, printedJson, pythonWith, report, short, timed } from './measure.mjs'

const ours = (path, options, ...more) =>
  timed(process.execPath, ['bench/fit.mjs', path, JSON.stringify({ target: 'y', ...options }), ...more])
const read = (path) => `d <- read.csv(${JSON.stringify(path)}, stringsAsFactors = TRUE)`
const losses = (what, own, peer) => `${what} ${short(own.loss)}${peer ? ` against ${short(peer.loss)}` : ''}`

export async function tree({ births, scratch }) {
  const path = writeCsv(join(scratch, 'births.csv'), births)
  const rpart = () =>
    inR(
      `library(rpart); ${read(path)}; s <- took(m <- rpart(y ~ ., d, cp = 0, minbucket = 250, xval = 10, maxsurrogate = 0, maxcompete = 0)); say(fit = s, loss = min(m$cptable[, "xerror"]) * m$frame$dev[1] / nrow(d))`,
    )
  const [own, peer] = await inTurn(7, [() => ours(path), ...(hasR('rpart') ? [rpart] : [])])
  report('Births, 10 folds, fit; rpart', own.fit, peer?.fit, 's', losses('CV error', own, peer))
  report('The same, whole process', own.whole, peer?.whole, 's')
}

export async function forest({ letters, scratch }) {
  const path = writeCsv(join(scratch, 'letters.csv'), letters)
  const ranger = () =>
    inR(
      `library(ranger); ${read(path)}; s <- took(m <- ranger(y ~ ., d, num.threads = 2, verbose = FALSE)); say(fit = s, loss = m$prediction.error, predict = took(predict(m, d, num.threads = 1)))`,
    )
  const [own, peer] = await inTurn(3, [
    () => ours(path, { ensemble: 'forest', threads: 2 }, 'predict'),
    ...(hasR('ranger') ? [ranger] : []),
  ])
  report('Letters, 500 trees, 2 threads, fit; ranger', own.fit, peer?.fit, 's', losses('out-of-bag error', own, peer))
  report('The same, whole process less predicting', own.whole - own.predict, peer && peer.whole - peer.predict, 's')
  report(
    'Predicting its 20,000 rows, 1 thread',
    own.predict,
    peer?.predict,
    's',
    'ours includes checking and loading the model',
  )
}

export async function javascript({ letters }) {
  const [rows, held] = [letters.slice(0, 500), letters.slice(2000, 4000)]
  const classes = [...new Set(letters.map(({ y }) => y))]
  const matrix = (some) => some.map((row) => Object.values(row).slice(0, -1))
  const measure = (fit) => async () => {
    const start = performance.now()
    const predict = await fit()
    const seconds = (performance.now() - start) / 1000
    return { seconds, loss: predict().filter((label, i) => label !== held[i].y).length / held.length }
  }
  const own = (options) =>
    measure(async () => {
      const model = await train(rows, { target: 'y', ...options })
      return () =>
        loadModel(model)
          .predictMany(held)
          .map(({ prediction }) => prediction)
    })
  const peer = (make) =>
    measure(() => {
      const model = make()
      model.train(
        matrix(rows),
        rows.map(({ y }) => classes.indexOf(y)),
      )
      return () => model.predict(matrix(held)).map((code) => classes[code])
    })
  const [ownTree, cart] = await inTurn(3, [
    own({ prune: 'none' }),
    peer(() => new DecisionTreeClassifier({ minNumSamples: 3 })),
  ])
  report(
    '500 letters, one unpruned tree; ml-cart',
    ownTree.seconds,
    cart.seconds,
    's',
    losses('test error', ownTree, cart),
  )
  const [ownForest, theirs] = await inTurn(1, [
    own({ ensemble: 'forest', trees: 10 }),
    peer(() => new RandomForestClassifier({ nEstimators: 10, noOOB: true })),
  ])
  report(
    '500 letters, 10 trees; ml-random-forest',
    ownForest.seconds,
    theirs.seconds,
    's',
    losses('test error', ownForest, theirs),
  )
}

export async function scale({ scratch, flags }) {
  const fitted = (problem, count) => ours(writeCsv(join(scratch, 'scale.csv'), stream(problem, count, 1)))
  const rows = Number(flags.rows ?? 1e6)
  const [small, large, wide] = [fitted('tall', rows / 10), fitted('tall', rows), fitted('wide', 500)]
  report(
    `${rows.toLocaleString('en')} × 20, 10 folds, whole process; a tenth of the rows`,
    large.whole,
    small.whole,
    's',
    `${Math.round(large.megabytes)} MB against ${Math.round(small.megabytes)} MB; ${losses('CV error', large, small)}`,
  )
  report('500 × 5,000, 10 folds, whole process', wide.whole, undefined, 's', losses('CV error', wide))
}

/** GUIDE is not run here: its seconds were recorded once, with version 27.4 on another two-core machine. */
const GUIDE = [
  [20, 'birthwt.dsc'],
  [12, 'birthwt.dsc --node-model polynomial'],
  [13, 'birthwt.dsc --node-model multiple'],
  [43, 'birthwtancova.dsc --node-model ancova'],
  [20, 'birthwt.dsc --quantiles 0.08'],
  [63, 'birthwt.dsc --quantiles 0.08 --node-model polynomial'],
  [119, 'birthwt.dsc --quantiles 0.08 --node-model multiple'],
  [29, 'birthwt.dsc --family lms --node-model polynomial'],
  [39, 'cancerdsc.txt --node-model polynomial'],
  [16, 'cancerdsc.txt --node-model multiple'],
  [1.3, 'glaucoma.dsc'],
  [1, 'heartdsc.txt --family classification'],
  [1.2, 'whas500.dsc'],
]

export async function guide({ folder }) {
  for (const [seconds, command] of folder ? GUIDE : []) {
    const [file, ...flags] = command.split(' ')
    const once = () => {
      const { whole, pruning } = timed(process.execPath, [
        'dist/guide-train.js',
        join(folder, file),
        ...flags,
        '--json',
      ])
      return { whole, loss: Math.min(...pruning.map(({ loss }) => loss)) }
    }
    const [own] = await inTurn(3, [once])
    report(`\`${command}\`; GUIDE`, own.whole, seconds, 's', losses('CV loss', own))
  }
}

export async function survival({ scratch }) {
  const random = generator(2)
  const rows = simulate('friedman1', 20_000, 1).map(({ y, ...row }) => {
    const [death, end] = [-Math.log(random.uniform()) * Math.exp((y - 14) / 5), 3 * random.uniform()]
    // Whole days of three years, since ranger keeps a curve over every distinct time in each leaf.
    return { ...row, time: Math.ceil(365 * Math.min(death, end)), y: Number(death < end) }
  })
  const path = writeCsv(join(scratch, 'survival.csv'), rows)
  const peer = (library, call) =>
    hasR(library) ? [() => inR(`library(survival); library(${library}); ${read(path)}; say(fit = took(${call}))`)] : []
  const [own, rpart] = await inTurn(7, [
    () => ours(path, { time: 'time' }),
    ...peer(
      'rpart',
      'rpart(Surv(time, y) ~ ., d, cp = 0, minbucket = 100, xval = 10, maxsurrogate = 0, maxcompete = 0)',
    ),
  ])
  report('Survival tree, 20,000 rows, 10 folds, fit; rpart', own.fit, rpart?.fit, 's')
  report('The same, whole process', own.whole, rpart?.whole, 's')
  const [trees, ranger] = await inTurn(1, [
    () => ours(path, { time: 'time', ensemble: 'forest', trees: 2, threads: 2 }),
    ...peer('ranger', 'ranger(Surv(time, y) ~ ., d, num.trees = 2, num.threads = 2, verbose = FALSE)'),
  ])
  report('Survival forest of 2 trees, 2 threads, fit; ranger', trees.fit, ranger?.fit, 's')
}

export async function importance() {
  const rows = simulate('tall', 1000, 1)
  const once = async () => {
    const start = performance.now()
    await scoreVariables(rows, { target: 'y' })
    return { seconds: (performance.now() - start) / 1000 }
  }
  report('Importance, 1,000 × 20', (await inTurn(3, [once]))[0].seconds, undefined, 's')
}

export async function csv({ scratch }) {
  const path = JSON.stringify(writeCsv(join(scratch, 'numbers.csv'), stream('tall', 6e5, 1)))
  const python = pythonWith('pandas')
  const [own, peer] = await inTurn(3, [
    () =>
      printedJson(process.execPath, [
        '--input-type=module',
        '-e',
        `import { readTable } from 'guide-trees'; const t = performance.now(); await readTable(${path}); console.log(JSON.stringify({ s: (performance.now() - t) / 1000 }))`,
      ]),
    ...(python
      ? [
          () =>
            printedJson(python, [
              '-c',
              `import pandas, time; t = time.time(); pandas.read_csv(${path}); print('{"s": %f}' % (time.time() - t))`,
            ]),
        ]
      : []),
  ])
  report('Reading 100 MB of numeric CSV; pandas', own.s, peer?.s, 's')
}
