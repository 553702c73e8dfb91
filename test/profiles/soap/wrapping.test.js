// Every signed part is moved, copied and wrapped to every place in the message, with and without a forgery in its stead.

import { DOMParser, XMLSerializer } from '@xmldom/xmldom';
import { signSoap, verifySoap } from '../../../lib/profiles/soap';
import { effort } from '../../support/needs';
import { envelope, party, SOAP_11, SOAP_12, WSU } from './support';

const parse = (xml) => new DOMParser().parseFromString(xml, 'text/xml');
const elementsOf = (document) => [...document.getElementsByTagName('*')];
const childrenOf = (element) => [...element.childNodes].filter((node) => node.nodeType === 1);

/** What stays where the signed part was. */
const STAND_INS = {
  nothing: () => undefined,
  'the part itself': (part) => part.cloneNode(true),
  'a forgery with its ID': forgery,
  'a forgery with no ID': (part) => {
    const forged = forgery(part);
    forged.removeAttributeNS(WSU, 'Id');
    return forged;
  },
};

function forgery(part) {
  const forged = part.cloneNode(true);
  const last = [forged, ...elementsOf(forged)].at(-1);
  last.textContent = part.localName === 'Timestamp' ? '2999-01-01T00:00:00Z' : 'forged';
  return forged;
}

/** What the part is put into at its new place: nothing, a foreign element, or a new one like its old parent. */
const WRAPPERS = {
  bare: (part) => part,
  wrapped: (part) => holding(part.ownerDocument.createElementNS('urn:example:other', 'w:Wrapper'), part),
  'in a copy of its parent': (part, parent) => holding(parent.cloneNode(false), part),
};

const holding = (holder, part) => (holder.appendChild(part), holder);

/** Each way to change one part. A place is an element, and an index among its children. */
function* variants(signed, localName) {
  const original = parse(signed);
  for (const [standIn, makeStandIn] of Object.entries(STAND_INS)) {
    const base = original.cloneNode(true);
    const part = elementsOf(base).find((element) => element.localName === localName);
    const parent = part.parentNode;
    const replacement = makeStandIn(part);
    if (replacement) parent.insertBefore(replacement, part);
    parent.removeChild(part);
    for (const holder of elementsOf(base)) {
      for (const [index, next] of [...childrenOf(holder), null].entries()) {
        for (const [wrapper, wrap] of Object.entries(WRAPPERS)) {
          const moved = holder.insertBefore(wrap(part.cloneNode(true), parent), next);
          const name = `${wrapper} as child ${index} of ${holder.localName}, leaving ${standIn}`;
          yield { name, xml: new XMLSerializer().serializeToString(base) };
          holder.removeChild(moved);
        }
      }
    }
  }
}

const partsOf = ({ body, headers, timestamp }) =>
  JSON.stringify({ body: body?.text(), headers: headers.map((header) => header.text()), timestamp });

describe.each([
  ['SOAP 1.1, by default', SOAP_11, ['Action', 'To'], undefined, ['Body', 'Timestamp', 'To']],
  ['SOAP 1.2, with only the Body required', SOAP_12, ['Action', 'To'], ['Body'], ['Timestamp', 'Action']],
  ['SOAP 1.2, with only the Timestamp required', SOAP_12, ['To'], ['Timestamp'], ['Body']],
  ['SOAP 1.2, with an unsigned Body', SOAP_12, ['To', 'Timestamp'], ['Timestamp'], ['Timestamp', 'To']],
])('%s', (_, soap, parts, requireSigned, moving) => {
  test.each(moving)(
    'wherever its %s goes, the result is a refusal or the parts that were signed',
    async (localName) => {
      const { signer, certificate } = await party();
      const signed = await signSoap(envelope({ soap }), { signer, parts });
      const options = { keys: [certificate], requireSigned };
      const expected = partsOf(await verifySoap(signed, options));
      const all = [...variants(signed, localName)];
      let refused = 0;
      const wrong = [];
      for (const { name, xml } of all.filter((_, index) => index % Math.floor(10 / effort(10)) === 0)) {
        try {
          if (partsOf(await verifySoap(xml, options)) !== expected) wrong.push(name);
        } catch (error) {
          if (error.name !== 'XmlSealError') throw error;
          refused++;
        }
      }
      expect(wrong).toEqual([]);
      expect(refused).toBeGreaterThan(effort(600));
      // Putting the part back where it was is among the variants, so the refusals are not due to serializing.
      const restored = all.filter(({ name }) => /^bare .* leaving nothing$/.test(name));
      const verdicts = await Promise.allSettled(restored.map(({ xml }) => verifySoap(xml, options)));
      expect(verdicts.some(({ status }) => status === 'fulfilled')).toBe(true);
    },
  );
});
