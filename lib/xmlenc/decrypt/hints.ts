// KeyInfo can say which key a sender meant. Anyone can write it, so it only chooses among the caller's own keys.

import { DSIG } from '../../algorithms/uris';
import type { Context } from '../../dsig/context';
import { embeddedKeys } from '../../keyinfo/read';
import { isSameKey } from '../../keys/chain';
import type { PublicKey } from '../../keys/key';
import { trimSpace } from '../../xml/chars';
import type { Tree } from '../../xml/tree/tree';
import type { PrivateKey } from '../keys';

/** The serial numbers, in decimal, of the certificates that a KeyInfo names by X509IssuerSerial. */
export function serialNumbersIn(tree: Tree, keyInfo: number): string[] {
  return ['X509Data', 'X509IssuerSerial', 'X509SerialNumber']
    .reduce((parents, name) => parents.flatMap((parent) => tree.childrenNamed(parent, DSIG, name)), [keyInfo])
    .map((element) => trimSpace(tree.text(element)));
}

/** Gives, for a key, a test of whether this KeyInfo names it. KeyInfo is read only if a test is run. */
export function hintsIn(context: Context, keyInfo: number | undefined): (key: PrivateKey) => () => Promise<boolean> {
  let embedded: Promise<PublicKey[]> | undefined;
  async function names({ key, certificate }: PrivateKey): Promise<boolean> {
    if (keyInfo === undefined) return false;
    if (certificate && serialNumbersIn(context.tree, keyInfo).includes(certificate.serialNumber)) return true;
    for (const other of await (embedded ??= embeddedKeys(context, keyInfo)))
      if (await isSameKey(key, other.key)) return true;
    return false;
  }
  return (key) => {
    let answer: Promise<boolean> | undefined;
    return () => (answer ??= names(key));
  };
}
