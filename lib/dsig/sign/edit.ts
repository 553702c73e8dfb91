import type { Draft, Edit } from '../../xml/edit/splice';
import { type Context, createContext, type DocumentOptions, parsingOptions, reopen } from '../context';
import { type Changed, type Supersedes, withoutBreaking } from './existing';
import type { SignOptions } from './options';

/**
 * For a profile that changes a document before it signs it. An existing signature that the change would break is
 * treated as one that the new Signature would break.
 *
 * @param editsOf - gives the edits in document order. It is asked again whenever `replace` has removed a signature.
 */
export async function editUnbroken(
  draft: Draft,
  options: DocumentOptions & Pick<SignOptions, 'replace'>,
  editsOf: (context: Context) => readonly Edit[],
  supersedes?: Supersedes,
): Promise<Draft> {
  const original = createContext(draft.tree, options, parsingOptions(options));
  const change = async (remaining: Draft, context: Context): Promise<Changed & { draft: Draft }> => {
    const edited = remaining.edit(editsOf(context));
    return { draft: edited, context: reopen(context, edited), others: edited.tree.signatureElements };
  };
  return (await withoutBreaking(draft, original, options, change, supersedes)).result.draft;
}
