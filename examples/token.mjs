// Signs, verifies and encrypts with keys on a token. docs/pkcs11.md makes one that has the keys "release" and "data".
//   XMLSEAL_PIN=123456 node examples/token.mjs 'pkcs11:token=demo?module-name=softhsm2'
import { createSigner, sign, verify } from 'xmlseal';
import { Signature } from 'xmlseal/engine';
import { openToken, TokenCipher } from 'xmlseal/pkcs11';

const token = await openToken(process.argv[2], { pin: process.env.XMLSEAL_PIN });
try {
  const key = await token.findKey({ object: 'release' });

  const signed = await sign('<order id="7"/>', { signer: await createSigner(key) });
  const { content } = await verify(signed, { keys: [key] });
  console.log(`Signed and verified ${content.text()}`);

  const signature = Signature.getInstance('SHA512withRSA');
  await signature.initSign(key);
  await signature.update('any bytes');
  const value = await signature.sign();
  await signature.initVerify(key);
  await signature.update('any bytes');
  console.log(`The token accepts its own signature: ${await signature.verify(value)}`);

  const secret = await token.findKey({ object: 'data' });
  const cipher = TokenCipher.getInstance('AES/GCM/NoPadding').init('encrypt', secret);
  const sealed = await cipher.final(Buffer.from('a secret'));
  const opened = await cipher.init('decrypt', secret, { iv: cipher.iv }).final(sealed);
  console.log(`Encrypted and decrypted "${Buffer.from(opened)}"`);
} finally {
  await token.close();
}
