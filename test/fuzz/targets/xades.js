import assert from 'node:assert/strict';
import { openDocument } from '../../../lib/dsig/profile-api';
import { resolveLimits } from '../../../lib/limits';
import { verifyXades } from '../../../lib/profiles/xades';
import { describeXades } from '../../../lib/profiles/xades/describe';
import { checkTokenSignature, readToken } from '../../../lib/trust/timestamp/token';
import { levelT, pinned, tokenIn } from '../../profiles/xades/support';
import { limits, once, outcome } from '../support';

async function checkedToken(bytes) {
  const token = readToken(bytes, () => 'The token', resolveLimits());
  const { fingerprint } = await checkTokenSignature(token, []);
  return [fingerprint, token.time, token.imprint, token.nonce];
}
const genuineToken = once(() => checkedToken(tokenIn(levelT())));

/** A token that verifies says what the genuine one says. */
export const timestampToken = {
  seeds: () => [tokenIn(levelT())],
  words: ['\x30\x00', '\x31\x00', '\x24\x00', '\x05\x00', '\x00\x00', '\x02\x01\x01', '.5Z'],
  async run(bytes) {
    const { value } = await outcome(() => checkedToken(bytes));
    if (value) assert.deepEqual(value, await genuineToken());
  },
};

const options = { ...pinned(), limits };

async function signedParts(xml) {
  const { content, signatures } = await verifyXades(xml, options);
  const [{ signingTime, policy, roles, place, commitments, dataObjectFormats }] = signatures;
  return [content.text(), signingTime, policy, roles, place, commitments, dataObjectFormats];
}
const genuineParts = once(() => signedParts(levelT()));

/** Any properties can be described, and those that verify are the ones that were signed. */
export const xadesProperties = {
  seeds: () => [levelT()],
  corpus: 'xades',
  words: [
    'ArchiveTimeStamp',
    'SigAndRefsTimeStamp',
    'CounterSignature',
    'SigningCertificate',
    'v1.4.1#',
    'v1.2.2#',
    '<ds:Object>',
    '</ds:Object>',
  ],
  async run(bytes) {
    const { value: context } = await outcome(() => openDocument(bytes, { limits }));
    for (const signature of context?.tree.signatureElements ?? []) await describeXades(context, signature);
    const { value } = await outcome(() => signedParts(bytes));
    if (value) assert.deepEqual(value, await genuineParts());
  },
};
