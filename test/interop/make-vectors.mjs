// Signs the documents of vectors/ again, with every peer and with xmlseal, and writes their manifest.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as xmlseal from 'xmlseal';
import { gapAt, PEERS } from './gaps.cjs';
import { ours } from './ours.cjs';
import { startPeer } from './peers/index.cjs';
import { complete } from './recipe.cjs';
import { ROWS, signSample } from './rows.cjs';
import { keyFiles, makeTestKeys, VECTORS } from './test-keys.cjs';

const slug = (text) =>
  text
    .toLowerCase()
    .match(/[a-z0-9]+/g)
    .join('-');
const accepts = (verifier, { signed, recipe }) =>
  verifier.check(signed, recipe).then(
    () => true,
    () => false,
  );

makeTestKeys();
const peers = {};
try {
  for (const name of Object.keys(PEERS)) peers[name] = await startPeer(name);
  const vectors = [];
  for (const [name, signer] of Object.entries({ ...peers, xmlseal: ours(xmlseal) })) {
    rmSync(join(VECTORS, name), { recursive: true, force: true });
    mkdirSync(join(VECTORS, name));
    for (const row of ROWS) {
      const gap = name in PEERS ? gapAt(name, row, 'signs') : undefined;
      if (!gap || gap.remedy) vectors.push(await writeVector(name, row, await signRow(signer, row, gap)));
    }
  }
  const lines = vectors.map((vector) => `    ${JSON.stringify(vector)}`).join(',\n');
  const head = '"$schema": "../schemas/vectors.schema.json",\n  "version": 1';
  writeFileSync(join(VECTORS, 'manifest.json'), `{\n  ${head},\n  "vectors": [\n${lines}\n  ]\n}\n`);
  console.log(`Wrote ${vectors.length} vectors.`);
} finally {
  await Promise.all(Object.values(peers).map((peer) => peer.close()));
}

/** Signs the row's longest sample, or where the signer does not conform, the longest that shows it. */
async function signRow(signer, row, gap) {
  for (const sample of row.samples.toSorted((a, b) => b.xml.length - a.xml.length)) {
    const { signed, recipe } = await signSample(signer, sample);
    const result = { signed, recipe: { ...recipe, useKeyInfo: undefined }, compatibility: gap && 'dotnet' };
    if (!gap || !(await accepts(ours(xmlseal), result))) return result;
  }
  throw new Error(`No sample of ${row.name} shows that ${gap.reason}`);
}

async function writeVector(signer, row, result) {
  const { signed, recipe, compatibility } = result;
  const id = `${signer}/${slug(`${row.group} ${row.name}`)}`;
  const write = (extension, content) => (writeFileSync(join(VECTORS, id + extension), content), id + extension);
  const { algorithm, uris } = complete(recipe);
  const { certificate, secret } = keyFiles(recipe.key ?? 'rsa');
  const acceptedBy = [];
  for (const [name, peer] of Object.entries(peers)) if (await accepts(peer, result)) acceptedBy.push(name);
  const resources = recipe.data && { [uris[0]]: write('.data', recipe.data) };
  return {
    id,
    signer,
    file: write('.xml', signed),
    algorithm,
    certificate,
    hmacKey: secret,
    resources,
    compatibility,
    acceptedBy,
  };
}
