// What the page finds out. Every verdict is that of verify, or of the profile that fits the document.

import type { VerifyOptions } from '../dsig/verify/options';
import { type Wording, wordingOf, words, XmlSealError } from '../errors';
import { inspect } from '../explain/explain';
import type { Inspection } from '../explain/inspection';
import { investigate, type Investigation } from '../explain/investigate';
import type { ExplainOptions } from '../explain/options';
import { importPublicKeys, type KeyInput } from '../keys/import';
import type { Certificate } from '../keys/key';
import { certificatesInMetadata, checksOf, verifySamlAs } from '../profiles/saml/by-type';
import { looksLikeMetadata } from '../profiles/saml/looks';
import { verifySoap } from '../profiles/soap';
import { verifyXades } from '../profiles/xades';
import { utf8Bytes } from '../runtime/platform';
import { importPrivateKeys } from '../xmlenc/keys';

/** Pasted text, or the bytes of a file. */
export type Given = string | Uint8Array;

export interface Inputs {
  readonly document: Given;
  readonly key?: Given;
  readonly original?: Given;
  readonly privateKey?: Given;
  readonly allowLegacy: boolean;
  readonly acceptsDotnet: boolean;
}

export interface Checked extends Investigation {
  /** Of the document as it came. Absent if it cannot be read. */
  readonly inspection?: Inspection;
  /** Of the decrypted document. */
  readonly inside?: Inspection;
  readonly hasKey: boolean;
  /** Those that the person gave. */
  readonly certificates: readonly Certificate[];
  /** Why a key that was given is not used. */
  readonly keyProblems: readonly Wording[];
}

/** The result of a step, or what `instead` makes of xmlseal's refusal. */
function orElse<T>(step: Promise<T>, instead: (refusal: XmlSealError) => T): Promise<T> {
  return step.catch((error) => {
    if (!(error instanceof XmlSealError) || error.code === 'ERR_ABORTED') throw error;
    return instead(error);
  });
}

async function keysIn(given: Given, issuer: string | undefined): Promise<KeyInput[]> {
  if (!looksLikeMetadata(typeof given === 'string' ? utf8Bytes(given) : given)) return [given];
  // Only metadata of several entities needs to be told whose keys to give.
  return certificatesInMetadata(given, { skip: ['time'] }).catch((error) => {
    if (issuer === undefined) throw error;
    return certificatesInMetadata(given, { skip: ['time'], entityId: issuer });
  });
}

/** The page cannot know whom a message is for or what it answers, and shows the times itself, so those checks are skipped. */
function profileFor(
  inspection: Inspection,
  options: VerifyOptions & Pick<ExplainOptions, 'decryptionKeys' | 'allowCbc'>,
): ExplainOptions['verifyWith'] {
  const { saml, soap, signatures, redirectAlgorithm } = inspection;
  const type = saml?.type;
  if (type !== undefined) {
    const own = { ...options, skip: checksOf(type), allowUnsolicited: true, allowMissingNameId: true };
    return (input) => verifySamlAs(type, input, redirectAlgorithm !== undefined, own);
  }
  if (soap && signatures.some(({ within = '' }) => /(^|:)Security$/.test(within)))
    return (input) => verifySoap(input, { ...options, requireSigned: ['Body'], skip: ['time'] });
  return signatures.some(({ xades }) => xades) ? (input) => verifyXades(input, options) : undefined;
}

export async function check(inputs: Inputs, signal: AbortSignal): Promise<Checked> {
  const { document, key, original, privateKey, allowLegacy, acceptsDotnet } = inputs;
  const inspected = (xml: Given): Promise<Inspection | undefined> =>
    orElse<Inspection | undefined>(inspect(xml, { signal }), () => undefined);
  const keyProblems: Wording[] = [];
  const usable = <T>(name: string, load: () => Promise<T>): Promise<T | undefined> =>
    orElse<T | undefined>(
      load(),
      (refusal) => void keyProblems.push(words`${name} cannot be used. ${wordingOf(refusal)}`),
    );

  const inspection = await inspected(document);
  const issuer = inspection?.saml?.issuer ?? inspection?.saml?.assertions[0]?.issuer;
  const trusted = await usable('The certificate or metadata', async () => {
    const keys = key === undefined ? [] : await keysIn(key, issuer);
    return { keys, imported: (await Promise.all(keys.map((one) => importPublicKeys(one)))).flat() };
  });
  const decryptionKeys =
    privateKey && (await usable('The private key', () => importPrivateKeys(privateKey).then(() => [privateKey])));
  const options = {
    keys: trusted?.keys,
    allowLegacy,
    compatibility: acceptsDotnet ? ('dotnet' as const) : undefined,
    decryptionKeys: decryptionKeys || undefined,
    // Nobody but the key's owner sees what this page shows, so it is no oracle.
    allowCbc: true,
    signal,
  };
  const verifyWith = inspection && profileFor(inspection, options);
  const investigation = await investigate(document, { ...options, original, verifyWith });
  return {
    ...investigation,
    inspection,
    inside: investigation.plaintext && (await inspected(investigation.plaintext)),
    hasKey: Boolean(trusted?.keys.length),
    certificates: trusted?.imported.flatMap(({ certificate }) => certificate ?? []) ?? [],
    keyProblems,
  };
}
