// The steps of explain: decode the input, take the verdict, decrypt if there is a key, and put the causes in order.

import { DSIG, XMLENC } from '../algorithms/uris';
import type { Context, DocumentOptions } from '../dsig/context';
import { openInTurns } from '../dsig/open';
import { verify, verifyDocument } from '../dsig/verify/verify';
import { invalidArgument, option, render, type Wording, words, type XmlSealError } from '../errors';
import { limitError } from '../limits';
import { checkOptionNames } from '../options';
import { asBytes } from '../runtime/bytes';
import type { XmlInput } from '../xml/parser/parse';
import type { Tree } from '../xml/tree/tree';
import { elementsNamed } from './coverage';
import { examine, examineUnreadable, type Findings, verifies } from './findings';
import { EXPLAIN_OPTIONS, type ExplainOptions } from './options';
import { decodeInput } from './pasted';
import { causeOfRefusal, collectErrors, type WordedCause } from './refusals';
import type { Explanation } from './report';

interface Outcome extends Findings {
  /** Undefined if the document is valid. */
  readonly verdict: XmlSealError | undefined;
  readonly plaintext?: Uint8Array;
  readonly decrypted?: boolean;
}

/** What the page needs beyond the explanation. */
export interface Investigation extends Pick<Outcome, 'causes' | 'maps' | 'plaintext'> {
  readonly explanation: Explanation;
}

const IN_REDIRECT =
  'The XML has no signature of its own: in a redirect, the signature is in the URL. Check it with verifySamlRedirect ' +
  'from xmlseal/saml, or with "xmlseal verify --saml".';
const MAY_BE_ENCRYPTED = words`No signature can be seen, but the document has encrypted data, which may hold one. To look inside, pass the receiver's private key as ${option('decryptionKeys')}.`;

/** Verifying and explaining both need each external reference, and the caller is asked only once. */
function askingOnce({ resolve }: DocumentOptions): DocumentOptions['resolve'] {
  if (typeof resolve !== 'function') return resolve;
  const answers = new Map<string, ReturnType<typeof resolve>>();
  return (uri) => {
    if (!answers.has(uri)) answers.set(uri, (async () => resolve(uri))());
    return answers.get(uri);
  };
}

async function refusalOf(step: () => Promise<unknown>): Promise<XmlSealError | undefined> {
  const refusals: XmlSealError[] = [];
  await collectErrors(refusals, step);
  return refusals[0];
}

const isEncrypted = (tree: Tree): boolean => elementsNamed(tree, XMLENC, 'EncryptedData', 1).length > 0;

const signatureValueOf = (tree: Tree, signature: number): string | undefined =>
  tree.childrenNamed(signature, DSIG, 'SignatureValue').map((value) => tree.text(value))[0];

/** The signatures that were encrypted within signed content. The outer ones answer for what must be covered. */
async function examineHidden(
  outer: Context,
  inner: Context,
  options: ExplainOptions,
  outcome: Outcome,
): Promise<Outcome> {
  const seen = new Set(outer.tree.signatureElements.map((element) => signatureValueOf(outer.tree, element)));
  const elements = inner.tree.signatureElements.filter((element) => !seen.has(signatureValueOf(inner.tree, element)));
  const { maxSignatures } = inner.parsing.limits;
  if (elements.length > maxSignatures)
    return {
      ...outcome,
      verdict: outcome.verdict ?? limitError('The number of signatures', 'maxSignatures', maxSignatures),
    };
  const own = { ...options, mustCover: undefined, allowPartial: true };
  const needsVerdict = !options.verifyWith && elements.length > 0;
  const verdict =
    outcome.verdict ?? (needsVerdict ? await refusalOf(() => verifyDocument(inner, own, elements)) : undefined);
  const hidden = await examine(inner, options, { isRefused: verdict !== undefined, mayCallCaller: true, elements });
  const renumbered = (index: number): number =>
    outer.tree.signatureElements.length + hidden.signatures.findIndex((report) => report.index === index);
  const causes = hidden.causes.map((cause) =>
    cause.signature === undefined ? cause : { ...cause, signature: renumbered(cause.signature) },
  );
  const signatures = hidden.signatures.map((one) => ({
    ...one,
    index: renumbered(one.index),
    encrypted: true as const,
  }));
  return {
    verdict,
    causes: [...outcome.causes, ...causes],
    signatures: [...outcome.signatures, ...signatures],
    maps: [...outcome.maps, ...hidden.maps],
  };
}

/** A signature whose digests match as the document came was made after encrypting. Any other was made before. */
async function examineDecrypted(
  outer: Context,
  inner: Context,
  options: ExplainOptions,
  asItCame: Outcome,
): Promise<Outcome> {
  const { signatures } = asItCame;
  const isSignedLast = signatures.some(({ references }) => references.every(({ status }) => status === 'match'));
  // A profile always checks the outer signatures first.
  if (options.verifyWith ? signatures.length > 0 : isSignedLast) return examineHidden(outer, inner, options, asItCame);
  const verdict = options.verifyWith ? asItCame.verdict : await refusalOf(() => verifyDocument(inner, options));
  return { ...(await examine(inner, options, { isRefused: verdict !== undefined, mayCallCaller: true })), verdict };
}

