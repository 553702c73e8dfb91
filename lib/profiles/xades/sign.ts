// Signing as XAdES: an ordinary signature, with one more Object and a reference to the SignedProperties in it.

import {
  type Prepared,
  prepareDocument,
  type PreparedSignature,
  prepareForKey,
  type ReferenceOptions,
  signPrepared,
} from '../../dsig/profile-api';
import { checkSigner, completeSigner } from '../../engine/custom-signer';
import { checkOptionsObject } from '../../engine/key-input';
import { REMOTE_KEY_OPTIONS, type RemoteKeyOptions } from '../../engine/remote';
import { invalidArgument, option, words } from '../../errors';
import type { OptionTable } from '../../options';
import { randomBytes, toHex } from '../../runtime/bytes';
import type { DomNode } from '../../xml/dom/from-dom';
import type { XmlInput } from '../../xml/parser/parse';
import { addTimestamp, checkTimestampFunction, snapshot } from './add-timestamp';
import type { XadesDataObjectFormat } from './properties';
import { checkXadesOptionNames, SIGN_XADES_OPTIONS, type SignXadesOptions } from './sign-options';
import { SIGNED_PROPERTIES_TYPE } from './syntax';
import { loadTimestampTrust } from './timestamp-trust';
import { PropertiesWriter } from './write';

/** Options of {@link prepareXades}: those of `signXades`, with the signer's certificate instead of a signer. */
export interface PrepareXadesOptions
  extends Omit<SignXadesOptions, 'signer' | 'timestamp' | 'timestampTrust'>, RemoteKeyOptions {}

const PREPARE_OPTIONS: OptionTable<PrepareXadesOptions> = {
  ...SIGN_XADES_OPTIONS,
  ...REMOTE_KEY_OPTIONS,
  timestamp: () => 'A timestamp is over the signature value, so call timestampXades after completeSignature',
};

/**
 * Signs a document as XAdES: baseline B by default, and level T with `timestamp`. As with `sign`, no other byte changes.
 *
 * @example
 * ```ts
 * const signed = await signXades(invoice, { signer, role: 'supplier' });
 * ```
 */
export function signXades(xml: string | DomNode, options: SignXadesOptions): Promise<string>;
/** Signs a document given as bytes, and returns bytes in the same encoding. */
export function signXades(xml: Uint8Array | ArrayBuffer, options: SignXadesOptions): Promise<Uint8Array>;
/** Signs a document as XAdES: bytes give bytes, and a string or a DOM gives a string. */
export function signXades(xml: XmlInput, options: SignXadesOptions): Promise<string | Uint8Array>;
export async function signXades(xml: XmlInput, options: SignXadesOptions): Promise<string | Uint8Array> {
  checkXadesOptionNames(options, SIGN_XADES_OPTIONS);
  checkSigner(options?.signer, 'signXades');
  const { timestamp, id = newId() } = options;
  if (timestamp !== undefined) checkTimestampFunction(timestamp);
  const input = snapshot(xml);
  const trust = timestamp && (await loadTimestampTrust(options));
  const signed = await signPrepared(await prepare(input, { ...options, id }), options);
  if (!timestamp) return signed;
  return addTimestamp(signed, { ...options, timestamp, signature: `#${id}` }, trust);
}

/**
 * The first step of signing as XAdES with a key that answers later. `completeSignature`, from `xmlseal`, is the second.
 *
 * @example
 * ```ts
 * const { data, state } = await prepareXades(invoice, { certificate });
 * const signed = await completeSignature(state, valueFromTheCard);
 * ```
 */
export async function prepareXades(xml: XmlInput, options: PrepareXadesOptions): Promise<PreparedSignature> {
  checkOptionsObject(options, 'prepareXades', '{ certificate }');
  checkXadesOptionNames(options, PREPARE_OPTIONS);
  const input = snapshot(xml);
  return prepareForKey(options, (signer) => prepare(input, { ...options, signer, id: options.id ?? newId() }));
}

const newId = (): string => `signature-${toHex(randomBytes(12))}`;

async function prepare(xml: XmlInput, options: SignXadesOptions & { id: string }): Promise<Prepared> {
  const { id, signKeyInfo } = options;
  const signer = await completeSigner(options.signer);
  if (signer.certificates.length === 0)
    throw invalidArgument(
      words`XAdES signs the signer's certificate, and this key has none. Pass it as ${option('certificate')}.`,
    );
  if (signKeyInfo && options.keyInfo === false)
    throw invalidArgument(words`${option('signKeyInfo')} needs a KeyInfo, which ${option('keyInfo')} leaves out.`);
  const keyInfo = signKeyInfo
    ? { ...options.keyInfo, id: (options.keyInfo || {}).id ?? `${id}-key-info` }
    : options.keyInfo;
  const keyInfoUri = keyInfo && keyInfo.id !== undefined ? `#${keyInfo.id}` : undefined;
  const ids = { signature: id, signedProperties: `${id}-signed-properties` };
  const writer = new PropertiesWriter(options);
  const signatureProperties = await writer.signatureProperties(signer);
  return prepareDocument(xml, {
    ...options,
    signer,
    keyInfo,
    qualify(given) {
      const named = given.map((reference, index) => ({
        ...reference,
        id: reference.id ?? `${id}-reference-${index + 1}`,
      }));
      const data = named.filter(({ uri }) => uri !== keyInfoUri);
      if (data.length === 0)
        throw invalidArgument(words`${option('references')} must name data to sign, and not only KeyInfo.`);
      const properties = writer.qualifyingProperties(ids, signatureProperties, formatsOf(data, options));
      return {
        references: [
          ...named,
          { uri: `#${ids.signedProperties}`, type: SIGNED_PROPERTIES_TYPE },
          ...(signKeyInfo && keyInfoUri && data.length === named.length ? [{ uri: keyInfoUri }] : []),
        ],
        objects: [...(options.objects ?? []), { xml: properties }],
      };
    },
  });
}

/** EN 319 132-1 §6.3: a baseline signature gives the MimeType of each signed data object. */
function formatsOf(
  references: readonly (ReferenceOptions & { uri: string; id: string })[],
  { dataObjectFormat: given = {}, objects = [] }: SignXadesOptions,
): [string, XadesDataObjectFormat][] {
  if (given === false) return [];
  const formats: readonly unknown[] = Array.isArray(given) ? given : references.map(() => given);
  if (formats.length !== references.length || !formats.every((format) => typeof format === 'object' && format !== null))
    throw invalidArgument(
      `dataObjectFormat must be an object, a list of one for each reference (${references.length}), or false.`,
    );
  return references.map(({ uri, id }, index) => {
    const object = objects.find((one) => uri === `#${one.id}`);
    const isXml = object ? object.xml !== undefined : uri === '' || uri.startsWith('#');
    const usual = isXml ? 'text/xml' : object?.text === undefined ? 'application/octet-stream' : 'text/plain';
    const format = formats[index] as XadesDataObjectFormat;
    return [id, { ...format, mimeType: format.mimeType ?? object?.mimeType ?? usual }];
  });
}
