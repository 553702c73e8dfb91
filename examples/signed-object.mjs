// Signs a grant, has a second party pass it on, and verifies both layers.
import { generateKeyPairSync } from 'node:crypto';
import { createSigner } from 'xmlseal';
import { SignedObject } from 'xmlseal/signed-object';

const owner = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const gateway = generateKeyPairSync('ed25519');

const grant = await SignedObject.sign({ bucket: 'reports', actions: ['read'] }, await createSigner(owner.privateKey), {
  purpose: 'grant',
  expires: new Date(Date.now() + 3600_000),
});

// The envelope is a string: store it or send it anywhere.
const stored = grant.toString();
console.log(await SignedObject.parse(stored).getObject({ keys: [owner.publicKey], purpose: 'grant' }));

const forwarded = await SignedObject.sign(grant, await createSigner(gateway.privateKey), { purpose: 'forward' });
const { layers } = await forwarded.verifyChain([
  { keys: [gateway.publicKey], purpose: 'forward' },
  { keys: [owner.publicKey], purpose: 'grant' },
]);
for (const { purpose, algorithm } of layers) console.log(`${purpose}: ${algorithm}`);

const forged = SignedObject.parse(stored.replace('read', 'write'));
await forged.getObject({ keys: [owner.publicKey], purpose: 'grant' }).catch((error) => console.log(error.code));
