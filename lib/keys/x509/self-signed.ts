// Makes a self-signed certificate.

import { oidOf } from '../../algorithms/aliases';
import type { KeyUse } from '../../algorithms/key-types';
import { p1363ToDer } from '../../algorithms/p1363';
import type { SignatureAlgorithm } from '../../algorithms/signatures';
import { invalidArgument } from '../../errors';
import { randomBytes } from '../../runtime/bytes';
import { digest } from '../../runtime/platform';
import {
  Asn1,
  bits,
  type Block,
  boolean,
  encode,
  explicit,
  integer,
  nothing,
  octets,
  oid,
  sequence,
  text,
} from '../asn1';
import { Tag } from '../formats/shape';
import type { Certificate, Key } from '../key';
import { readCertificate } from '../native';
import { Usage } from './certificate';
import { encryptionUsage } from './encryption-usage';
import { parseName, writeName } from './names';
import { Extension } from './oids';

const DAY = 86_400_000;
/** So that a verifier whose clock is a little behind accepts a new certificate. */
const BACKDATING = 300_000;
const LAST_TIME = Date.UTC(9999, 11, 31, 23, 59, 59);
const VERSION_3 = 2;

/** The key that a certificate is for and is signed by, under an algorithm that has an OID and no parameters. */
export interface SelfSigner {
  readonly method: SignatureAlgorithm;
  readonly publicKey: Key;
  sign(data: Uint8Array): Promise<Uint8Array>;
}

function algorithmIdentifier({ name, keyType }: SignatureAlgorithm): Block {
  const id = oid(oidOf(name) as string);
  return keyType === 'rsa' ? sequence(id, nothing()) : sequence(id);
}

/** RFC 5280 §4.1.2.5: UTCTime up to 2049. */
function time(milliseconds: number): Block {
  const digits = new Date(milliseconds).toISOString().replace(/[-:T]|\.\d+/g, '');
  return digits < '2050' ? text(Tag.UtcTime, digits.slice(2)) : text(Tag.GeneralizedTime, digits);
}

/** RFC 5280 §4.2.1.3. The key never signs certificates. */
function keyUsage(key: Key, uses: readonly KeyUse[]): Block {
  const usage = (uses.includes('sig') ? Usage.DigitalSignature : 0) | (uses.includes('enc') ? encryptionUsage(key) : 0);
  // DER leaves out the zero bits at the end.
  return bits(Uint8Array.of(usage), Math.log2(usage & -usage));
}

async function extensions(spki: Asn1, usage: Block): Promise<Block> {
  const keyIdentifier = octets(await digest('sha1', spki.items(2)[1].bits()));
  return sequence(
    sequence(oid(Extension.BasicConstraints), boolean(true), octets(encode(sequence()))),
    sequence(oid(Extension.KeyUsage), boolean(true), octets(encode(usage))),
    sequence(oid(Extension.SubjectKeyIdentifier), octets(encode(keyIdentifier))),
  );
}

export async function selfSignedCertificate(
  signer: SelfSigner,
  subject: string,
  days: number,
  uses: readonly KeyUse[] = ['sig'],
): Promise<Certificate> {
  const now = Date.now();
  const notAfter = now + days * DAY;
  if (days < 1 || notAfter > LAST_TIME) {
    throw invalidArgument('A certificate must last for a day or more, and end by the year 9999.');
  }
  const name = writeName(parseName(subject));
  const spki = Asn1.read(signer.publicKey.spki as Uint8Array);
  const identifier = algorithmIdentifier(signer.method);
  const body = sequence(
    explicit(0, integer(VERSION_3)),
    integer(randomBytes(16)),
    identifier,
    name,
    sequence(time(now - BACKDATING), time(notAfter)),
    name,
    spki.block,
    explicit(3, await extensions(spki, keyUsage(signer.publicKey, uses))),
  );
  const value = await signer.sign(encode(body));
  const signature = signer.publicKey.orderLength === undefined ? value : p1363ToDer(value);
  return readCertificate(encode(sequence(body, identifier, bits(signature))));
}
