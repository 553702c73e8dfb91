import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { explain, verify } from 'xmlseal';
import { decrypt } from 'xmlseal/encryption';
import { verifyFile } from 'xmlseal/file';
import { verifySamlResponse } from 'xmlseal/saml';
import { SECRET } from '../rules/handmade.mjs';

const CALLS = {
  verify,
  decrypt,
  saml: (xml, options) => verifySamlResponse(xml, { ...options, audience: 'a', recipient: 'r', inResponseTo: 'i' }),
  async file(xml, options) {
    const folder = mkdtempSync(join(tmpdir(), 'xmlseal-'));
    writeFileSync(join(folder, 'input.xml'), xml);
    await verifyFile(join(folder, 'input.xml'), options).finally(() => rmSync(folder, { recursive: true }));
  },
  async explain(xml, options) {
    const { valid, error } = await explain(xml, options);
    if (!valid) throw error;
  },
};

/** Runs a shape against the built package. The outcome is `valid` or an error's code. */
export async function attempt({ xml, options, call = 'verify' }) {
  try {
    await CALLS[call](xml, { hmacKey: SECRET, allowPartial: true, ...options });
    return { outcome: 'valid' };
  } catch (error) {
    return { outcome: error.code ?? error.name, message: error.message };
  }
}
