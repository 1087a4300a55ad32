// The real tables on which models are compared. None comes from R's survival, MASS, mlbench, quantreg or rpart, or is a
// copy of a table there: those are kept apart, as a test of defaults that were chosen here.

/**
 * `from` is `package::table`, `package::file.rda::table` or `vega-datasets::file`. The predictors are those in `keep`,
 * or else all but `drop`, which lists identifiers and whatever is only known with the response. `categorical` names
 * levels that are coded as numbers, `derive` adds or replaces columns, and `most` lifts the cap on rows.
 */
const BY_TASK = {
  classes: {
    credit: { from: 'modeldata::credit_data', target: 'Status' },
    attrition: { from: 'modeldata::attrition', target: 'Attrition' },
    lending: { from: 'modeldata::lending_club', target: 'Class' },
    churn: { from: 'modeldata::mlc_churn', target: 'churn' },
    cells: { from: 'modeldata::cells', target: 'class', drop: 'case' },
    alzheimer: { from: 'modeldata::ad_data', target: 'Class' },
    jobs: { from: 'modeldata::hpc_data', target: 'class' },
    chile: { from: 'carData::Chile', target: 'vote' },
    birdstrikes: {
      from: 'vega-datasets::birdstrikes.csv',
      target: 'Effect Amount of damage',
      drop: 'Flight Date, Cost Other, Cost Repair, Cost Total $',
    },
    genres: { from: 'vega-datasets::movies.json', target: 'Major Genre', drop: 'Title, Release Date, Director' },
    stops: {
      from: 'carData::MplsStops',
      target: 'personSearch',
      drop: 'idNum, date, vehicleSearch, citationIssued',
      most: 30_000,
    },
    families: { from: 'AER::Fertility2', target: 'morekids', most: 30_000 },
  },
  means: {
    ames: { from: 'modeldata::ames', target: 'Sale_Price' },
    concrete: { from: 'modeldata::concrete', target: 'compressive_strength' },
    cars: { from: 'modeldata::car_prices', target: 'Price' },
    checks: { from: 'modeldata::check_times', target: 'check_time', drop: 'package, status', most: 30_000 },
    wages: { from: 'AER::CPS1988', target: 'wage', most: 30_000 },
    delays: {
      from: 'vega-datasets::flights-20k.json',
      target: 'delay',
      drop: 'date',
      derive: ({ date }) => ({ day: Date.parse(`${date.slice(0, 10)} UTC`) / 864e5, hour: Number(date.slice(11, 13)) }),
      most: 30_000,
    },
    vocabulary: { from: 'carData::GSSvocab', target: 'vocab', drop: 'ageGroup, educGroup', most: 30_000 },
    hours: { from: 'AER::PSID1976', target: 'hours', drop: 'participation, wage, repwage, fincome, tax' },
    spending: { from: 'AER::CreditCard', target: 'expenditure', drop: 'card, share' },
    takings: {
      from: 'vega-datasets::movies.json',
      target: 'US Gross',
      drop: 'Title, Release Date, Director, Worldwide Gross, US DVD Sales, IMDB Votes',
    },
  },
  survival: {
    subscribers: {
      from: 'modeldata::wa_churn',
      target: 'churn',
      time: 'tenure',
      drop: 'total_charges',
      derive: ({ churn }) => ({ churn: Number(churn === 'Yes') }),
      most: 10_000,
    },
    als: { from: 'TH.data::ALSsurvdata.rda::ALSsurvdata', target: 'cens', time: 'survival.time' },
    infarction: {
      from: 'timereg::TRACE',
      target: 'status',
      time: 'time',
      keep: 'wmi, chf, age, sex, diabetes, vf',
      derive: ({ status }) => ({ status: Number(status > 0) }),
    },
    stroke: { from: 'pec::cost', target: 'status', time: 'time' },
    cyclosporin: {
      from: 'pec::Pbc3',
      target: 'status',
      time: 'days',
      drop: 'ptno',
      categorical: 'unit',
      derive: ({ status }) => ({ status: Number(status > 0) }),
    },
    pneumonia: {
      from: 'KMsurv::pneumon',
      target: 'hospital',
      time: 'chldage',
      drop: 'agepn, wmonth, sfmonth',
      categorical: 'region, race',
      derive: ({ wmonth }) => ({ breastfed: Number(wmonth > 0) }),
    },
    reinfection: { from: 'KMsurv::std', target: 'rinfct', time: 'time', drop: 'obs', categorical: 'iinfct' },
    transplants: { from: 'KMsurv::kidtran', target: 'delta', time: 'time', drop: 'obs' },
    recidivism: {
      from: 'carData::Rossi',
      target: 'arrest',
      time: 'week',
      keep: 'fin, age, race, wexp, mar, paro, prio, educ',
    },
  },
  // The event of interest is 1, and the competing event 2.
  competing: {
    dementia: { from: 'riskRegression::Paquid', target: 'status', time: 'time' },
    marrow: { from: 'timereg::bmt', target: 'cause', time: 'time' },
    leukaemia: {
      from: 'KMsurv::bmt',
      target: 'status',
      time: 't2',
      keep: 'group, z1, z2, z3, z4, z5, z6, z7, z8, z9, z10',
      categorical: 'group, z9',
      derive: ({ d2, d3 }) => ({ status: d2 ? 1 : 2 * d3 }),
    },
    liver: {
      from: 'pec::Pbc3',
      target: 'status',
      time: 'days',
      drop: 'ptno, unit',
      derive: ({ status }) => ({ status: [0, 2, 1][status] }),
    },
    simulated: { from: 'simulated::competing', target: 'status', time: 'time' },
  },
  counts: {
    elderly: { from: 'AER::NMES1988', target: 'visits', drop: 'nvisits, ovisits, novisits, emergency, hospital' },
    doctors: { from: 'AER::DoctorVisits', target: 'visits' },
    articles: { from: 'AER::PhDPublications', target: 'articles' },
    medicaid: { from: 'AER::Medicaid1986', target: 'visits', exposure: 'exposure' },
    fatalities: {
      from: 'AER::Fatalities',
      target: 'fatal',
      exposure: 'pop',
      keep: 'year, spirits, unemp, income, beertax, baptist, mormon, drinkage, dry, youngdrivers, miles, breath, jail',
    },
    deer: {
      from: 'TH.data::BavarianDVCs.rda::rdata',
      target: 'Freq',
      exposure: 'linelength',
      keep: 'year, highway, Rotwild, POINT_X, POINT_Y, Oak_Fir, Spruce_Pine, EWZ, Wald_area, Wald_length, bio1, bio4',
    },
  },
}

export const SETS = Object.entries(BY_TASK).flatMap(([task, sets]) =>
  Object.entries(sets).map(([name, set]) => ({ name, task, ...set })),
)
