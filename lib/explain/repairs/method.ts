// The signer canonicalized in another way than it declared.

import { CANONICALIZATION_METHODS, shortName } from '../../c14n/method';
import { excerpt } from '../../errors';
import { Bound } from '../../xml/tree/namespaces';
import { Row } from '../../xml/tree/table';
import { likeliestFirst, type Repair, sourceOf } from '../digest-input';

const MOST_PREFIXES = 12;
const MOST_LISTS = 128;

export const otherMethods: Repair = function* ({ origin, plainOrigin }) {
  if (!origin) return;
  const { method: declared } = origin;
  const { tree, root, omit } = origin.selection;
  const instead = `instead of the declared ${shortName(declared)}`;
  // A signer that keeps comments may also have missed that URI="" and URI="#id" drop them.
  const selection = { ...origin.selection, comments: true };
  const methods = CANONICALIZATION_METHODS.toSorted((a, b) => Number(a.comments) - Number(b.comments));
  for (const method of methods) {
    if (method.uri === declared.uri && !method.comments && declared.inclusivePrefixes.length === 0) continue;
    const name = shortName(method);
    const undoing =
      method.uri !== declared.uri
        ? `it is canonicalized with ${name} ${instead}`
        : declared.inclusivePrefixes.length > 0
          ? 'the declared InclusiveNamespaces are ignored'
          : 'its comments are kept, although its URI drops them';
    yield { undoing, make: () => ({ selection, method }) };
  }
  const make = (): string => sourceOf(tree, root === Row.Document ? tree.root : root, omit);
  if (plainOrigin) yield { undoing: `it is hashed as it is written, ${instead}`, make };
  const prefixes = tree.namespaces.prefixes.filter(({ id }) => id !== Bound.Xml).slice(0, MOST_PREFIXES);
  const choices = prefixes.map(({ name }) => [[], [name || '#default']]);
  for (const choice of likeliestFirst(choices, MOST_LISTS)) {
    const inclusivePrefixes = choice.flat();
    if (inclusivePrefixes.length === 0) continue;
    const undoing = `it is canonicalized with exc-c14n and the InclusiveNamespaces "${excerpt(inclusivePrefixes.join(' '))}"`;
    yield { undoing, make: () => ({ selection: origin.selection, method: { ...methods[0], inclusivePrefixes } }) };
  }
};
