// What users' programs may rely on. Add to these lists as the interface grows; removing or renaming is a break.
import { readFileSync } from 'node:fs'
import { createApp } from 'guide-trees/edge'
import { expect, test } from 'vitest'
import { DEFAULT_LIMITS } from '../../edge/config.js'
import { commands } from '../../trainer/cli/commands.js'
import { readingSpecs } from '../../trainer/options/reading.js'
import { flagOf } from '../../trainer/options/spec.js'
import { trainingSpecs } from '../../trainer/options/training.js'

const words = (text) => [...new Set(text.trim().split(/\s+/))].sort()

const EXPORTS = {
  '.': [
    'InputError compare compile evaluate importance readTable recalibrate report train',
    'CompareOptions Comparison CompileOptions EvaluateOptions Evaluation Importance Model ReadOptions RecalibrateOptions ReportOptions Table TrainOptions',
  ],
  './predict': ['InputError loadModel', 'Model Prediction PredictOptions Predictor Row'],
  './edge': ['createApp', 'AppOptions AppType Bindings ErrorResponse ModelInfo PredictRequest PredictResponse'],
}

// In the library these are options of the same name in camel case. An option with choices lists them.
const READING =
  '--missing --delimiter --decimal=point|comma --date-order=dmy|mdy --encoding --skip --sheet --max-unpacked ' +
  '--bounds=limit|half --spelling=merge|keep --totals=drop|keep --skip-footer --header-rows --no-header'
const ROLES =
  '--target --time --subject --event --treatment --reference --weight --offset --categorical --exclude --role --count --group --level-order=numeric|text --entry --competing --exposure --period --order'
const TRAINING = `${ROLES}
  --family=classification|least-squares|lms|quantile|poisson|survival|multiresponse|longitudinal|propensity|logistic|restricted-mean --horizon --root-rank
  --node-model=constant|polynomial|multiple|stepwise|ancova|neighbor|kernel|kaplan-meier
  --priors=estimated|equal|FILE --costs --quantiles --subgroup=gi|gs --min-arm --calibrate --iterations --bivariate
  --degree --power-alpha --no-intercept --stepwise=forward-backward|forward|all-subsets --f-enter --f-delete
  --max-regressors --truncate=none|node|node-widened|global|winsorize|fitted --missing-regressors=mean|separate|constant|indicator
  --selection=univariate|multivariate --missing-sign=below|above --no-standardize --response-weights --pca --complete-rows
  --smoother=lowess|spline --segments --segment-breaks --grid-points
  --splits=univariate-first|linear-first|no-linear|univariate-only --min-node --max-depth --split-fraction
  --split-points --prune=cv|test|none|balance --test-fraction --folds --se --cv-statistic=mean|median
  --se-method=naive|bootstrap --leaves --seed --threads
  --ensemble=forest|bagging|boosting --learning-rate --max-size --trees --mtry --random-missing
  --preset --variable-test=score|sign --grouping=ranks|guide|quartiles --test-weights=use|ignore --sizes=adaptive|guide
  --run-off --monotone --variance-power --ties=efron|breslow --hazard-periods
  --min-events --shrinkage --prune-loss=brier|cost --prune-gain=tested|apparent --se-of=difference|loss
  --subgroup-alpha --adjust=regression|none --standard-errors=robust|model --quantile-calibration=held-out|none
  --median=step|interpolated --extrapolate
  --importance --alpha --threshold=permutation|satterthwaite --permutations --dif`

const FLAGS = {
  fit: `${TRAINING} ${READING} --test --json --out --report --text --latex --r-function --fitted --node-ids
    --probabilities --split-variables --variable-names --coefficients --leaf-values`,
  predict: `${READING} --times --quantiles --level --horizon --after --explain --strict --keep --format=csv|json --out`,
  evaluate: `${READING} --times --target --time --event --competing --entry --weight --count --group --json --report --thresholds --by`,
  recalibrate: `${READING} --target --time --event --competing --entry --weight --count --group --json --out`,
  compare: `${ROLES} ${READING} --outer-folds --variance-power --json --quantiles --priors=estimated|equal|FILE --costs --preset --seed --threads
    --family=classification|least-squares|lms|quantile|poisson|survival|multiresponse|longitudinal|propensity|logistic|restricted-mean`,
  show: '--format=text|html|svg|latex|dot --out --layout=top-down|outline --no-node-numbers --no-plots --no-color',
  compile:
    '--to=json|js|ts|r|sql|html|worker --dialect=duckdb|postgres|sqlite|spark --table --keep --times --level --after --out --bucket --public --new-keys',
  importance: `${TRAINING} ${READING} --json --text --scores --p-values --keep-selected --drop-selected`,
  convert: `${READING} --categorical --target --out
    --to=r|sas|text|statistica|systat|bmdp|datadesk|minitab|numbers|c45|arff`,
  run: '',
  init: `${ROLES} ${READING} --out`,
  app: '--port --out',
  serve: '--port --origin --host --public',
  publish: `${READING} --url --name --list --pin --rollback --json --retire --stage --check --data --yes`,
  drift: `${READING} --report --json`,
}

const ROUTES = `GET:/ GET:/health GET:/openapi.json
  GET:/v1/models GET:/v1/models/:name POST:/v1/models/:name/predict
  PUT:/v1/models/:name POST:/v1/models/:name/pin POST:/v1/models/:name/rollback
  GET:/v1/models/:name/file GET:/v1/models/:name/versions POST:/v1/models/:name/versions POST:/v1/models/:name/retire
  GET:/v2 GET:/v2/health/live GET:/v2/health/ready
  GET:/v2/models/:name GET:/v2/models/:name/ready POST:/v2/models/:name/infer
  GET:/v2/models/:name/versions/:version GET:/v2/models/:name/versions/:version/ready
  POST:/v2/models/:name/versions/:version/infer`

function flagsOf(...groups) {
  const flag = ([name, { argument }]) => flagOf(name) + (argument?.includes('|') ? `=${argument}` : '')
  return words(groups.flatMap(Object.entries).map(flag).join(' '))
}

test('the entry points and their exports', async () => {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'))
  expect(Object.keys(exports)).toEqual([...Object.keys(EXPORTS), './package.json'])
  for (const [entry, [values, types]] of Object.entries(EXPORTS)) {
    expect(Object.keys(await import(`guide-trees${entry.slice(1)}`)).sort()).toEqual(words(values))
    const source = readFileSync(exports[entry].types.replace(/^.*types\/(.*)\.d\.ts$/, '$1.ts'), 'utf8')
    const named = [...source.matchAll(/^export (?:type \{(.*?)\}|.*\btype (\w+))/gm)].map(([, all, one]) => all ?? one)
    expect(words(named.join(' ').replaceAll(',', ''))).toEqual(words(types))
  }
})

test('the commands and their flags', () => {
  expect(Object.keys(commands)).toEqual(Object.keys(FLAGS))
  for (const [name, { groups }] of Object.entries(commands))
    expect([name, flagsOf(...Object.values(groups))]).toEqual([name, words(FLAGS[name])])
})

test('the options of the library', () => {
  expect(flagsOf(trainingSpecs)).toEqual(words(TRAINING))
  expect(flagsOf(readingSpecs)).toEqual(words(`${READING} --categorical`))
  expect(Object.keys(DEFAULT_LIMITS).sort()).toEqual(words('bodyBytes rows times values modelBytes cacheBytes'))
})

test('the routes', () => {
  const routes = createApp().routes.filter(({ method }) => method !== 'ALL')
  expect(words(routes.map(({ method, path }) => `${method}:${path}`).join(' '))).toEqual(words(ROUTES))
})
