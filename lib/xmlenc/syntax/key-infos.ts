// The certificates and keys that KeyInfo names. Anyone can write them, so they only choose among the caller's own keys.

import { DSIG } from '../../algorithms/uris';
import type { Context } from '../../dsig/context';
import { embeddedKeys } from '../../keyinfo/read';
import { isSameKey } from '../../keys/chain';
import type { PublicKey } from '../../keys/key';
import { limitError } from '../../limits';
import { utf8Text } from '../../runtime/platform';
import { trimSpace } from '../../xml/chars';
import { TextMap } from '../../xml/tree/text-map';
import type { PrivateKey } from '../keys';

/** Importing a key is slow, and the one that is meant comes first or within a short chain. */
const KEYS_READ = 4;

/** Reads the KeyInfo, OriginatorKeyInfo and RecipientKeyInfo elements of one document. */
export class KeyInfos {
  /** By their text, since the EncryptedData of one document often repeat theirs. */
  private readonly known = new TextMap<Promise<PublicKey[]>>();

  /** @param tally - how many different ones the call has read, in any of its documents */
  constructor(
    private readonly context: Context,
    private readonly tally = { count: 0 },
  ) {}

  async keysIn(keyInfo: number | undefined): Promise<PublicKey[]> {
    if (keyInfo === undefined) return [];
    const { tree, ids, parsing } = this.context;
    const text = utf8Text(tree.bytes, tree.start(keyInfo), tree.end(keyInfo));
    let keys = this.known.get(text);
    if (keys) return keys;
    const { maxReferences, maxCertificates } = parsing.limits;
    if (++this.tally.count > maxReferences)
      throw limitError('The number of different KeyInfo elements', 'maxReferences', maxReferences);
    const limits = { ...parsing.limits, maxCertificates: Math.min(maxCertificates, KEYS_READ) };
    this.known.set(text, (keys = embeddedKeys({ tree, ids, parsing: { limits } }, keyInfo, 'enc')));
    return keys;
  }

  /** The serial numbers, in decimal, of the certificates that a KeyInfo names by X509IssuerSerial. */
  serialNumbersIn(keyInfo: number | undefined): string[] {
    const { tree } = this.context;
    let elements = keyInfo === undefined ? [] : [keyInfo];
    for (const name of ['X509Data', 'X509IssuerSerial', 'X509SerialNumber']) {
      elements = elements.flatMap((parent) => tree.childrenNamed(parent, DSIG, name));
    }
    return elements.map((element) => trimSpace(tree.text(element)));
  }

  /** Gives a test of whether a KeyInfo names a key. KeyInfo is read only if the test is run, and then once. */
  names(keyInfo: number | undefined, { key, certificate }: PrivateKey): () => Promise<boolean> {
    let answer: Promise<boolean> | undefined;
    const test = async (): Promise<boolean> => {
      if (certificate && this.serialNumbersIn(keyInfo).includes(certificate.serialNumber)) return true;
      for (const other of await this.keysIn(keyInfo)) if (await isSameKey(key, other.key)) return true;
      return false;
    };
    return () => (answer ??= test());
  }
}
