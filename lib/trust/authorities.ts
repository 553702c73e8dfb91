// The caller's `trust` option, loaded.

import { excerpt, invalidArgument, option, words, XmlSealError } from '../errors';
import { orInvalid } from '../keys/formats/source';
import { contentsOf, importCertificates, inOption, type KeyInput, lacking } from '../keys/import';
import type { Certificate } from '../keys/key';
import { nameKeysInEitherOrder } from '../keys/x509/names';
import { asBytes } from '../runtime/bytes';
import { type Crl, crlOf } from './crl';
import { importIntermediates } from './intermediates';
import type { CertificateTrust } from './options';
import { named, parseCertificate, type ParsedCertificate, untrusted } from './parsed-certificate';
import { signerSearch } from './paths';
import { purposesOf } from './usage';
import type { Rules } from './validate';

type SubjectTest = (signer: ParsedCertificate) => boolean | Promise<boolean>;

const OPTIONS = ['ca', 'intermediates', 'crls', 'subject', 'extendedKeyUsage'];

/** A misspelt `crls` or `subject` is refused, since ignoring it would drop a check. */
export function optionsOf(trust: unknown): CertificateTrust {
  const isObject = typeof trust === 'object' && trust !== null && !Array.isArray(trust) && !asBytes(trust);
  // A certificate, or a list of them, stands for `ca`.
  if (!isObject || 'der' in trust || 'raw' in trust || 'rawData' in trust) return { ca: trust as KeyInput };
  const unknown = Object.keys(trust).find((name) => !OPTIONS.includes(name));
  if (unknown === undefined) return trust as CertificateTrust;
  const advice = /time|date|now|^at$/i.test(unknown)
    ? 'Pass the time as now, beside trust'
    : `It has ${OPTIONS.join(', ')}`;
  throw invalidArgument(`trust has no option "${excerpt(unknown)}". ${advice}.`);
}

async function loadEach<T>(option: string, given: unknown, load: (input: KeyInput) => Promise<T[]>): Promise<T[]> {
  const loaded = [];
  for (const [index, input] of (given === undefined ? [] : [given].flat()).entries()) {
    try {
      loaded.push(await load(input as KeyInput));
    } catch (error) {
      throw inOption(error, `trust.${option}${Array.isArray(given) ? `[${index}]` : ''}`);
    }
  }
  return loaded.flat();
}

export async function importCrls(input: KeyInput): Promise<Crl[]> {
  const contents = await contentsOf(input);
  if (contents.crls.length === 0) throw lacking(contents, 'a revocation list (CRL) here');
  return orInvalid('The CRL', () => contents.crls.map(crlOf));
}

function subjectTest(subject: CertificateTrust['subject']): SubjectTest | undefined {
  if (subject === undefined) return undefined;
  if (typeof subject === 'function') return async ({ certificate }) => (await subject(certificate)) === true;
  const names: unknown[] = [subject].flat();
  if (names.length === 0 || !names.every((name) => typeof name === 'string')) {
    throw invalidArgument('trust.subject must be a distinguished name, a list of one or more, or a function.');
  }
  const keys = names.flatMap(nameKeysInEitherOrder);
  return ({ subjectKey }) => keys.includes(subjectKey);
}

const parseAll = (certificates: readonly Certificate[]): ParsedCertificate[] =>
  certificates.flatMap((one) => parseCertificate(one) ?? []);

export class Authorities {
  private constructor(
    private readonly trusted: readonly ParsedCertificate[],
    readonly intermediates: readonly Certificate[],
    private readonly rules: Rules,
    private readonly isExpected: SubjectTest | undefined,
  ) {}

  static async load(trust: unknown, rules: Pick<Rules, 'now' | 'allowLegacy'>): Promise<Authorities> {
    const { ca, intermediates, crls, subject, extendedKeyUsage } = optionsOf(trust);
    const certificates = await loadEach('ca', ca, importCertificates);
    if (certificates.length === 0) {
      throw new XmlSealError(
        'ERR_KEY_REQUIRED',
        words`trust names no CA. Pass the certificates to trust as ${option('trust.ca')}.`,
      );
    }
    const trusted = parseAll(certificates);
    if (trusted.length === 0) throw new XmlSealError('ERR_KEY_INVALID', malformed('The CA', certificates[0]));
    return new Authorities(
      trusted,
      await loadEach('intermediates', intermediates, importIntermediates),
      {
        ...rules,
        crls: await loadEach('crls', crls, importCrls),
        purposes: purposesOf(extendedKeyUsage),
        matchesReversedName: subject !== undefined && typeof subject !== 'function',
      },
      subjectTest(subject),
    );
  }

  /** All that the caller gave, trusted or not. */
  get certificates(): Certificate[] {
    return [...this.intermediates, ...this.trusted.map(({ certificate }) => certificate)];
  }

  /**
   * A valid path from one of `signers`, whose keys made the signature, to a trusted certificate.
   *
   * @param offered - the certificates that came with the signature
   */
  async chainOf(signers: readonly Certificate[], offered: readonly Certificate[]): Promise<Certificate[]> {
    const search = signerSearch(this.trusted, parseAll([...this.intermediates, ...offered]), this.rules);
    let unexpected;
    for (const signer of parseAll(signers)) {
      const path = await search.extend([signer]);
      if (path && (!this.isExpected || (await this.isExpected(signer))))
        return path.map(({ certificate }) => certificate);
      if (path)
        unexpected = untrusted(
          words`its certificate is for ${named(signer)}, and ${option('trust.subject')} expects another.`,
        );
    }
    throw unexpected ?? search.refusal ?? untrusted(malformed('its certificate', signers[0]));
  }
}

function malformed(what: string, certificate: Certificate): string {
  return `${what} ${named({ certificate })} has a malformed name, or a malformed or repeated extension. Ask for a new one.`;
}
