import { parseInTurns, type XmlInput } from '../xml/parser/parse';
import { type Context, createContext, type DocumentOptions, parsingOptions } from './context';

/** Like `openDocument`, but a large document lets the event loop run while it is parsed. The input is copied at once. */
export async function openInTurns(xml: XmlInput, options: DocumentOptions): Promise<Context> {
  const parsing = parsingOptions(options);
  return createContext(await parseInTurns(xml, parsing, options.signal), options, parsing);
}
