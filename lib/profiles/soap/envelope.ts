// SOAP 1.1 §4, SOAP 1.2 §5 and WS-Security 1.1 §6: where the parts of a message stand. Nothing here is verified.

import { WSSE } from '../../algorithms/uris';
import { excerpt, invalidArgument, option, type Wording, words, XmlSealError } from '../../errors';
import { trimSpace } from '../../xml/chars';
import { WSU } from '../../xml/tree/ids';
import type { Tree } from '../../xml/tree/tree';

const SOAP_12 = 'http://www.w3.org/2003/05/soap-envelope';
const ULTIMATE_RECEIVER = `${SOAP_12}/role/ultimateReceiver`;

export interface SoapVersion {
  readonly name: '1.1' | '1.2';
  readonly namespace: string;
  /** The attribute that says whom a header block is for. */
  readonly roleAttribute: string;
}

const VERSIONS: readonly SoapVersion[] = [
  { name: '1.1', namespace: 'http://schemas.xmlsoap.org/soap/envelope/', roleAttribute: 'actor' },
  { name: '1.2', namespace: SOAP_12, roleAttribute: 'role' },
];

export interface Envelope {
  readonly tree: Tree;
  readonly version: SoapVersion;
  readonly header: number | undefined;
  /** The children of the Header. */
  readonly blocks: readonly number[];
  readonly body: number;
}

export interface SecurityHeader {
  readonly element: number;
  readonly timestamp: number | undefined;
  /** Its own Signatures, and not those within its tokens. */
  readonly signatures: readonly number[];
}

/** How messages name an element. */
export const labelOf = (tree: Tree, element: number): string =>
  `<${excerpt(tree.name(element))}> on line ${tree.line(element)}`;

export const malformed = (cause: Wording): XmlSealError =>
  new XmlSealError('ERR_SOAP_MALFORMED', words`The SOAP message is malformed: ${cause}.`);

/** Undefined if the document is no SOAP envelope. */
export const soapVersion = (tree: Tree): SoapVersion | undefined =>
  VERSIONS.find(({ namespace }) => tree.is(tree.root, namespace, 'Envelope'));

/** Whether an element is an Envelope, a Header or a Body, of either version and wherever it stands. */
export const isEnvelopeStructure = (tree: Tree, element: number): boolean =>
  VERSIONS.some(({ namespace }) => ['Envelope', 'Header', 'Body'].some((name) => tree.is(element, namespace, name)));

/** Refuses all but an optional Header and then one Body, as SOAP 1.2 and the WS-I Basic Profile (R1011) do. */
export function readEnvelope(tree: Tree): Envelope {
  const version = soapVersion(tree);
  if (!version) {
    const namespace = excerpt(tree.binding(tree.root).uri);
    throw malformed(
      `its root is <${excerpt(tree.name(tree.root))}> in the namespace "${namespace}", not a SOAP 1.1 or 1.2 Envelope`,
    );
  }
  const children = tree.children(tree.root);
  const take = (name: string): number | undefined =>
    children.length > 0 && tree.is(children[0], version.namespace, name) ? children.shift() : undefined;
  const [header, body] = [take('Header'), take('Body')];
  if (children.length > 0) {
    throw malformed(`the Envelope may hold one Header and then one Body, but it has ${labelOf(tree, children[0])}`);
  }
  if (body === undefined) throw malformed('the Envelope has no Body');
  return { tree, version, header, blocks: header === undefined ? [] : tree.children(header), body };
}

function roleNamed(role = ''): string | undefined {
  const uri = trimSpace(role);
  return uri === '' || uri === ULTIMATE_RECEIVER ? undefined : uri;
}

/** Whom a header block is for. Undefined stands for the ultimate receiver. */
export function roleOf({ tree, version }: Envelope, block: number): string | undefined {
  return roleNamed(tree.attribute(block, version.roleAttribute, version.namespace));
}

/** The Security headers for all receivers. */
export const securityBlocks = ({ tree, blocks }: Envelope): number[] =>
  blocks.filter((block) => tree.is(block, WSSE, 'Security'));

/** The one Security header for a receiver, if there is one. */
export function securityHeader(envelope: Envelope, role: string | undefined): SecurityHeader | undefined {
  if (role !== undefined && typeof role !== 'string') throw invalidArgument(words`${option('role')} must be a URI.`);
  const { tree } = envelope;
  const [element, other] = securityBlocks(envelope).filter((block) => roleOf(envelope, block) === roleNamed(role));
  if (element === undefined) return undefined;
  if (other !== undefined) throw malformed(`${labelOf(tree, other)} is a second Security header for the same receiver`);
  const [timestamp, second] = tree.childrenNamed(element, WSU, 'Timestamp');
  if (second !== undefined) throw malformed(`${labelOf(tree, second)} is a second Timestamp in the Security header`);
  return { element, timestamp, signatures: tree.signatureElements.filter((one) => tree.parent(one) === element) };
}
