/** Tells rows of headings from rows of data, by how they compare with the columns below them. */
import { USUAL_MISSING } from '../../../shared/notation/missing.js'
import { parseDecimal } from '../../../shared/values.js'
import { type Cell, textOf } from '../records.js'

const SURVEY_FILLER = /^(Open-Ended )?Response$/
const NO_VALUE = /^(|na|n\/a|n\.a\.|<na>|nan|nat|null|none|\\n|[-–—.?]+|#.*[!?a])$/i
const UNIT =
  /^([([].+[)\]]|%|°[CF]|[kmµμn]?g|[kcm]m|m[lL]|mmHg|bpm|years?|yrs?|months|weeks|days|hours|USD|EUR|\p{L}+\/\p{L}+[23²³]?)$/u

/** A number, date or time in any dress. Layout is judged before the file's conventions are known. */
export const isFigure = (text: string): boolean =>
  /^[-+−(<>≤≥\p{Sc} ]*[.,]?\d[-+\d.,:/' ]*(e[-+]?\d+|T[-+\d:.]+Z?)?[%)\p{Sc} ]*$/iu.test(text)

const isValue = (text: string, missing: string[]): boolean => !NO_VALUE.test(text) && !missing.includes(text)

interface Profile {
  values: string[]
  figures: boolean
}

function profile(body: string[][], column: number, missing: string[]): Profile {
  const values = body.map((row) => row[column]).filter((text) => isValue(text, missing))
  return { values, figures: values.length > 0 && values.filter(isFigure).length >= 0.8 * values.length }
}

/** Years, or evenly spaced numbers such as 0, 1, 2, name the columns of many a table. */
function isSeries(numbers: number[]): boolean {
  const steps = numbers.slice(1).map((value, k) => Number((value - numbers[k]).toPrecision(6)))
  const ordered = steps.every((step) => step > 0) || steps.every((step) => step < 0)
  if (steps.length === 0 || !ordered) return false
  const years = numbers.every((x) => Number.isInteger(x) && x >= 1800 && x <= 2100)
  return years || (steps.length > 1 && steps.every((step) => step === steps[0]))
}

function isAmong(text: string, values: string[]): boolean {
  const number = parseDecimal(text)
  const numbers = values.map(parseDecimal).filter(Number.isFinite)
  if (Number.isNaN(number) || numbers.length === 0) return true
  const [low, high] = [Math.min(...numbers), Math.max(...numbers)]
  return number >= low - (high - low) && number <= high + (high - low)
}

/** Whether the supposed header is one more row like those below it. Names that are also levels leave that in doubt. */
export function holdsData(header: string[], below: string[][], missing: string[]): 'yes' | 'perhaps' | 'no' {
  // A header that is repeated further down would pass for a level of every column.
  const body = below.filter((row) => row.some((text, c) => text !== header[c]))
  const columns = header
    .map((name, c) => ({ name, ...profile(body, c, missing) }))
    .filter(({ name, values }) => values.length > 0 && isValue(name, missing))
  const figures = columns.filter((column) => column.figures)
  const words = columns.filter((column) => !column.figures)
  if (figures.some(({ name }) => !isFigure(name))) return 'no'
  const recurring = words.filter(({ name, values }) => values.includes(name)).length
  if (figures.length === 0) {
    if (recurring < 2 || recurring < 0.75 * words.length) return 'no'
    return new Set(words.map(({ name }) => name)).size < words.length ? 'yes' : 'perhaps'
  }
  const series = isSeries(figures.map(({ name }) => parseDecimal(name)))
  const among = figures.filter(({ name, values }) => isAmong(name, values)).length * 2 > figures.length
  if (recurring > 0) return among ? 'yes' : 'perhaps'
  const decimals = figures.some(({ name }) => /^-?\d*\.\d+$/.test(name))
  const headsLevels = words.some(({ values }) => new Set(values).size * 5 <= values.length)
  // A few rows are too few to show the range of their columns.
  if ((among || (decimals && body.length < 5)) && !headsLevels && !series) return 'yes'
  return decimals && (among || !series) ? 'perhaps' : 'no'
}

/** As kg is of 61 kg and 74kg. */
function isUnitOf(text: string, values: string[]): boolean {
  const unit = text.replace(/^[([](.+)[)\]]$/, '$1')
  const carries = (value: string): boolean => value.endsWith(unit) && isFigure(value.slice(0, -unit.length))
  return !isFigure(unit) && values.length > 0 && values.every(carries)
}

/** How many of the first rows hold words where the rest hold numbers, as a row of units does. */
export function countSubheadings(body: string[][], missing: string[]): number {
  for (let count = Math.min(3, body.length - 3); count > 0; count--) {
    const rest = body.slice(count)
    const columns = body[0].map((_, c) => profile(rest, c, missing))
    const isHeading = (row: string[]): boolean => {
      const filled = row.map((_, c) => c).filter((c) => isValue(row[c], missing))
      const overFigures = filled.filter((c) => columns[c].figures).map((c) => row[c])
      if (overFigures.some(isFigure) || filled.some((c) => columns[c].values.includes(row[c]))) return false
      const namesEvery =
        row.length > 1 &&
        filled.length === row.length &&
        columns.some(({ values }) => new Set(values).size * 5 <= values.length)
      return (
        new Set(overFigures).size > 1 ||
        overFigures.some((text) => UNIT.test(text)) ||
        filled.some((c) => isUnitOf(row[c], columns[c].values)) ||
        (namesEvery && overFigures.length === 1 && row.length > 2)
      )
    }
    if (body.slice(0, count).every(isHeading)) return count
  }
  return 0
}

/**
 * Units such as -, none and nA also mean missing, so a row of them cannot be told from a row of gaps. It is suspect when
 * it has no number, and a mark that is no usual code for missing and that no other row has.
 */
export function mayBeUnits([row, ...rest]: string[][], missing: string[]): boolean {
  if (rest.length === 0 || row.some(isFigure)) return false
  const columns = row.map((_, c) => profile(rest, c, missing))
  if (!columns.some(({ figures }) => figures)) return false
  if (row.some((text, c) => isValue(text, missing) && (columns[c].figures || columns[c].values.includes(text))))
    return false
  const known = new Set(['', ...USUAL_MISSING, ...missing, ...rest.flat()])
  return row.some((text) => !known.has(text) && (NO_VALUE.test(text) || UNIT.test(text)))
}

/** Qualtrics ends its header with a row of import codes, and SurveyMonkey with a row of "Response" and choices. */
export function surveyHeader(rows: Cell[][], found: number): { at: number; height: number } | undefined {
  for (let r = 1; r <= found + 2 && r < rows.length; r++) {
    const texts = rows[r].map(textOf)
    if (r > found && texts.some((text) => /^\{["']ImportId["']:/.test(text)))
      return { at: found, height: r - found + 1 }
    if (r > found + 1 || rows[r - 1].length !== texts.length) continue
    const fillers = texts.map((_, c) => c).filter((c) => SURVEY_FILLER.test(texts[c]))
    const body = rows.slice(r + 1, r + 200)
    if (fillers.some((c) => textOf(rows[r - 1][c]) === '' || body.some((row) => textOf(row[c]) === texts[c]))) continue
    const spanning = rows[r - 1].some((cell) => textOf(cell) === '')
    if (texts.includes('Open-Ended Response') || (fillers.length > 1 && (spanning || body.length >= 5)))
      return { at: r - 1, height: 2 }
  }
  return undefined
}

/** The first row names the columns. Where a name spans several, the row below tells them apart. */
export function joinHeadings(rows: Cell[][]): string[] {
  const [upper, lower] = rows.map((row) => row.map((cell) => textOf(cell).normalize()))
  if (!lower) return upper
  const own = (c: number): string => (SURVEY_FILLER.test(lower[c] ?? '') ? '' : (lower[c] ?? ''))
  const continues = (c: number): boolean => own(c) !== '' && (!upper[c] || upper[c] === upper[c - 1])
  let group = ''
  return upper.map((name, c) => {
    group = name || group
    return continues(c) || (name && continues(c + 1)) ? `${group} ${own(c)}`.trim() : name
  })
}
