// XML Encryption as the SAML profile reaches it: on demand, and under SAML's names for its options.

import { type Wording, wordingOf, words, XmlSealError } from '../../errors';

export const loadXmlenc = () => import('../../xmlenc/profile-api');

/** In SAML, `keys` are those that verify, and a recipient is a URL. */
const OPTION_NAMES = new Map([
  ['keys', 'decryptionKeys'],
  ['recipients', 'encryptFor'],
]);

function renamed(wording: Wording): Wording {
  if (typeof wording === 'string') return wording;
  return wording.map((part) => {
    const name = typeof part === 'string' ? undefined : OPTION_NAMES.get(part.option);
    return typeof part === 'string' || !name ? part : { option: name, text: part.text.replace(part.option, name) };
  });
}

/** Throws an error of XML Encryption again, with advice that fits SAML. The uniform error stays as it is. */
export function inSamlTerms(error: unknown): never {
  if (!(error instanceof XmlSealError) || error.code === 'ERR_DECRYPTION_FAILED') throw error;
  const advice =
    error.code === 'ERR_UNAUTHENTICATED_CIPHER'
      ? ' Having the identity provider sign the whole Response is as safe as AES-GCM, and needs no option.'
      : '';
  throw new XmlSealError(error.code, words`${renamed(wordingOf(error))}${advice}`, { cause: error.cause });
}
