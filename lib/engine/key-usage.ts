import { excerpt, XmlSealError } from '../errors';
import { Asn1 } from '../keys/asn1';
import { Tag } from '../keys/formats/shape';
import type { Certificate } from '../keys/key';

const KEY_USAGE = '2.5.29.15';
const DIGITAL_SIGNATURE = 0x80;

/** RFC 5280 §4.2.1.3, enforced as Java does: only where the extension is critical. */
export async function checkKeyUsage({ der, subject }: Certificate): Promise<void> {
  const fields = Asn1.read(der).items(1)[0].items();
  const extensions =
    fields
      .find(({ tag }) => tag === Tag.Explicit + 3)
      ?.explicit(3)
      .items() ?? [];
  const usage = extensions.map((extension) => extension.items(2)).find(([id]) => id.oid() === KEY_USAGE);
  if (usage?.length !== 3 || !usage[1].boolean() || Asn1.read(usage[2].octets()).content[1] & DIGITAL_SIGNATURE) return;
  throw new XmlSealError(
    'ERR_KEY_UNSUITABLE',
    `The certificate for "${excerpt(subject)}" has a critical key usage without digitalSignature. Use a signing certificate.`,
  );
}