async function afterDecrypting(
  xml: XmlInput,
  context: Context,
  options: ExplainOptions,
  outer: Outcome,
): Promise<Outcome> {
  const { tryDecrypting } = await import('./decryption');
  const isSigned = outer.signatures.some((one) => verifies(one) && one.references.some((part) => part.coversDocument));
  const { plaintext, refusal, causes } = await tryDecrypting(xml, context, options, isSigned);
  const inner = plaintext && (await collectErrors([], () => openInTurns(plaintext, options)));
  const outcome = inner ? await examineDecrypted(context, inner, options, outer) : outer;
  const verdict = options.verifyWith ? outer.verdict : (refusal ?? outcome.verdict);
  // What cannot be decrypted may well be signed.
  const others = plaintext ? outcome.causes : outcome.causes.filter(({ cause }) => cause !== 'no-signature');
  return { ...outcome, verdict, causes: [...causes, ...others], plaintext, decrypted: plaintext !== undefined };
}

async function outcomeOf(xml: XmlInput, signedRedirect: string | undefined, options: ExplainOptions): Promise<Outcome> {
  const { verifyWith, decryptionKeys, secretKey, password } = options;
  const verdict = await refusalOf(() => (verifyWith ? verifyWith(signedRedirect ?? xml) : verify(xml, options)));
  const refusals: XmlSealError[] = [];
  const context = await collectErrors(refusals, () => openInTurns(xml, options));
  if (!context) return { ...(await examineUnreadable(xml, options, refusals[0])), verdict };
  const findings = await examine(context, options, { isRefused: verdict !== undefined, mayCallCaller: true });
  const hasKey = [decryptionKeys, secretKey, password].flat().some((key) => key !== undefined);
  if (hasKey && isEncrypted(context.tree)) return afterDecrypting(xml, context, options, { ...findings, verdict });
  const inPlaceOfSignature = (): Wording | undefined =>
    signedRedirect ? IN_REDIRECT : isEncrypted(context.tree) ? MAY_BE_ENCRYPTED : undefined;
  const causes = findings.causes.flatMap((cause) => {
    if (cause.cause !== 'no-signature') return cause;
    // A profile says itself what must be signed.
    return verifyWith ? [] : { ...cause, message: inPlaceOfSignature() ?? cause.message };
  });
  return { ...findings, causes, verdict };
}

/** Confirmed damage, then what stopped verify, then other faults, and last what an option would lift. Each is said once. */
function ranked({ causes, signatures }: Findings, verdict: XmlSealError): WordedCause[] {
  // These codes stand for any damage, which the search has described better.
  const isGeneral = verdict.code.endsWith('_MISMATCH') || verdict.code === 'ERR_DECRYPTION_FAILED';
  const isSaid = causes.some(({ code }) => code === verdict.code || (isGeneral && code === undefined));
  const allVerify = signatures.length > 0 && signatures.every(verifies);
  const rank = ({ cause, confirmed, code }: WordedCause): number => {
    if (cause === 'policy' || cause === 'no-key') return code === verdict.code ? 3 : 4;
    // Where nothing could be read, the refusal is only a symptom of what comes before it.
    return confirmed ? 0 : code === verdict.code && signatures.length > 0 ? 1 : 2;
  };
  const seen = new Set<string>();
  return [...causes, ...(isSaid ? [] : [causeOfRefusal(verdict, allVerify)])]
    .sort((a, b) => rank(a) - rank(b))
    .filter(({ code, cause, signature }) => {
      const key = cause === 'policy' ? String(code) : `${code ?? cause} ${signature}`;
      return seen.size < seen.add(key).size;
    });
}

export async function investigate(input: XmlInput, given: ExplainOptions): Promise<Investigation> {
  checkOptionNames(given, EXPLAIN_OPTIONS);
  if (given.verifyWith !== undefined && typeof given.verifyWith !== 'function')
    throw invalidArgument('verifyWith must be a function that verifies a message, and throws unless it is valid.');
  const options = { ...given, resolve: askingOnce(given) };
  // The verdict and the report must be of the same bytes, whatever the caller does to its buffer meanwhile.
  const bytes = asBytes(input);
  const { xml, steps, signedRedirect } = await decodeInput(bytes ? new Uint8Array(bytes) : input, options);
  const outcome = await outcomeOf(xml, signedRedirect, options);
  const { verdict, signatures, maps, plaintext, decrypted } = outcome;
  const causes = verdict ? ranked(outcome, verdict) : [];
  const explanation = {
    valid: !verdict,
    error: verdict && { code: verdict.code, message: verdict.message },
    decoded: steps,
    decrypted,
    causes: causes.map((cause) => ({ ...cause, message: render(cause.message, options.spell) })),
    signatures,
  };
  return { explanation, causes, maps, plaintext };
}
