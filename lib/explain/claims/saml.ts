// What SAML says, read as leniently as possible: people inspect the messages that are broken.

import type { Coverage } from '../../dsig/references/coverage';
import { MD, SAML, SAMLP } from '../../profiles/saml/element';
import { trimSpace } from '../../xml/chars';
import type { Tree } from '../../xml/tree/tree';
import { elementsNamed, pathOf } from '../coverage';
import type { InspectedAssertion, InspectedSaml } from '../inspection';

const MOST_LISTED = 20;

/** Elements by their path from a parent. It has no elements where the path leads nowhere. */
class Found {
  constructor(
    private readonly tree: Tree,
    private readonly rows: readonly number[],
  ) {}

  at(localName: string, uri = SAML): Found {
    return new Found(
      this.tree,
      this.rows.flatMap((row) => this.tree.childrenNamed(row, uri, localName)),
    );
  }

  get each(): Found[] {
    return this.rows.map((row) => new Found(this.tree, [row]));
  }

  get texts(): string[] {
    return this.rows.map((row) => trimSpace(this.tree.text(row)));
  }

  /** Where there should be one element and there are several, all are shown. */
  get text(): string | undefined {
    return this.rows.length === 0 ? undefined : this.texts.join(', ');
  }

  attribute(name: string): string | undefined {
    return this.rows.length === 0 ? undefined : this.tree.attribute(this.rows[0], name);
  }
}

const headerOf = (element: Found): Pick<InspectedSaml, 'id' | 'issuer' | 'issueInstant'> => ({
  id: element.attribute('ID'),
  issuer: element.at('Issuer').text,
  issueInstant: element.attribute('IssueInstant'),
});

function readAssertion(tree: Tree, row: number, covers: Coverage): InspectedAssertion {
  const assertion = new Found(tree, [row]);
  const [subject, conditions, session] = ['Subject', 'Conditions', 'AuthnStatement'].map((name) => assertion.at(name));
  const confirmations = subject.at('SubjectConfirmation').at('SubjectConfirmationData');
  const attributes = assertion.at('AttributeStatement').at('Attribute');
  return {
    path: pathOf(tree, row),
    isReferenced: covers(row),
    ...headerOf(assertion),
    nameId: subject.at('NameID').text,
    nameIdFormat: subject.at('NameID').attribute('Format'),
    audiences: conditions.at('AudienceRestriction').at('Audience').texts,
    notBefore: conditions.attribute('NotBefore'),
    notOnOrAfter: conditions.attribute('NotOnOrAfter'),
    confirmations: confirmations.each.map((data) => ({
      recipient: data.attribute('Recipient'),
      inResponseTo: data.attribute('InResponseTo'),
      notOnOrAfter: data.attribute('NotOnOrAfter'),
    })),
    sessionIndex: session.attribute('SessionIndex'),
    sessionNotOnOrAfter: session.attribute('SessionNotOnOrAfter'),
    attributes: attributes.each.map((attribute) => ({
      name: attribute.attribute('Name') ?? '',
      friendlyName: attribute.attribute('FriendlyName'),
      values: attribute.at('AttributeValue').texts,
    })),
  };
}

function readMessage(root: Found): Partial<InspectedSaml> {
  const [status] = root.at('Status', SAMLP).each;
  const code = status?.at('StatusCode', SAMLP);
  return {
    ...headerOf(root),
    destination: root.attribute('Destination'),
    inResponseTo: root.attribute('InResponseTo'),
    nameId: root.at('NameID').text ?? root.at('Subject').at('NameID').text,
    assertionConsumerServiceUrl: root.attribute('AssertionConsumerServiceURL'),
    notOnOrAfter: root.attribute('NotOnOrAfter') ?? root.attribute('validUntil'),
    status: status && {
      code: code.attribute('Value'),
      subcode: code.at('StatusCode', SAMLP).attribute('Value'),
      message: status.at('StatusMessage', SAMLP).text,
    },
  };
}

/** Undefined if the document has no SAML 2.0. */
export function inspectSaml(tree: Tree, covers: Coverage): InspectedSaml | undefined {
  const { uri } = tree.binding(tree.root);
  const isSaml = [SAML, SAMLP, MD].includes(uri);
  const assertions = elementsNamed(tree, SAML, 'Assertion', MOST_LISTED).map((row) => readAssertion(tree, row, covers));
  if (!isSaml && assertions.length === 0) return undefined;
  const entities = uri === MD ? elementsNamed(tree, MD, 'EntityDescriptor', MOST_LISTED) : [];
  return {
    type: isSaml ? tree.localName(tree.root) : undefined,
    ...(isSaml && uri !== SAML && readMessage(new Found(tree, [tree.root]))),
    entityIds: entities.flatMap((entity) => tree.attribute(entity, 'entityID') ?? []),
    assertions,
  };
}
