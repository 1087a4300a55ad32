// How a column is typed, and what its texts then mean to the model.
import { readTable, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { cellOf } from '../../trainer/data/table.js'
import { scratch } from '../support/shell.js'
import { simulate, toCsv } from '../support/simulate.js'

const { write, run, ok } = scratch()
const repeat = (values, count = 60) => Array.from({ length: count }, (_, i) => values[i % values.length])
const tableOf = (columns, options) =>
  readTable(
    write(
      't.csv',
      toCsv(
        Object.values(columns)[0].map((_, i) =>
          Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[i]])),
        ),
      ),
    ),
    options,
  )
const first = (column, count) => Array.from({ length: count }, (_, row) => cellOf(column, row))
const measured = Array.from({ length: 30 }, (_, k) => `${k + 1}.5`)

describe('a column', () => {
  test.each([
    [['08:15', '13:30:36', '1:15 PM'], 'numeric', [8.25, 13.51, 13.25]],
    [['2020-01', '2019-12'], 'date', ['2020-01-01', '2019-12-01']],
    [['Jan-20', 'March 2021', '2020 Q3'], 'date', ['2020-01-01', '2021-03-01', '2020-07-01']],
    [['2010-11', '2011-12', '2012-13'], 'categorical', ['2010-11', '2011-12', '2012-13']],
    [measured.map((text) => `${text} mg`), 'numeric', [1.5, 2.5]],
    [['250.1', '250.10', 'I10'], 'categorical', ['250.1', '250.10', 'I10']],
    [['9007199254740992', '9007199254740993'], 'categorical', ['9007199254740992', '9007199254740993']],
    [['1', '1,4', '2,3', '2,4'], 'categorical', ['1', '1,4', '2,3', '2,4']],
    [['3,1', '1,2,3', '2,1,4', '2'], 'categorical', ['3,1', '1,2,3']],
    [['12,5', '3,25', '7'], 'numeric', [12.5, 3.25, 7]],
    [['Yes', 'yes', 'Yes', 'NO', 'No', 'No'], 'categorical', ['Yes', 'Yes', 'Yes', 'No', 'No', 'No']],
    [['AA', 'Aa', 'aa'], 'categorical', ['AA', 'Aa', 'aa']],
    [['A+', 'A-', 'A'], 'categorical', ['A+', 'A-', 'A']],
  ])('of %j is %s, beside one with points', async (texts, kind, cells) => {
    const { columns } = await tableOf({ x: repeat(texts), bmi: repeat(['25.6', '21.0']) })
    expect([columns[0].kind, first(columns[0], cells.length), first(columns[1], 2)]).toEqual([kind, cells, [25.6, 21]])
  })

  test('of numbers keeps its text when they turn out to be classes', async () => {
    const classesOf = async (y) =>
      (await train(await tableOf({ x: repeat([1, 2]), y: repeat(y) }), { target: 'y', family: 'classification' }))
        .classes
    expect(await classesOf(['3.9', '3.10', '3.1'])).toEqual(['3.1', '3.10', '3.9'])
    expect(await classesOf(['1.0', '2.0', '1'])).toEqual(['1', '2'])
  })

  test('of values below a limit names the cure, which the model remembers', async () => {
    const columns = { psa: [...repeat(['<0.1'], 40), ...measured], y: [...repeat([0], 40), ...repeat([9], 30)] }
    await expect(train(await tableOf(columns), { target: 'y' })).rejects.toThrow(
      /line 2, column "psa": "<0.1" is a limit.*--bounds half/,
    )
    const table = await tableOf(columns, { bounds: 'half' })
    expect(first(table.columns[0], 1)).toEqual([0.05])
    expect(loadModel(await train(table, { target: 'y' })).predict({ psa: '<0.2' }).prediction).toBe(0)
  })

  test('of variant spellings names the line and the option, whether it merges them or not', async () => {
    const noteOn = async (texts, options) =>
      (await tableOf({ x: repeat(texts), y: repeat([1, 2]) }, options)).columns[0].note
    expect(await noteOn(['Male', 'Male', 'MALE', 'Female'])).toMatch(
      /line 4, column "x": "MALE" was taken for "Male".*--spelling keep/,
    )
    expect(await noteOn(['Self-employed', 'Self-employed', 'Self employed'])).toMatch(
      /line 4.*kept apart.*--spelling merge/,
    )
    expect(
      (await tableOf({ x: repeat(['Male', 'MALE']), y: repeat([1, 2]) }, { spelling: 'keep' })).columns[0].levels,
    ).toHaveLength(2)
  })
})

