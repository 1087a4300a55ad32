/** The words of a column's name, in lower case: PatientID and patient_id both give patient and id. */
export const wordsIn = (name: string): string[] =>
  name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .split(/\P{L}+/u)
