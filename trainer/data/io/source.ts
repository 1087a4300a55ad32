/** Where a table comes from. The public types reach this file, so it names none of Node's. */

/** A file's path, where `-` is standard input; or its contents. */
export type Source = string | Uint8Array | ArrayBuffer | Blob

export const sourceName = (file: Source): string =>
  typeof file !== 'string' ? ((file as File | undefined)?.name ?? 'the data') : file === '-' ? 'standard input' : file
