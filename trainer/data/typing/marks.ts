/** Settles each column's decimal mark: by its own cells where they tell, and only then by the rest of the file. */
import { quote } from '../../../shared/errors.js'
import type { Notation } from '../../../shared/model.js'
import { BOUND, type DecimalMark, markOf } from '../../../shared/notation/numbers.js'
import { COMMA } from '../table.js'
import { type Cells, shapedText } from './column.js'

export interface MarkChoice {
  /** `list` is for answers such as 1,4, whose commas are no marks at all. */
  mark: DecimalMark | 'list'
  /** Its numbers can be read two ways, and nothing settles which. */
  doubtful?: boolean
  remark?: string
}

const SAMPLE = 2000

function evidence({ marks, texts }: Cells): DecimalMark | 'either' | undefined {
  const votes = { ...marks }
  let words = 0
  for (const text of texts.slice(1, SAMPLE)) {
    const mark = markOf(text.replace(BOUND, '').replace(/(?<=\d) ?\p{L}+$/u, ''), {})
    if (mark) votes[mark]++
    else if (/\p{L}{2}/u.test(text)) words++
  }
  if (words > 10 + votes.point + votes.comma + votes.either) return undefined
  if (votes.point !== votes.comma) return votes.point > votes.comma ? 'point' : 'comma'
  return votes.point > 0 ? 'point' : votes.either > 0 ? 'either' : undefined
}

/** Ticked options are small numbers in rising order. Three in one cell leave no doubt; two might be a decimal. */
function listLikeness({ length, values, shapes, texts, marks }: Cells): 'certain' | 'likely' | 'possible' | undefined {
  if (marks.point + marks.either > 0) return undefined
  const lists = texts.filter((text) => /^\d\d?(, ?\d\d?){2,}$|^\d\d?, \d\d?$/.test(text))
  if (lists.length > 1) return 'certain'
  const seconds = new Set<string>()
  for (let row = 0; marks.comma > 0 && row < length; row++) {
    if (!(shapes[row] & COMMA)) continue
    const [first, second] = shapedText(values[row], shapes[row]).split(',')
    if (!/^[1-9]\d?$/.test(second) || !(Number(first) >= 0 && Number(first) < Number(second))) return undefined
    if (second.length > 1 && Number(second) > 30) return undefined
    seconds.add(second)
  }
  return lists.length > 0 ? 'certain' : seconds.size > 1 ? 'likely' : seconds.size > 0 ? 'possible' : undefined
}

/** `like` holds the notation of each column's namesake in training, for a test table. */
export function chooseMarks(
  columns: Cells[],
  given: DecimalMark | undefined,
  delimiter: string | undefined,
  like: (Notation | undefined)[] | undefined,
): MarkChoice[] {
  if (given) return columns.map(() => ({ mark: given }))
  const own = columns.map(evidence)
  const lists = columns.map((cells, c) => (own[c] === 'point' ? undefined : listLikeness(cells)))
  const points = own.filter((mark) => mark === 'point').length
  const commas = own.filter((mark, c) => mark === 'comma' && !lists[c]).length
  const commasAreMarks = commas > 0 || (delimiter === ';' && points === 0)
  const isList = (c: number): boolean =>
    lists[c] === 'certain' || (!commasAreMarks && (lists[c] === 'likely' || (lists[c] === 'possible' && points > 0)))
  const lead = own.filter((mark, c) => mark === 'comma' && !isList(c)).length - points
  return own.map((mark, c): MarkChoice => {
    if (isList(c)) return { mark: 'list' }
    if (mark === 'comma' && points > 0)
      return {
        mark,
        remark: `has decimal commas where other columns have points; if ${quote('1,2')} is a list there, name it in --categorical`,
      }
    if (mark !== 'either') return { mark: mark ?? (lead > 0 ? 'comma' : 'point') }
    if (lead !== 0) return { mark: lead > 0 ? 'comma' : 'point' }
    if (like?.[c]) return { mark: like[c].decimal ?? 'point' }
    return { mark: 'point', doubtful: points > 0 || [';', '\t', '|'].includes(delimiter ?? '') }
  })
}
