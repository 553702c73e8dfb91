// Makes a self-signed certificate. Only the command uses it, so it may need Node.

import { createPublicKey, hash, type KeyObject, randomBytes, sign, X509Certificate } from 'node:crypto';
import { CURVES, hashForCurve } from '../../algorithms/curves';
import { invalidArgument } from '../../errors';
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
import { parseName, writeName } from './names';
import { Extension } from './oids';

const DAY = 86_400_000;
/** So that a verifier whose clock is a little behind accepts a new certificate. */
const BACKDATING = 300_000;
const LAST_TIME = Date.UTC(9999, 11, 31, 23, 59, 59);
const VERSION_3 = 2;

const SIGNATURE_OIDS: Record<string, string> = {
  'rsa sha256': '1.2.840.113549.1.1.11',
  'dsa sha256': '2.16.840.1.101.3.4.3.2',
  'ec sha256': '1.2.840.10045.4.3.2',
  'ec sha384': '1.2.840.10045.4.3.3',
  'ec sha512': '1.2.840.10045.4.3.4',
  ed25519: '1.3.101.112',
  ed448: '1.3.101.113',
};

function signatureAlgorithm(key: KeyObject): { digest: string | undefined; identifier: Block } {
  const { asymmetricKeyType: type = '', asymmetricKeyDetails: details } = key;
  const curve = CURVES.find((row) => row.opensslName === details?.namedCurve);
  const digest = type.startsWith('ed') ? undefined : curve ? hashForCurve(curve) : 'sha256';
  const id = oid(SIGNATURE_OIDS[digest ? `${type} ${digest}` : type]);
  return { digest, identifier: type === 'rsa' ? sequence(id, nothing()) : sequence(id) };
}

/** RFC 5280 §4.1.2.5: UTCTime up to 2049. */
function time(milliseconds: number): Block {
  const digits = new Date(milliseconds).toISOString().replace(/[-:T]|\.\d+/g, '');
  return digits < '2050' ? text(Tag.UtcTime, digits.slice(2)) : text(Tag.GeneralizedTime, digits);
}

/** The key signs documents, and no certificates. */
function extensions(spki: Asn1): Block {
  const digitalSignature = bits(Uint8Array.of(0x80), 7);
  const keyIdentifier = octets(hash('sha1', spki.items(2)[1].bits(), 'buffer'));
  return sequence(
    sequence(oid(Extension.BasicConstraints), boolean(true), octets(encode(sequence()))),
    sequence(oid(Extension.KeyUsage), boolean(true), octets(encode(digitalSignature))),
    sequence(oid(Extension.SubjectKeyIdentifier), octets(encode(keyIdentifier))),
  );
}

export function selfSignedCertificate(privateKey: KeyObject, subject: string, days: number): X509Certificate {
  const now = Date.now();
  const notAfter = now + days * DAY;
  if (days < 1 || notAfter > LAST_TIME) {
    throw invalidArgument('A certificate must last for a day or more, and end by the year 9999.');
  }
  const name = writeName(parseName(subject));
  const spki = Asn1.read(createPublicKey(privateKey).export({ type: 'spki', format: 'der' }));
  const { digest, identifier } = signatureAlgorithm(privateKey);
  const body = sequence(
    explicit(0, integer(VERSION_3)),
    integer(randomBytes(16)),
    identifier,
    name,
    sequence(time(now - BACKDATING), time(notAfter)),
    name,
    spki.block,
    explicit(3, extensions(spki)),
  );
  return new X509Certificate(encode(sequence(body, identifier, bits(sign(digest, encode(body), privateKey)))));
}
