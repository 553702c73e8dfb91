import type { XmlInput } from '../xml/parser/parse';
import type { ExplainOptions } from './options';
import type { Explanation } from './report';

/**
 * Says why a document's signatures fail. `valid` is the verdict of `verify`, and nothing in the result is verified
 * content. It throws only for a fault of the call, such as a wrong option or a key that does not load.
 *
 * @example
 * ```ts
 * const { valid, causes } = await explain(xml, { keys: [certificate] });
 * if (!valid) console.log(causes[0].cause, causes[0].message);
 * ```
 */
export async function explain(xml: XmlInput, options: ExplainOptions = {}): Promise<Explanation> {
  const { investigate } = await import('./investigate');
  return investigate(xml, options ?? {});
}
