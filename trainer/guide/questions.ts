/** What each question of GUIDE's dialogue means here. Questions are known by their words, since numbering varies by version. */

/** Flags of `fit`, `importance` or `convert`, and the few answers that are not flags. */
export type Settings = Record<string, unknown>

/** A setting that the following line supplies, whatever its label. */
export class Next {
  constructor(readonly setting: string) {}
}

/** A choice that we cannot follow exactly, and what is done in its place. */
export class Notice {
  constructor(readonly message: string) {}
}

/** For a question with choices: its label, then what the words of each choice mean. A choice not listed is unsupported. */
type Choices = [question: RegExp, ...choices: [words: RegExp, meaning: Settings | Next | Notice][]]

const NOTHING = {}
const ANY: [RegExp, Settings] = [/./, NOTHING]
const orNext = (question: RegExp, setting: string): Choices => [
  question,
  [/default/, NOTHING],
  [/specify|change/, new Next(setting)],
]

export const CHOICES: Choices[] = [
  [
    /model fitting/,
    [/fitting/, { job: 'fit' }],
    [/importance/, { job: 'importance' }],
    [/conversion/, { job: 'convert' }],
  ],
  [/=one tree|=single tree/, ANY],
  [/=bagging/, [/bagging/, { ensemble: 'bagging' }], [/forest/, { ensemble: 'forest' }]],
  [/random splits of missing/, [/^random/, { randomMissing: true }], [/nonrandom/, NOTHING]],
  [
    /=classification/,
    [/classification/, { family: 'classification' }],
    [/regression/, { family: 'least-squares' }],
    [/propensity/, { family: 'propensity' }],
  ],
  [
    /=quantile.*=poisson/,
    [/logistic/, { family: 'logistic' }],
    [/^linear|^least/, { family: 'least-squares' }],
    [/quantile/, { family: 'quantile' }],
    [/poisson/, { family: 'poisson' }],
    [/hazard|censored/, { family: 'survival' }],
    [/multiresponse/, { family: 'multiresponse' }],
    [/longitudinal/, { family: 'longitudinal' }],
  ],
  [/=least squares/, [/median/, { family: 'lms' }], ANY],
  [/=proportional hazards/, [/proportional hazards/, NOTHING], [/restricted/, { family: 'restricted-mean' }]],
  [/=randomi[sz]ed/, [/^randomi/, NOTHING]],
  [
    /=simple.*=(nearest|kernel)/,
    [/simple/, NOTHING],
    [/neighbor/, { nodeModel: 'neighbor' }],
    [/kernel/, { nodeModel: 'kernel' }],
  ],
  [
    /=multiple.*=constant/,
    [/ancova/, { nodeModel: 'ancova' }],
    [/stepwise/, { nodeModel: 'stepwise' }],
    [/multiple/, { nodeModel: 'multiple' }],
    [/polynomial|simple/, { nodeModel: 'polynomial' }],
    [/constant/, NOTHING],
  ],
  [
    /=linear 1st/,
    [/^linear/, { splits: 'linear-first' }],
    [/univariate/, NOTHING],
    [/interaction/, { splits: 'univariate-only' }],
    [/skip linear/, { splits: 'no-linear' }],
  ],
  [/=linear split priority/, [/linear/, { splits: 'linear-first' }], ANY],
  [
    /=interaction tests|=univariate and interaction/,
    [/skip/, { splits: 'univariate-only' }],
    [/./, { splits: 'no-linear' }],
  ],
  [/=bivariate preference/, [/bivariate/, { bivariate: true }], ANY],
  [
    /=prun\w* by cv/,
    [/by cv/, NOTHING],
    [/test sample/, { prune: 'test' }],
    [/no pruning/, { prune: 'none' }],
    [/fixed no/, { prune: 'none' }],
  ],
  [/=use part of training/, [/part/, { testFraction: 1 / 3 }], [/external/, NOTHING]],
  [/=mean based/, [/^mean/, NOTHING], [/median/, { cvStatistic: 'median' }]],
  [/=estimated priors/, [/equal/, { priors: 'equal' }], [/estimated/, { priors: 'estimated' }], ANY],
  [/=unit.*cost/, ANY],
  [/=split.*quantiles/, [/quantiles/, { splitPoints: 100 }], [/exhaustive/, NOTHING]],
  orNext(/splitting fraction/, 'splitFraction'),
  orNext(/split levels/, 'maxDepth'),
  orNext(/min node/, 'minNode'),
  [/fraction of cases per treatment/, [/default/, NOTHING]],
  orNext(/cases per treatment/, 'minArm'),
  orNext(/number of trees/, 'trees'),
  orNext(/number of variables for splitting/, 'mtry'),
  [
    /=no truncation/,
    [/^no/, { truncate: 'none' }],
    [/10%/, { truncate: 'node-widened' }],
    [/^node/, { truncate: 'node' }],
    [/global/, { truncate: 'global' }],
    [/2 sided/, { truncate: 'winsorize' }],
  ],
  [
    /missing regressor/,
    [/separate/, { missingRegressors: 'separate' }],
    [/means/, NOTHING],
    [/constant/, { missingRegressors: 'constant' }],
  ],
  [/=intercept included/, [/excluded/, { noIntercept: true }], ANY],
  [/=drop insignificant/, [/keep/, { powerAlpha: 1 }], ANY],
  [/=forward/, [/backward/, NOTHING], [/forward/, { stepwise: 'forward' }], [/subsets/, { stepwise: 'all-subsets' }]],
  [/=one quantile/, ANY],
  [/=gs/, [/gs/, { subgroup: 'gs' }], [/gi/, { subgroup: 'gi' }]],
  [/=multivariate/, [/multivariate/, { selection: 'multivariate' }], ANY],
  [/normalized d/, [/no normalization/, { noStandardize: true }], ANY],
  [/weights for d/, [/unequal/, new Next('responseWeights')], ANY],
  [/=use all obs/, [/complete/, { completeRows: true }], ANY],
  [/=use pca/, [/pca/, { pca: true }], [/^(?!.*lda)/, NOTHING]],
  [/=below average/, [/below/, NOTHING], [/above/, { missingSign: 'above' }]],
  [/=no groups/, [/no groups/, NOTHING]],
  [/=lowess/, [/spline/, { smoother: 'spline' }], ANY],
  [/=roughly equal/, [/equal/, NOTHING], [/custom/, { segmentBreaks: [] }]],
  [/p value matrix/, [/save/, { dif: true }], ANY],
  [/=keep only/, [/exclude/, { selected: 'dropSelected' }], ANY],
  [/=no storage/, [/fit and split/, { variablesAs: 'variableNames' }], ANY],
  [
    /d variable is categorical|=d is categorical|=categorical.*=real/,
    [/categorical/, { family: 'classification' }],
    ANY,
  ],
  // Whether a file is wanted shows by whether its name follows.
  [/=(do not|skip|no) (save|write|store|create|latex|r function|r code)|=create file|=write latex/, ANY],
]

