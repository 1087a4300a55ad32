import { explainFileError } from '../data/io/bytes.js'
import { type Source, sourceName } from '../data/io/source.js'
import { fileChunks, fileSize } from '../host/index.js'

/** A file's path; or for a pipe, which can be read only once, its contents under its name. */
export async function rereadable(path: string): Promise<Source> {
  try {
    if (fileSize(path) !== undefined) return path
    const chunks: BlobPart[] = []
    for await (const chunk of fileChunks(path)) chunks.push(chunk as BlobPart)
    return new File(chunks, sourceName(path))
  } catch (error) {
    throw explainFileError(error, 'read', path)
  }
}
