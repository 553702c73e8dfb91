import assert from 'node:assert/strict';
import { explain, inspect, verify } from '../../../lib';
import { openDocument } from '../../../lib/dsig/context';
import { referenceOctets } from '../../../lib/dsig/references/dereference';
import { embeddedKeys } from '../../../lib/keyinfo/read';
import { readCanonicalization, readSignatureMethod } from '../../../lib/dsig/syntax/methods';
import { readReferences, readSignature } from '../../../lib/dsig/syntax/signature';
import { seeded } from '../../support/documents';
import { choices, mutateStructure } from '../mutate';
import { SUBJECTS } from '../subjects';
import { limits, outcome, range, trusted } from '../support';

const WORDS = ['<!--x-->', '<?x?>', '<![CDATA[]]>', ' Id="i"', ' xmlns=""', '<Object/>', "#xpointer(id('i'))", '\r\n'];
const subjects = (pattern) => Object.keys(SUBJECTS).flatMap((name) => (pattern.test(name) ? SUBJECTS[name] : []));
const genuine = (list) => Promise.all(list.map(async (subject) => (await subject()).xml));
const [ALL, PLAIN] = [subjects(/./), subjects(/^(?!SAML|SOAP|SignedObject)/)];

/** The first byte chooses the subject, and the rest is the document. */
function bytesOf(list) {
  return {
    seeds: async () => (await genuine(list)).map((xml, index) => Buffer.from(String.fromCharCode(index) + xml)),
    words: WORDS,
    run: async (bytes) => (await list[(bytes[0] ?? 0) % list.length]()).check(bytes.subarray(1)),
  };
}

export const verifyBytes = bytesOf(PLAIN);
export const saml = bytesOf(subjects(/^SAML/));
export const soap = bytesOf(subjects(/^SOAP/));
export const signedObject = bytesOf(subjects(/^SignedObject/));

export const verifyStructure = {
  seeds: () => range(100).map((seed) => Buffer.from(range(24).map(seeded(seed).below.bind(null, 256)))),
  async run(bytes) {
    const random = choices(bytes);
    const { xml, check } = await random.pick(ALL)();
    await check(mutateStructure(xml, random));
  },
};

/** What `verify` does only for a genuine SignedInfo, done for any. */
export const signatureSyntax = {
  seeds: () => genuine(PLAIN),
  words: WORDS,
  corpus: '.',
  async run(bytes) {
    const { value: context } = await outcome(() =>
      openDocument(bytes, { limits, resolve: () => '<a Id="a">QQ==</a>' }),
    );
    for (const element of context?.tree.signatureElements.slice(0, 3) ?? []) {
      const { tree, parsing } = context;
      await outcome(async () => {
        const syntax = readSignature(tree, element, parsing.limits);
        await outcome(() => readCanonicalization(tree, syntax.canonicalizationMethod));
        await outcome(() => readSignatureMethod(tree, syntax.signatureMethod));
        await embeddedKeys(context, syntax.keyInfo);
        for (const reference of readReferences(tree, syntax, parsing.limits)) {
          await outcome(() => referenceOctets(context, reference));
        }
      });
    }
  },
};

export const explanation = {
  seeds: () => genuine(ALL),
  words: WORDS,
  async run(bytes) {
    const options = { ...trusted, limits, allowPartial: true };
    const { refusal } = await outcome(() => verify(bytes, options));
    const { value } = await outcome(() => explain(bytes, options));
    await outcome(() => inspect(bytes, { limits }));
    assert.equal(value?.valid ?? false, !refusal);
    if (value) assert.deepEqual([value.error?.code, value.causes.length > 0], [refusal?.code, Boolean(refusal)]);
  },
};
