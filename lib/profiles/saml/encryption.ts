// SAML Core §6: encrypts the assertions of a response, or the NameID of a request.

import { invalidArgument } from '../../errors';
import type { KeyInput } from '../../keys/import';
import { belongIn, checkOptionNames, type OptionTable } from '../../options';
import { Markup } from '../../xml/edit/markup';
import { type Draft, removal } from '../../xml/edit/splice';
import type { SenderOptions } from '../../xmlenc/profile-api';
import { parseWithoutDoctype, type ProfileOptions } from '../enveloped';
import { SAML, SamlElement, SAMLP } from './element';
import { inSamlTerms, loadXmlenc } from './xmlenc';

/** The options with which {@link signSaml} encrypts. */
export interface SamlEncryptionOptions {
  /** The certificate or public key of the receiver, or several. Assertions are encrypted, or a request's NameID. */
  readonly encryptFor?: KeyInput | readonly KeyInput[];
  /** The algorithms, as for `encrypt`. By default AES-256-GCM, with RSA-OAEP or ECDH-ES. */
  readonly encryption?: Pick<SenderOptions, 'algorithm' | 'keyAlgorithm' | 'oaep' | 'keyInfo'>;
}

export const ENCRYPTION_OPTIONS: OptionTable<SamlEncryptionOptions> = {
  encryptFor: 'guarded',
  encryption: 'guarded',
  recipients: () => 'Pass it as encryptFor',
  ...belongIn('encryption', ['keyAlgorithm', 'oaep']),
};

const ALGORITHM_OPTIONS: OptionTable<Required<SamlEncryptionOptions>['encryption']> = {
  algorithm: 'guarded',
  keyAlgorithm: 'guarded',
  oaep: 'guarded',
  keyInfo: 'guarded',
};

function partsToEncrypt(root: SamlElement): SamlElement[] {
  if (root.is(SAML, 'Assertion')) return [root];
  return root.is(SAMLP, 'Response') ? root.all('Assertion') : (root.optional('Subject') ?? root).all('NameID');
}

/** Whether the options ask for encryption. It throws if they do and the document would stay in the clear. */
export function checkEncryption(root: SamlElement, { encryptFor, encryption }: SamlEncryptionOptions): boolean {
  if (encryptFor === undefined && encryption === undefined) return false;
  if ([encryptFor ?? []].flat().length === 0)
    throw invalidArgument("To encrypt, pass the receiver's certificate in encryptFor.");
  checkOptionNames(encryption, ALGORITHM_OPTIONS, 'encryption');
  // A response that reports a failure has no assertion, and nothing to hide.
  if (root.is(SAMLP, 'Response')) return root.all('Assertion').length > 0;
  if (partsToEncrypt(root).length > 0) return true;
  throw invalidArgument(`${root.label} has no Assertion or NameID to encrypt. Leave encryptFor out.`);
}

export async function encryptParts(
  draft: Draft,
  options: SamlEncryptionOptions & Pick<ProfileOptions, 'limits' | 'signal'>,
): Promise<string | Uint8Array> {
  const { encryptElement } = await loadXmlenc();
  const { algorithm, keyAlgorithm, oaep, keyInfo } = options.encryption ?? {};
  const sender = { recipients: options.encryptFor, algorithm, keyAlgorithm, oaep, keyInfo, signal: options.signal };
  const context = parseWithoutDoctype(draft.write([]), options, 'SAML');
  const edits = [];
  for (const { row, localName } of partsToEncrypt(new SamlElement(draft.tree))) {
    // With the part's own prefix, no new namespace comes into scope, which could break its signature.
    const saml = new Markup(draft.tree.binding(row).prefix.name, SAML);
    const wrapper = localName === 'Assertion' ? 'EncryptedAssertion' : 'EncryptedID';
    const text = saml.element(wrapper, saml.declaration, await encryptElement(context, row, sender).catch(inSamlTerms));
    edits.push({ ...removal(draft.tree, row), text });
  }
  return draft.write(edits);
}
