// Keeps the code of the hashes out of a page's first import. Chunks wait, as copies, until it has loaded.

import type { HashName } from '../runtime/types';
import type { Hasher } from './digest-operation';

function deferred(loading: Promise<Hasher>): Hasher<Promise<Uint8Array>> {
  let state = loading;
  // A failure to load is reported by `digest`.
  const keep = (next: Promise<Hasher>): void => void (state = next).catch(() => undefined);
  keep(loading);
  return {
    update(chunk) {
      const copy = new Uint8Array(chunk);
      keep(state.then((hasher) => (hasher.update(copy), hasher)));
    },
    digest: () => state.then((hasher) => hasher.digest()),
    clone: () => deferred(state.then((hasher) => hasher.clone())),
  };
}

export const beginHash = (name: HashName): Hasher<Promise<Uint8Array>> =>
  deferred(import('./hash').then(({ createHasher }) => createHasher(name)));