test('a passenger list with names, tickets and cabins trains on its target alone', async () => {
  const rows = simulate(600, 1, (r, i) => {
    const sex = r.pick(['male', 'female'])
    const ticket = 1000 + Math.floor(900 * r.uniform())
    return {
      PassengerId: i + 1,
      Name: `Passenger, No. ${i}`,
      Sex: sex,
      Ticket: ticket % 4 === 0 ? `A/5 ${ticket}` : ticket,
      Cabin: r.uniform() < 0.75 ? null : `${r.pick('ABCDE')}${Math.floor(80 * r.uniform())}`,
      Survived: Number(r.uniform() < (sex === 'female' ? 0.75 : 0.2)),
    }
  })
  const { training } = await train(await readTable(write('passengers.csv', toCsv(rows))), { target: 'Survived' })
  expect(training.columns.filter(({ reason }) => reason).map(({ name }) => name)).toEqual([
    'PassengerId',
    'Name',
    'Ticket',
    'Cabin',
  ])
  expect(training.nodes[0].variable).toBe('Sex')
})

describe('at prediction', () => {
  const answers = (text, ...flags) =>
    JSON.parse(ok('predict', 'm.json', write('new.csv', text), '--format', 'json', ...flags)).map(
      ({ prediction }) => prediction,
    )
  const fit = (x, y, ...flags) =>
    ok(
      write('t.csv', toCsv(repeat(x).map((own, i) => ({ x: own, y: repeat(y)[i] })))),
      '--target',
      'y',
      '--out',
      'm.json',
      ...flags,
    )

  test("a doubtful file gets the model's decimal mark, and a plain one its own", () => {
    fit(['0,125', '0,250', '8,5', '9,5'], [0, 0, 1, 1])
    expect(answers('x,id\n"1,250",a\n"9,000",b\n')).toEqual([0, 1])
    expect(answers('x,id\n"1,250",a\n0.5,b\n')).toEqual([1, 0])
    expect(answers('x,id\n"1,250",a\n', '--decimal', 'point')).toEqual([1])
  })

  test("and likewise the model's order of day and month", () => {
    fit(['01/02/2024', '01/03/2024', '06/01/2024', '07/01/2024'], [0, 0, 1, 1], '--date-order', 'mdy')
    expect(answers('x\n01/09/2024\n09/01/2024\n')).toEqual([0, 1])
    expect(answers('x\n01/09/2024\n13/01/2024\n')).toEqual([1, 0])
  })

  test('a date that neither the file nor the model can settle is refused', () => {
    fit(['2024-01-02', '2024-07-01'], [0, 1])
    expect(run(['predict', 'm.json', write('new.csv', 'x\n01/09/2024\n')]).stderr).toMatch(
      /line 2, column "x".*--date-order/,
    )
  })

  test('a percent sign takes the scale that training had', () => {
    fit(['5%', '10%', '60%', '70%'], [0, 0, 1, 1])
    expect(answers('x\n5%\n50%\n')).toEqual([0, 1])
    fit([0.05, 0.1, 0.6, 0.7], [0, 0, 1, 1])
    expect(answers('x\n5%\n50%\n')).toEqual([0, 1])
  })

  test('another currency is refused', () => {
    fit(['$5', '$60'], [0, 1])
    expect(run(['predict', 'm.json', write('new.csv', 'x\n€5\n')]).stderr).toMatch(
      /line 2, column "x": "€5" is not a number in \$/,
    )
  })

  test('a test table is read as the training table was', () => {
    write('test.csv', `x,y\n${'"1,250",0\n"9,000",1\n'.repeat(5)}`)
    expect(fit(['0,125', '0,250', '8,5', '9,5'], [0, 0, 1, 1], '--test', 'test.csv')).toMatch(/\n +2 +0 +0 +chosen/)
  })

  test('evaluate says when the labels are unknown', () => {
    fit([1, 9], ['No', 'Yes'])
    expect(run(['evaluate', 'm.json', write('new.csv', 'x,y\n1,No.\n9,Yes.\n')]).stderr).toMatch(
      /"No\.", are unknown to the model/,
    )
    expect(JSON.parse(ok('evaluate', 'm.json', write('new.csv', 'x,y\n1,no\n9,YES\n'), '--json')).errorRate).toBe(0)
  })
})
