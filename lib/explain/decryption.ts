// Decrypting for the key's owner, who alone may learn why it fails.

import type { Context } from '../dsig/context';
import { excerpt, type XmlSealError } from '../errors';
import { isSameKey } from '../keys/chain';
import { describeKey } from '../keys/key';
import type { XmlInput } from '../xml/parser/parse';
import type { DecryptOptions } from '../xmlenc/decrypt/options';
import { type Diagnosis, diagnoseDecryption } from '../xmlenc/diagnose';
import { importPrivateKeys } from '../xmlenc/keys';
import { outlineEncryption } from '../xmlenc/outline';
import type { ExplainOptions } from './options';
import { asRefusal, causeOfRefusal, type WordedCause } from './refusals';

export interface Decryption {
  /** The decrypted document. It is there also if only a refusal on policy stood in the way. */
  readonly plaintext?: Uint8Array;
  /** What `decrypt` throws. */
  readonly refusal?: XmlSealError;
  readonly causes: readonly WordedCause[];
}

/** Says for whom the document is, if its KeyInfo shows that to be someone else. */
async function otherRecipient(
  context: Context,
  { keys = [], passphrase }: DecryptOptions,
): Promise<string | undefined> {
  const named = (await outlineEncryption(context)).flatMap(({ recipients }) => recipients.map((one) => one.publicKey));
  const inputs = [keys].flat();
  if (named.length === 0 || inputs.length === 0 || inputs.some((input) => typeof input === 'function'))
    return undefined;
  const own = (await Promise.all(inputs.map((input) => importPrivateKeys(input, passphrase)))).flat();
  const names = new Set<string>();
  for (const recipient of named) {
    if (!recipient) return undefined;
    for (const { key } of own) if (await isSameKey(key, recipient.key)) return undefined;
    const { certificate, key } = recipient;
    const owner = certificate ? `"${excerpt(certificate.subject)}" (SHA-256 ${certificate.fingerprint})` : undefined;
    names.add(owner ?? `a bare ${describeKey(key)} key`);
  }
  return `It is encrypted for ${[...names].slice(0, 4).join(' and ')}, and you gave another key. Use that key, or give the sender your current certificate.`;
}

async function causeOf(
  { error, fault }: Exclude<Diagnosis, { decrypted: unknown }>,
  context: Context,
  options: DecryptOptions,
): Promise<WordedCause> {
  const cause = causeOfRefusal(asRefusal(error), false);
  if (!fault) return cause;
  const isKeyFault = fault.reason === 'key' || fault.reason === 'no-key-fits';
  const recipient = isKeyFault ? await otherRecipient(context, options) : undefined;
  return { ...cause, message: recipient ?? fault.message, confirmed: recipient !== undefined };
}

/** @param isCiphertextSigned - whether a verified signature covers it, so that it needs no authentication of its own */
export async function tryDecrypting(
  xml: XmlInput,
  context: Context,
  given: ExplainOptions,
  isCiphertextSigned: boolean,
): Promise<Decryption> {
  const {
    decryptionKeys: keys,
    secretKey,
    password,
    passphrase,
    allowLegacy,
    allowDtd,
    idAttributes,
    limits,
    signal,
  } = given;
  const allowCbc = isCiphertextSigned || given.allowCbc;
  const options = {
    keys,
    secretKey,
    password,
    passphrase,
    allowCbc,
    allowLegacy,
    allowDtd,
    idAttributes,
    limits,
    signal,
  };
  const strict = await diagnoseDecryption(xml, options);
  if ('decrypted' in strict) return { plaintext: strict.decrypted.bytes, causes: [] };
  const refusal = strict.error;
  const causes = [await causeOf(strict, context, options)];
  if (causes[0].cause !== 'policy') return { refusal, causes };
  const lenient = await diagnoseDecryption(xml, { ...options, allowCbc: true, allowLegacy: true });
  if ('decrypted' in lenient) return { plaintext: lenient.decrypted.bytes, refusal, causes };
  return { refusal, causes: [...causes, await causeOf(lenient, context, options)] };
}
