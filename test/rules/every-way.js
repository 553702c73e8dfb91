// Verifies one document in each way that supplies the verdict, and demands that they agree.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { NeedsMemory } from '../../lib/dsig/stream/source';
import { openStreamed, verifyStreamed } from '../../lib/dsig/stream/verify';
import { verifyFile } from '../../lib/file';
import { SECRET } from './handmade.mjs';

const folder = mkdtempSync(join(tmpdir(), 'xmlseal-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** Its readings give each of `versions` in turn, and then the last again. */
export function sourceOf(...versions) {
  async function* chunks() {
    const bytes = Buffer.from(versions.length > 1 ? versions.shift() : versions[0]);
    for (let start = 0; start < bytes.length; start += 61) yield bytes.subarray(start, start + 61);
  }
  return {
    name: 'the source',
    size: Buffer.byteLength(versions[0]),
    chunks,
    tail: async () => Buffer.from(versions[0]),
  };
}

const summary = ({ content, signatures }, text) => ({
  text,
  uri: content.uri,
  coversDocument: content.coversDocument,
  signatures: signatures.map(({ index }) => index),
});

function codeOf(error) {
  if (error.name !== 'XmlSealError') throw error;
  return error.code;
}

export async function inMemory(xml, options) {
  const [file, output] = [join(folder, 'signed.xml'), join(folder, 'content.xml')];
  writeFileSync(file, xml);
  const verified = verifyFile(file, { hmacKey: SECRET, ...options, output });
  return verified.then((result) => summary(result, readFileSync(output, 'utf8')), codeOf);
}

/** @param external - the data to stream, by URI */
export async function streamed(source, given, external = {}) {
  const options = { hmacKey: SECRET, ...given };
  const parts = [];
  try {
    const document = await openStreamed(source, new Map(Object.entries(external)), options);
    const result = await verifyStreamed(document, options, async (part) => void parts.push(Buffer.from(part)));
    return summary(result, String(Buffer.concat(parts)));
  } catch (error) {
    return error instanceof NeedsMemory && parts.length === 0 ? 'needs memory' : codeOf(error);
  }
}

/** The content and the signatures that count, or the code of the refusal. */
export async function everyWay(xml, options) {
  const result = await inMemory(xml, options);
  expect(await inMemory(xml, { ...options, compatibility: 'dotnet' })).toEqual(result);
  expect([result, 'needs memory']).toContainEqual(await streamed(sourceOf(xml), options));
  return result;
}
