// SAML Core §2.2.4 and §6: EncryptedAssertion, EncryptedID and EncryptedAttribute.

import { XMLENC } from '../../algorithms/uris';
import type { Context } from '../../dsig/profile-api';
import { option, words, XmlSealError } from '../../errors';
import type { OptionTable } from '../../options';
import type { DecryptionKey, ProfileDecryption, ReceiverKeys } from '../../xmlenc/profile-api';
import type { ProfileOptions } from '../enveloped';
import { type Located, SAML, SamlElement } from './element';
import { inSamlTerms, loadXmlenc } from './xmlenc';

/** The options for SAML that is encrypted. */
export interface SamlDecryptionOptions {
  /** Your private keys. Any one may fit, so old and new can stand side by side during a rollover. */
  readonly decryptionKeys?: DecryptionKey | readonly DecryptionKey[];
  /** Opens encrypted files in `decryptionKeys`. */
  readonly passphrase?: string;
  /**
   * Accept an assertion that is encrypted with AES-CBC in a Response that is not signed. Whoever can post responses may
   * then learn plaintext. In a signed Response, CBC needs no option.
   */
  readonly allowCbc?: boolean;
}

export const DECRYPTION_OPTIONS: OptionTable<SamlDecryptionOptions> = {
  decryptionKeys: 'open',
  passphrase: 'open',
  allowCbc: 'open',
};

type Options = SamlDecryptionOptions & Pick<ProfileOptions, 'allowLegacy' | 'signal'>;

export async function loadDecryptionKeys({ decryptionKeys, passphrase }: Options): Promise<ReceiverKeys> {
  const { loadReceiverKeys } = await loadXmlenc();
  return loadReceiverKeys({ keys: decryptionKeys, passphrase }).catch(inSamlTerms);
}

/** The decryptions of one call, which share its limits. XML Encryption is loaded when the first is needed. */
export class SamlDecryption {
  private started: ProfileDecryption | undefined;

  /** @param keys - those of `options`, if they have been loaded already */
  constructor(
    private readonly options: Options,
    private readonly keys?: ReceiverKeys,
  ) {}

  /**
   * Gives the plaintext in a copy of the document, in which it stands in place of the EncryptedData.
   *
   * @param localName - what the plaintext must be
   * @param isSigned - whether a verified signature covers `encrypted`
   */
  async decrypt({ context, element: encrypted }: Located, localName: string, isSigned: boolean): Promise<Located> {
    const decryption = (this.started ??= await this.start(context, encrypted));
    const { row } = encrypted.required('EncryptedData', XMLENC);
    const plain = await decryption.decryptElement(context, row, isSigned).catch(inSamlTerms);
    const element = new SamlElement(plain.context.tree, plain.element);
    // The ciphertext may have been taken from another message, so not even the name of its element is told.
    if (!element.is(SAML, localName)) throw (await loadXmlenc()).decryptionFailed();
    return { context: plain.context, element };
  }

  /** The plaintext of an element within signed bytes. */
  async decryptSigned(signed: Context, encrypted: SamlElement, localName: string): Promise<SamlElement> {
    return (await this.decrypt({ context: signed, element: encrypted }, localName, true)).element;
  }

  /**
   * Runs `work` on plaintext that no signature covers yet. Under allowCbc, anyone can change such plaintext, and would
   * learn it from the differences between errors. So then every failure is the same one.
   */
  whileUnauthenticated<T>(work: () => Promise<T>): Promise<T> {
    return this.started && this.options.allowCbc === true ? this.started.conceal(work) : work();
  }

  private async start({ parsing }: Context, encrypted: SamlElement): Promise<ProfileDecryption> {
    const { decryptionKeys, allowCbc, allowLegacy, signal } = this.options;
    if ([decryptionKeys ?? []].flat().length === 0) {
      const advice = words`Pass your private key in ${option('decryptionKeys')}.`;
      throw new XmlSealError('ERR_SAML_ENCRYPTED', words`The SAML has an ${encrypted.localName}. ${advice}`);
    }
    const keys = this.keys ?? (await loadDecryptionKeys(this.options));
    return (await loadXmlenc()).startDecryption({ allowCbc, allowLegacy, signal }, parsing.limits, keys);
  }
}
