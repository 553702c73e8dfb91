import { DSIG } from '../algorithms/uris';
import { excerpt, invalidArgument, option, words } from '../errors';
import { Kind, Row } from '../xml/tree/table';
import { compileXPath } from '../xml/xpath/compile';
import { Model } from '../xml/xpath/model';
import { toNodes, UnboundPrefixError, XPathError } from '../xml/xpath/values';
import type { Context } from './context';

/**
 * The elements that a caller's selector names: `#id`, or an XPath expression.
 *
 * @param known - prefixes that count unless the caller's `namespaces` says otherwise
 */
export async function selectElements(
  { tree, ids, steps, options }: Context,
  selector: string,
  known: Iterable<[string, string]> = [],
): Promise<readonly number[]> {
  if (typeof selector !== 'string') throw invalidArgument('A selector must be "#id" or an XPath expression.');
  if (selector.startsWith('#')) return [ids.find(selector.slice(1)) ?? []].flat();
  const model = new Model(tree, ids, steps);
  try {
    const namespaces = new Map([...known, ['ds', DSIG], ...Object.entries(options.namespaces ?? {})]);
    const evaluate = await compileXPath(selector, namespaces);
    const nodes = toNodes(evaluate({ model, node: Row.Document, position: 1, size: 1, here: undefined }));
    if (nodes.some((node) => model.kind(node) !== Kind.Element)) throw new XPathError('it selects more than elements');
    return nodes;
  } catch (error) {
    if (!(error instanceof XPathError)) throw error;
    const advice = error instanceof UnboundPrefixError ? words` Bind it in ${option('namespaces')}.` : '';
    throw invalidArgument(words`The selector "${excerpt(selector)}" fails, because ${error.message}.${advice}`);
  }
}
