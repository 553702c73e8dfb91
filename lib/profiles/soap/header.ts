// Gets an envelope ready to be signed: gives its parts IDs, and adds or extends the Security header.

import { DSIG, WSSE } from '../../algorithms/uris';
import type { Context } from '../../dsig/profile-api';
import { excerpt, invalidArgument, option, words } from '../../errors';
import { readTokenReference } from '../../keyinfo/token-reference';
import { trimSpace } from '../../xml/chars';
import { Markup } from '../../xml/edit/markup';
import { attributeInsertion, type Edit, insertion, removal } from '../../xml/edit/splice';
import { element } from '../../xml/escape';
import { WSU } from '../../xml/tree/ids';
import type { Tree } from '../../xml/tree/tree';
import { type Envelope, labelOf, malformed, readEnvelope, type SecurityHeader, securityHeader } from './envelope';
import { headersNamed, type PartNames } from './parts';
import { newId } from './token';

export interface HeaderPlan {
  readonly parts: PartNames;
  readonly role: string | undefined;
  readonly mustUnderstand: boolean;
  /** The markup of a Timestamp, for a header that has none. */
  readonly timestamp: string;
  /** The markup of the token, if any. */
  readonly token: string;
}

/** The elements to sign that the envelope has so far, in document order. */
export function partsToSign(envelope: Envelope, security: SecurityHeader | undefined, parts: PartNames): number[] {
  const elements = parts.headers.flatMap((name) => {
    const named = headersNamed(envelope, security, name).filter((block) => block !== security?.element);
    if (named.length > 0) return named;
    throw invalidArgument(
      words`${option('parts')} names "${excerpt(name.text)}", but the envelope has no such header.`,
    );
  });
  if (parts.timestamp && security?.timestamp !== undefined) elements.push(security.timestamp);
  if (parts.body) elements.push(envelope.body);
  return [...new Set(elements)].sort((a, b) => a - b);
}

/**
 * The ID by which to refer to a part. Some receivers know only wsu:Id, so another ID serves only in a document that is
 * signed already, where adding an attribute could break a signature.
 */
export function idOf({ tree, ids }: Pick<Context, 'tree' | 'ids'>, part: number): string | undefined {
  const id = tree.attribute(part, 'Id', WSU) ?? (tree.signatureElements.length > 0 ? ids.of(part) : undefined);
  if (id === undefined) return undefined;
  // In a URI, "%" starts an escape and "(" an XPointer, so the Reference would lead to something else.
  if (/^[^%(]+$/.test(trimSpace(id))) return trimSpace(id);
  throw malformed(`${labelOf(tree, part)} has the ID "${excerpt(id)}", which is not an XML name`);
}

/** Uses a prefix that is bound already, or else binds one that means nothing there. */
function idInsertion(tree: Tree, part: number): Edit {
  const scope = tree.namespacesAt(part);
  const bound = [...scope].find(([prefix, uri]) => prefix !== '' && uri === WSU)?.[0];
  let prefix = bound ?? 'wsu';
  for (let count = 1; !bound && scope.has(prefix); count++) prefix = `wsu${count}`;
  return attributeInsertion(tree, part, `${bound ? '' : ` xmlns:${prefix}="${WSU}"`} ${prefix}:Id="${newId('id')}"`);
}

function newSecurityHeader({ tree, version, header }: Envelope, plan: HeaderPlan, content: string): Edit {
  const { name: inScope } = tree.binding(header ?? tree.root).prefix;
  const soap = new Markup(inScope === '' || inScope === 'wsse' ? 'soap' : inScope, version.namespace);
  const attributes = {
    'xmlns:wsse': WSSE,
    ...(soap.prefix !== inScope && soap.declaration),
    [soap.name(version.roleAttribute)]: plan.role,
    [soap.name('mustUnderstand')]: plan.mustUnderstand ? '1' : undefined,
  };
  const security = element('wsse:Security', attributes, content);
  if (header !== undefined) return insertion(tree, header, 'last-child', security);
  return insertion(
    tree,
    tree.root,
    'first-child',
    new Markup(inScope, version.namespace).element('Header', {}, security),
  );
}

/** The Timestamp goes first and the token after all else, as WCF's strict layout needs: each is declared before its use. */
function extension(tree: Tree, security: number, timestamp: string, token: string): Edit[] {
  if (!tree.hasChildElements(security)) return [insertion(tree, security, 'last-child', timestamp + token)];
  return [insertion(tree, security, 'first-child', timestamp), insertion(tree, security, 'last-child', token)];
}

export function headerEdits(context: Context, plan: HeaderPlan): Edit[] {
  const { tree } = context;
  const envelope = readEnvelope(tree);
  const security = securityHeader(envelope, plan.role);
  const unnamed = partsToSign(envelope, security, plan.parts).filter((part) => idOf(context, part) === undefined);
  const timestamp = plan.parts.timestamp && security?.timestamp === undefined ? plan.timestamp : '';
  const added = security
    ? extension(tree, security.element, timestamp, plan.token)
    : [newSecurityHeader(envelope, plan, timestamp + plan.token)];
  return [...unnamed.map((part) => idInsertion(tree, part)), ...added].sort((a, b) => a.start - b.start);
}

/** The edits that take out what an earlier signing put into the Security header: Signatures, their tokens and the Timestamp. */
export function earlierSigning(document: Pick<Context, 'tree' | 'ids'>, role: string | undefined): Edit[] {
  const { tree } = document;
  const security = securityHeader(readEnvelope(tree), role);
  if (!security) return [];
  const tokens = security.signatures
    .flatMap((signature) => tree.childrenNamed(signature, DSIG, 'KeyInfo'))
    .flatMap((keyInfo) => tree.childrenNamed(keyInfo, WSSE, 'SecurityTokenReference'))
    .map((reference) => readTokenReference(document, reference))
    .flatMap((reference) => (reference?.form === 'token' ? [reference.element] : []))
    .filter((token) => tree.is(token, WSSE, 'BinarySecurityToken'));
  const earlier = new Set([security.timestamp, ...tokens, ...security.signatures]);
  return tree.children(security.element).flatMap((child) => (earlier.has(child) ? [removal(tree, child)] : []));
}
