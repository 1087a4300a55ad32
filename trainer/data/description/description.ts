/** GUIDE description files: the data file's name, its missing code, its first line, and each column's role. */
import { InputError, quote } from '../../../shared/errors.js'
import { splitFields } from '../formats/fields.js'
import { refuseRepeats } from '../records.js'
import { type Description, type Product, ROLES, type Role } from '../table.js'

function filledLines(text: string, most?: number): { text: string; number: number }[] {
  return text
    .split('\n', most)
    .map((line, k) => ({ text: line.trim(), number: k + 1 }))
    .filter((line) => line.text !== '')
}

/** A table never has a lone number on its third line and then a position, a name and a letter. */
export function isDescription(head: string): boolean {
  const lines = filledLines(head, 40).map((line) => line.text)
  const column = /^\d+[\s,]+\S.*[\s,][a-z]\b/i
  return (
    lines.length > 3 &&
    column.test(lines[3]) &&
    (/^\d+$/.test(lines[2]) || (!column.test(lines[1]) && !/[\s,;]/.test(lines[0]) && !/[\s,;]/.test(lines[1])))
  )
}

function productName(factors: Product['factors']): string {
  return factors.map(({ column, power }) => (power === 1 ? column : `${column}^${power}`)).join('*')
}

export function parseDescription(text: string, source: string): Description {
  const lines = filledLines(text)
  const fail = (line: number, message: string): never => {
    throw new InputError(`${source}, line ${line}: ${message}`)
  }
  if (lines.length < 4)
    fail(lines.at(-1)?.number ?? 1, 'a description needs a data file, a missing code, a first line and the columns')
  const unquoted = (value: string): string => /^(["'])(.*)\1$/.exec(value)?.[2] ?? value
  const firstLine = Number(lines[2].text)
  if (!Number.isInteger(firstLine) || firstLine < 1) {
    fail(lines[2].number, `${quote(lines[2].text)} should be the number of the line where the data start, such as 1`)
  }
  const roleOf = (letter: string, line: number, name: string): Role => {
    const role = letter.toLowerCase() as Role
    if (ROLES.includes(role)) return role
    return fail(line, `role ${quote(letter)} of ${quote(name)} is not a role; use one of ${ROLES.join(' ')}`)
  }

  const columns = new Map<number, { name: string; role: Role; period?: number }>()
  const generated: { fields: string[]; line: number }[] = []
  for (const { text: entry, number: line } of lines.slice(3)) {
    const fields = splitFields(entry, true) ?? fail(line, 'a quote is not closed')
    if (fields[0] === '0') {
      generated.push({ fields, line })
      continue
    }
    const position = Number(fields[0])
    const role = fields.length >= 3 && fields[2].length === 1 ? roleOf(fields[2], line, fields[1]) : undefined
    const period = role === 'p' ? Number(fields[3]) : undefined
    if (period !== undefined && !(period > 0 && Number.isFinite(period)))
      fail(line, `${quote(fields[1])} is periodic, so its period must follow, as in 3 hour p 24`)
    if (!role || fields.length > (period ? 4 : 3) || !Number.isInteger(position) || position < 1 || !fields[1].trim()) {
      return fail(
        line,
        `${quote(entry)} should be a position, a name and a role, such as 3 age n; quote a name that has spaces`,
      )
    }
    if (columns.has(position)) fail(line, `column ${position} is described twice; number each column once`)
    columns.set(position, { name: fields[1].trim(), role, period })
  }
  const described = Array.from({ length: columns.size }, (_, k) => {
    return (
      columns.get(k + 1) ??
      fail(lines[3].number, `column ${k + 1} is not described; list every column, with role x if it is unused`)
    )
  })

  const products = generated.map(({ fields, line }): Product => {
    const [, i, p, j, q] = fields.map(Number)
    const valid = fields.length === 6 && [p, q].every((power) => Number.isInteger(power) && Math.abs(power) <= 10)
    if (!valid || !columns.has(i) || !columns.has(j) || !/^[nsf]$/i.test(fields[5])) {
      fail(
        line,
        'a generated variable is 0, a column, its power, a column, its power, and n, s or f; powers run from -10 to 10',
      )
    }
    const parts =
      i === j
        ? [[i, p + q]]
        : [
            [i, p],
            [j, q],
          ]
    const factors = parts
      .filter(([, power]) => power !== 0)
      .map(([at, power]) => ({ column: described[at - 1].name, power }))
    if (factors.length === 0) fail(line, 'the generated variable is the constant 1; give a power other than 0')
    return { name: productName(factors), factors, role: fields[5].toLowerCase() as Role }
  })
  const names = described.map((column) => column.name)
  refuseRepeats([...names, ...products.map((product) => product.name)], source)
  const roles = described.map((column) => column.role)
  return {
    dataPath: unquoted(lines[0].text),
    missingCode: unquoted(lines[1].text),
    firstLine,
    names,
    roles,
    periods: described.map((column) => column.period),
    products,
  }
}

const token = (value: string): string =>
  /^[\w.]+$/.test(value)
    ? value
    : value.includes('"') && !value.includes("'")
      ? `'${value}'`
      : `"${value.replaceAll('"', '""')}"`

export function formatDescription({
  dataPath,
  missingCode,
  firstLine,
  names,
  roles,
  periods,
  products,
}: Description): string {
  const generated = products.map(({ factors: [first, second = { ...first, power: 0 }], role }) => {
    return `0 ${[first, second].map(({ column, power }) => `${names.indexOf(column) + 1} ${power}`).join(' ')} ${role}`
  })
  const columns = names.map(
    (name, k) => `${k + 1} ${token(name)} ${roles[k]}${roles[k] === 'p' ? ` ${periods?.[k]}` : ''}`,
  )
  return `${[token(dataPath), token(missingCode), firstLine, ...columns, ...generated].join('\n')}\n`
}
