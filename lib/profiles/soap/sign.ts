import { DSIG, WSSE } from '../../algorithms/uris';
import { EXCLUSIVE } from '../../c14n/method';
import {
  checkSignOptions,
  editUnbroken,
  openDraft,
  type ReferenceOptions,
  signDocument,
  SIGNING_OPTIONS,
  type SignOptions,
  STR_TRANSFORM,
} from '../../dsig/profile-api';
import { checkSigner, completeSigner } from '../../engine/custom-signer';
import { invalidArgument, option, words } from '../../errors';
import type { Misplaced, OptionTable } from '../../options';
import type { DomNode } from '../../xml/dom/from-dom';
import { element } from '../../xml/escape';
import type { XmlInput } from '../../xml/parser/parse';
import { Ids, idTest } from '../../xml/tree/ids';
import type { Tree } from '../../xml/tree/tree';
import { withoutDoctype } from '../enveloped';
import { typePrefixes } from '../type-prefixes';
import { readAttachments, type SoapAttachments } from './attachments';
import { readEnvelope, type SecurityHeader, securityHeader } from './envelope';
import { earlierSigning, headerEdits, idOf, partsToSign } from './header';
import { readPartNames } from './parts';
import { checkNotStale, writeTimestamp } from './timestamp';
import { type KeyMarkup, newId, type SoapKeyReference, writeKeyMarkup } from './token';

/** Options of {@link signSoap}. */
export interface SignSoapOptions extends Pick<
  SignOptions,
  'signer' | 'digest' | 'prefix' | 'id' | 'inclusiveNamespaces' | 'limits' | 'signal'
> {
  /**
   * What to sign: `Body`, `Timestamp`, and headers as `To` or `{namespace}To`. A list that names neither the Body nor
   * the Timestamp is signed in addition to both.
   */
  readonly parts?: readonly string[];
  /** Attachments to sign, as their raw bytes. */
  readonly attachments?: SoapAttachments;
  /** Default `certificate`, or `none` for a signer that has no certificate. */
  readonly keyReference?: SoapKeyReference;
  /** Sign the certificate too: its token by ID if one is sent, and otherwise, or with `str-transform`, through that transform. */
  readonly signToken?: boolean | 'str-transform';
  /** The Created of a new Timestamp. By default the present. */
  readonly now?: Date;
  /** The time from Created to Expires. Default 300. */
  readonly lifetimeSeconds?: number;
  /** Whom the Security header is for: its `actor` in SOAP 1.1, or `role` in SOAP 1.2. By default the ultimate receiver. */
  readonly role?: string;
  /** `false` leaves `mustUnderstand` off a new Security header. */
  readonly mustUnderstand?: boolean;
  /** Sign afresh: first remove the Security header's Signatures, their tokens and its Timestamp. */
  readonly replace?: boolean;
}

const decidedByProfile: Misplaced = () =>
  'WS-Security decides the shape of the Signature; choose what to sign in parts';

const SIGN_SOAP_OPTIONS: OptionTable<SignSoapOptions> = {
  ...SIGNING_OPTIONS,
  digest: 'guarded',
  prefix: 'guarded',
  id: 'guarded',
  inclusiveNamespaces: 'guarded',
  parts: 'guarded',
  attachments: 'guarded',
  keyReference: 'guarded',
  signToken: 'guarded',
  now: 'guarded',
  lifetimeSeconds: 'guarded',
  role: 'guarded',
  mustUnderstand: 'guarded',
  replace: 'guarded',
  actor: () => 'Pass it as role',
  headers: () => 'Name the headers to sign in parts',
  keyInfo: () => 'Choose how to name the key in keyReference',
  references: decidedByProfile,
  placement: decidedByProfile,
  form: decidedByProfile,
  template: decidedByProfile,
  like: decidedByProfile,
};

