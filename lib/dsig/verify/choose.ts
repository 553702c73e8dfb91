import { DSIG } from '../../algorithms/uris';
import { excerpt, invalidArgument, option, type Wording, words, XmlSealError } from '../../errors';
import { limitError } from '../../limits';
import { Kind } from '../../xml/tree/table';
import { type Context, signatureName } from '../context';
import { selectElements } from '../selector';

const notFound = (message: Wording): XmlSealError => new XmlSealError('ERR_SIGNATURE_NOT_FOUND', message);

/** A SignedInfo within an element of another name shows what the caller has to pass. */
function noSignature(context: Context): XmlSealError {
  const { tree } = context;
  const { uri, localName } = signatureName(context);
  const fact = `The document has no signature: no ${localName} element in the namespace ${excerpt(uri)}.`;
  for (let row = tree.next(tree.root), end = tree.after(tree.root); row < end; row = tree.next(row)) {
    if (tree.kind(row) !== Kind.Element || !tree.is(row, DSIG, 'SignedInfo')) continue;
    const holder = tree.parent(row);
    const name = excerpt(`{${tree.binding(holder).uri}}${tree.localName(holder)}`);
    return notFound(
      words`${fact} If ${name} is the signature that you expect, name it in ${option('signatureElement')}.`,
    );
  }
  return notFound(fact);
}

/** The Signature elements that the `signature` option asks for: by default all. There is always at least one. */
export async function chooseSignatures(
  context: Context,
  choice: number | string | undefined,
): Promise<readonly number[]> {
  const all = context.tree.signatureElements;
  if (typeof choice === 'number' && !(Number.isInteger(choice) && choice >= 0)) {
    throw invalidArgument('signature must be an index from 0, "#id" or an XPath expression.');
  }
  if (all.length === 0) throw noSignature(context);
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
