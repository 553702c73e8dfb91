import { resolveLimits } from '../../lib/limits';
import { parse } from '../../lib/xml/parser/parse';

export const PARSING = { limits: resolveLimits(undefined), allowDtd: true };

export const treeOf = (xml) => parse(xml, PARSING);
