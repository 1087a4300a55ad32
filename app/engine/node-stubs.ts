/** The two things that trainer/cli/worker-files.ts takes from Node. The build puts these in their place. */
import { Buffer as Bytes } from 'buffer'

const digests = new Map<string, ArrayBuffer>()

/** A browser hashes only asynchronously, so the text is hashed before `createHash` is asked for it. */
export async function hashAhead(text: string): Promise<void> {
  digests.set(text, await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text)))
}

export const createHash = () => ({
  update: (text: string) => ({ digest: () => Bytes.from(digests.get(text) as ArrayBuffer) }),
})

/** Keys are written in base64url, which the `buffer` package lacks. */
export const Buffer = {
  from: (bytes: Uint8Array) => ({
    toString: () => Bytes.from(bytes).toString('base64').replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', ''),
  }),
}
