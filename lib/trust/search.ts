// Finds a valid path from a signer to the caller's CAs, among certificates that an attacker may have chosen.

import { excerpt, option, words, XmlSealError } from '../errors';
import { algorithmOf, isSignedBy } from './issuer-signature';
import { mayHaveIssued, named, type ParsedCertificate, type Path, untrusted } from './parsed-certificate';
import { type Rules, validatePath } from './validate';

const MAX_PATH_LENGTH = 12;
/** Certificates that name each other allow a number of paths that grows with the factorial. */
const MAX_STEPS = 1000;
/** What it costs to check a whole path, against one step for following a name. */
const STEPS_PER_CHECK = 25;

/** How far a path got. The refusal of the one that got furthest is reported. */
const enum Progress {
  NoIssuer,
  BadSignature,
  Invalid,
}

const isSame = (a: ParsedCertificate, b: ParsedCertificate): boolean =>
  a.certificate.fingerprint === b.certificate.fingerprint;

/** One search, whose budget all of a signature's candidates share. */
export class PathSearch {
  private steps = 0;
  private best: { progress: Progress; error: XmlSealError } | undefined;

  constructor(
    private readonly trusted: readonly ParsedCertificate[],
    private readonly others: readonly ParsedCertificate[],
    private readonly rules: Rules,
  ) {}

  /** Why no path was found. */
  get refusal(): XmlSealError | undefined {
    return this.best?.error;
  }

  /** A valid path that starts with `path`. */
  async extend(path: Path): Promise<Path | undefined> {
    if (++this.steps > MAX_STEPS) {
      throw untrusted('its certificates allow too many paths to try. Ask the signer to send only its own chain.');
    }
    const last = path[path.length - 1];
    const isTrusted = this.trusted.some((parsed) => isSame(parsed, last));
    const issuers = isTrusted
      ? await this.trustedIssuers(path)
      : this.namedIssuers(path, [...this.trusted, ...this.others]);
    if (issuers.length === 0) return isTrusted ? this.check(path) : this.fail(Progress.NoIssuer, noIssuer(path));
    if (path.length >= MAX_PATH_LENGTH) {
      return this.fail(Progress.NoIssuer, untrusted(`its path has more than ${MAX_PATH_LENGTH} certificates.`));
    }
    for (const issuer of issuers) {
      const found = await this.extend([...path, issuer]);
      if (found) return found;
    }
    return undefined;
  }

  private namedIssuers(path: Path, pool: readonly ParsedCertificate[]): ParsedCertificate[] {
    const issuers: ParsedCertificate[] = [];
    for (const parsed of pool) {
      const isNew = (): boolean => ![...path, ...issuers].some((other) => isSame(other, parsed));
      if (mayHaveIssued(parsed, path[path.length - 1]) && isNew()) issuers.push(parsed);
    }
    return issuers;
  }

  /** A path goes on to a root that the caller gave too, so that the root's limits and CRLs hold for a whole bundle. */
  private async trustedIssuers(path: Path): Promise<ParsedCertificate[]> {
    const last = path[path.length - 1];
    const issuers = [];
    for (const parsed of last.isSelfIssued ? [] : this.namedIssuers(path, this.trusted)) {
      if (await isSignedBy(last, parsed.certificate.publicKey)) issuers.push(parsed);
    }
    return issuers;
  }

  private async check(path: Path): Promise<Path | undefined> {
    this.steps += STEPS_PER_CHECK;
    let progress = Progress.BadSignature;
    try {
      // From the anchor down, so that no key is used before it has been vouched for.
      for (let index = path.length - 1; index > 0; index--) {
        const [parsed, issuer] = [path[index - 1], path[index]];
        if (!(await isSignedBy(parsed, issuer.certificate.publicKey))) throw badSignature(parsed, issuer);
      }
      progress = Progress.Invalid;
      await validatePath(path, this.rules);
      return path;
    } catch (error) {
      if (!(error instanceof XmlSealError)) throw error;
      return this.fail(progress, error);
    }
  }

  private fail(progress: Progress, error: XmlSealError): undefined {
    if (!this.best || progress > this.best.progress) this.best = { progress, error };
    return undefined;
  }
}

function noIssuer(path: Path): XmlSealError {
  const last = path[path.length - 1];
  if (last.isSelfIssued) {
    const role = path.length === 1 ? 'its certificate' : 'its chain ends at the root';
    return untrusted(
      words`${role} ${named(last)}${path.length === 1 ? '' : ', which'} is self-signed and not in ${option('trust.ca')}.`,
    );
  }
  const advice = words`Pass that CA in ${option('trust.ca')} or, if it is below one of yours, in ${option('trust.intermediates')}.`;
  return untrusted(
    words`${named(last)} names the issuer "${excerpt(last.certificate.issuer)}", whose key is not known. ${advice}`,
  );
}

function badSignature(parsed: ParsedCertificate, issuer: ParsedCertificate): XmlSealError {
  if (!algorithmOf(parsed))
    return untrusted(
      words`${named(parsed)} is signed with an unknown algorithm. Pin the signer in ${option('keys')} instead.`,
    );
  return untrusted(
    `${named(parsed)} was not signed by ${named(issuer)}. It is forged, or from another CA of the same name.`,
  );
}
