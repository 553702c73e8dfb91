import { createSigner } from '../../lib';
import { selfSignedCertificate } from '../../lib/keys/x509/self-signed';

/** A self-signed certificate in PEM, valid from now for ten years. It needs no system tool. */
export async function certificateFor(privateKeyPem, subject = 'CN=Test') {
  return (await selfSignedCertificate(await createSigner(privateKeyPem), subject, 3650)).pem;
}
