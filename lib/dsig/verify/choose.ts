import { DSIG } from '../../algorithms/uris';
import { excerpt, invalidArgument, XmlSealError } from '../../errors';
import { limitError } from '../../limits';
import type { Context } from '../context';
import { selectElements } from '../selector';

const notFound = (message: string): XmlSealError => new XmlSealError('ERR_SIGNATURE_NOT_FOUND', message);

/** The Signature elements that the `signature` option asks for: by default all. There is always at least one. */
export async function chooseSignatures(
  context: Context,
  choice: number | string | undefined,
): Promise<readonly number[]> {
  const all = context.tree.signatureElements;
  if (typeof choice === 'number' && !(Number.isInteger(choice) && choice >= 0)) {
    throw invalidArgument('signature must be an index from 0, "#id" or an XPath expression.');
  }
  if (all.length === 0) throw notFound(`The document has no signature: no Signature element in the namespace ${DSIG}.`);
  if (typeof choice === 'number' && choice >= all.length) {
    throw notFound(`There is no signature ${choice}: the document has ${all.length}, counted from 0.`);
  }
  const chosen =
    choice === undefined ? all : typeof choice === 'number' ? [all[choice]] : await selectElements(context, choice);
  const { maxSignatures } = context.parsing.limits;
  if (chosen.length > maxSignatures) throw limitError('The number of signatures', 'maxSignatures', maxSignatures);
  if (chosen.length === 0 || !chosen.every((element) => all.includes(element))) {
    throw notFound(`The selector "${excerpt(String(choice))}" must select ds:Signature elements, and nothing else.`);
  }
  return chosen;
}