/**
 * Signs a SOAP 1.1 or 1.2 envelope as WS-Security says: by default its Body and a new Timestamp, with the signer's
 * certificate in a BinarySecurityToken. No byte changes, but to add to the Security header and give each part a wsu:Id.
 *
 * @example
 * ```ts
 * const signed = await signSoap(envelope, { signer, parts: ['To', 'Action'] });
 * ```
 */
export function signSoap(xml: string | DomNode, options: SignSoapOptions): Promise<string>;
/** Signs an envelope given as bytes, and returns bytes in the same encoding. */
export function signSoap(xml: Uint8Array | ArrayBuffer, options: SignSoapOptions): Promise<Uint8Array>;
/** Signs an envelope: bytes give bytes, and a string or a DOM gives a string. */
export function signSoap(xml: XmlInput, options: SignSoapOptions): Promise<string | Uint8Array>;
export async function signSoap(xml: XmlInput, options: SignSoapOptions): Promise<string | Uint8Array> {
  checkSignOptions(options, SIGN_SOAP_OPTIONS);
  checkSigner(options?.signer, 'signSoap');
  const { digest, prefix, id, limits, signal, role, replace } = options;
  const parts = readPartNames(options.parts, 'parts');
  const attachments = [...readAttachments(options.attachments)].map(([uri, data]) => ({ uri, data }));
  const timestamp = writeTimestamp(newId('TS'), options.now, options.lifetimeSeconds);
  const given = withoutDoctype(() => openDraft(xml, { limits }), 'A SOAP message');
  const signer = await completeSigner(options.signer);
  const key = await writeKeyMarkup(signer.certificates, options.keyReference);
  const tokenReferences = referencesToToken(key, options.signToken);

  const plan = {
    parts,
    role,
    timestamp,
    token: key.token?.xml ?? '',
    mustUnderstand: options.mustUnderstand !== false,
  };
  const cleared = replace === true ? given.edit(earlierSigning(withIds(given.tree), role)) : given;
  // The signer's certificates serve to work out what an earlier signature with an STR-Transform covers.
  const shared = { signer, limits, signal, replace };
  const draft = await editUnbroken(cleared, shared, (context) => headerEdits(context, plan));

  const document = withIds(draft.tree);
  const envelope = readEnvelope(draft.tree);
  const security = securityHeader(envelope, role) as SecurityHeader;
  if (parts.timestamp) checkNotStale(draft.tree, security, options.now);
  const references = partsToSign(envelope, security, parts).map((part) => ({
    uri: `#${idOf(document, part)}`,
    inclusiveNamespaces: [...new Set([options.inclusiveNamespaces ?? [], typePrefixes(draft.tree, part)].flat())],
  }));
  const locate = (tree: Tree): number => (securityHeader(readEnvelope(tree), role) as SecurityHeader).element;
  const layout: Partial<SignOptions> = {
    references: [...references, ...tokenReferences, ...attachments],
    placement: { locate },
    canonicalization: 'exc-c14n',
    keyInfo: { certificates: 'none', xml: key.reference?.xml, keyValue: options.keyReference === 'key-value' },
  };
  return signDocument(xml, { ...shared, digest, prefix, id, ...layout }, undefined, draft);
}

const withIds = (tree: Tree): { tree: Tree; ids: Ids } => ({ tree, ids: new Ids(tree, idTest()) });

function referencesToToken({ token, reference }: KeyMarkup, how: SignSoapOptions['signToken']): ReferenceOptions[] {
  if (how === undefined || how === false) return [];
  if (how !== true && how !== 'str-transform') {
    throw invalidArgument(words`${option('signToken')} must be true, false or "str-transform".`);
  }
  if (!reference) throw invalidArgument(words`${option('signToken')} needs a signature that names a certificate.`);
  if (token && how === true) return [{ uri: `#${token.id}` }];
  const method = element('ds:CanonicalizationMethod', { 'xmlns:ds': DSIG, Algorithm: EXCLUSIVE });
  const xml = element('wsse:TransformationParameters', { 'xmlns:wsse': WSSE }, method);
  return [{ uri: `#${reference.id}`, transforms: [{ algorithm: STR_TRANSFORM, xml }] }];
}
