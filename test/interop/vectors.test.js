import Ajv from 'ajv/dist/2020';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as xmlseal from '../../lib';
import schema from '../../schemas/vectors.schema.json';
import manifest from '../../vectors/manifest.json';
import { refusal } from '../support/run';
import { decode } from './encodings.cjs';
import { gapAt, PEERS } from './gaps.cjs';
import { ours } from './ours.cjs';
import { ROWS, tampered } from './rows.cjs';
import { VECTORS } from './test-keys.cjs';

const read = (path) => readFileSync(join(VECTORS, path));
const { vectors } = manifest;

test('the manifest is valid against its schema', () => {
  const validate = new Ajv().compile(schema);
  expect([validate(manifest), validate.errors]).toEqual([true, null]);
  expect(validate({ ...manifest, vectors: [{ ...vectors[0], certificate: undefined }] })).toBe(false);
});

test.each([...Object.keys(PEERS), 'xmlseal'])(
  '%s has a listed vector for each row that it signs (npm run vectors)',
  (signer) => {
    const own = vectors.filter((vector) => vector.signer === signer);
    const gaps = ROWS.map((row) => signer in PEERS && gapAt(signer, row, 'signs'));
    expect(own).toHaveLength(gaps.filter((gap) => !gap || gap.remedy).length);
    const listed = own.flatMap(({ file, resources = {} }) => [file, ...Object.values(resources)]);
    expect(
      readdirSync(join(VECTORS, signer))
        .map((name) => `${signer}/${name}`)
        .sort(),
    ).toEqual(listed.sort());
  },
);

test('every key file says that it is for tests', () => {
  for (const name of readdirSync(join(VECTORS, 'keys'))) expect(name).toMatch(/^test-only-/);
});

test.each(vectors)('$id gives the digested bytes, and is refused once changed', async (vector) => {
  const { certificate, hmacKey, resources = {}, compatibility } = vector;
  const key = hmacKey ? { keyType: 'hmac', secret: read(hmacKey) } : { keyType: '', certificate: read(certificate) };
  const [data] = Object.values(resources).map((path) => String(read(path)));
  const original = { signed: read(vector.file), recipe: { key, data } };
  const check = ({ signed, recipe }, options) => ours(xmlseal, options).check(signed, recipe);

  const [{ algorithm, references }] = (await check(original, { compatibility })).signatures;
  expect(algorithm).toBe(vector.algorithm);
  const written = [...decode(original.signed).text.matchAll(/<(?:ds:)?DigestValue>([^<]+)/g)];
  expect(references.map(({ digest, bytes }) => createHash(digest).update(bytes).digest('base64'))).toEqual(
    written.map(([, value]) => value.replace(/\s|&#13;/g, '')),
  );
  expect((await refusal(check(tampered(original), { compatibility }))).code).toBe('ERR_DIGEST_MISMATCH');
  if (compatibility) expect((await refusal(check(original))).code).toMatch(/^ERR_(DIGEST|SIGNATURE)_MISMATCH$/);
});
