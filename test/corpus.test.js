import { canonicalize, verify } from '../lib';
import { corpusCases, corpusFile, corpusOptions } from './support/corpus';
import { corpus, describeWith } from './support/needs';
import { refusal } from './support/run';

/** Why each invalid case is refused, from what the corpus says of it. */
function expectedCode({ id, features }) {
  if (features.includes('hmac-output-length')) return 'ERR_HMAC_TRUNCATED';
  // Here SignedInfo is as it was signed. In the others it, or the encoding of the value, is not.
  return id.endsWith('changed-content') ? 'ERR_DIGEST_MISMATCH' : 'ERR_SIGNATURE_MISMATCH';
}

describeWith([corpus], 'the conformance corpus', () => {
  test.each(corpusCases('c14n.json'))('$id gives the expected bytes', ({ file, method, comments, dtd, expected }) => {
    const bytes = canonicalize(corpusFile(file), { method, comments, allowDtd: dtd });
    expect(Buffer.from(bytes).toString('latin1')).toBe(corpusFile(expected).toString('latin1'));
  });

  test.each(corpusCases('signatures.json'))('$id is $expect', async (entry) => {
    const verdict = verify(corpusFile(entry.file), corpusOptions(entry));
    if (entry.expect === 'valid') expect((await verdict).signatures).toHaveLength(1);
    else expect((await refusal(verdict)).code).toBe(expectedCode(entry));
  });
});