/** Questions about the looks of the diagram. */
export const COSMETIC =
  /colou?r|white|gr[ae]y|yellow|green|vertical|sideways|node numbers|number all nodes|#errors|in tree|font|diagram/

/** For a question that takes a value: its label, its setting, and whether the value is text. The first match counts. */
export const VALUES: [question: RegExp, setting: string, isText?: true][] = [
  [/^version of guide/, 'guideVersion'],
  [/name of (the )?(output|log) file|^output file/, 'text', true],
  [/^(name of )?(data )?description file( name)?$/, 'data', true],
  [/description file/, 'selectedFile', true],
  [/name of test/, 'test', true],
  [/line number of 1st data record/, 'testFirstLine'],
  [/(fraction|proportion).*(prun|test)/, 'testFraction'],
  [/priors file/, 'priors', true],
  [/cost file/, 'costs', true],
  [/latex.* file/, 'latex', true],
  [/split variable file/, 'variablesFile', true],
  [/regress(or|ion).*file/, 'coefficients', true],
  [/file name for node fitted/, 'leafValues', true],
  [/file.* for fitted values/, 'fitted', true],
  [/file name for terminal node ids/, 'nodeIds', true],
  [/file name for predicted class/, 'probabilities', true],
  [/file name for predicted values/, 'fitted', true],
  [/\br (code|function) file/, 'rFunction', true],
  [/file.* for importance/, 'scores', true],
  [/dif p value file/, 'pValues', true],
  [/new data file/, 'converted', true],
  [/format/, 'formatNumber'],
  [/number of (cross validation|cv|folds)/, 'folds'],
  [/^se (number|value|rule)/, 'se'],
  [/number of (terminal )?nodes/, 'leaves'],
  [/highest degree/, 'degree'],
  [/significance level/, 'powerAlpha'],
  [/^max number of variables/, 'maxRegressors'],
  [/f to enter/, 'fEnter'],
  [/f to delete/, 'fDelete'],
  [/^(1st |2nd )?quantile/, 'quantiles'],
  [/number of iterations/, 'iterations'],
  [/equal sized groups/, 'segments'],
  [/time limit|restricted mean/, 'horizon'],
  [/interpolating points/, 'gridPoints'],
  [/weight/, 'responseWeights'],
  [/fraction of noise/, 'alpha'],
  [/rank of (top )?variable/, 'rootRank'],
]
