import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CORPUS } from './needs';

export const corpusFile = (path) => readFileSync(join(CORPUS, path));
export const corpusCases = (manifest) => JSON.parse(corpusFile(manifest));

/** The options under which a case of signatures.json is plain core validation. */
export function corpusOptions({ key, hmacKey, resources = {}, idAttributes, signature }) {
  return {
    ...(key ? { keys: [corpusFile(key)] } : { hmacKey: corpusFile(hmacKey) }),
    resolve: (uri) => (Object.hasOwn(resources, uri) ? corpusFile(resources[uri]) : undefined),
    idAttributes,
    signature,
    allowLegacy: true,
    allowPartial: true,
    allowDtd: true,
  };
}
