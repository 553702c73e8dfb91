// Finds a valid path from a certificate to the caller's CAs, among certificates that an attacker may have chosen.

import { option, words, XmlSealError } from '../errors';
import { algorithmOf, isSignedBy } from './issuer-signature';
import {
  isSame,
  isSelfSigned,
  issuerNamed,
  mayHaveIssued,
  named,
  type ParsedCertificate,
  type Path,
  untrusted,
} from './parsed-certificate';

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

/** The work that one signature may cause, which all of its candidates and their CRL signers share. */
export class Budget {
  private steps = 0;

  get isExceeded(): boolean {
    return this.steps > MAX_STEPS;
  }

  spend(steps: number): void {
    this.steps += steps;
    if (!this.isExceeded) return;
    throw untrusted('its certificates allow too many paths to try. Ask the signer to send only its own chain.');
  }
}

export class PathSearch {
  private best: { progress: Progress; error: XmlSealError } | undefined;

  /**
   * @param pool - the certificates to build with, each once, and the trusted ones among them
   * @param validate - throws why a path whose signatures verify is not valid
   */
  constructor(
    private readonly trusted: readonly ParsedCertificate[],
    private readonly pool: readonly ParsedCertificate[],
    private readonly budget: Budget,
    private readonly validate: (path: Path) => Promise<void>,
  ) {}

  /** Why no path was found. */
  get refusal(): XmlSealError | undefined {
    return this.best?.error;
  }

  /** A valid path that starts with `path`. */
  async extend(path: Path): Promise<Path | undefined> {
    this.budget.spend(1);
    const last = path[path.length - 1];
    const isTrusted = this.trusted.some((anchor) => isSame(anchor, last));
    const issuers = isTrusted ? await this.trustedIssuers(path) : namedIssuers(path, this.pool);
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

  /** A path goes on to a root that the caller gave too, so that the root's limits and CRLs hold for a whole bundle. */
  private async trustedIssuers(path: Path): Promise<ParsedCertificate[]> {
    const last = path[path.length - 1];
    const issuers = [];
    for (const issuer of isSelfSigned(last) ? [] : namedIssuers(path, this.trusted)) {
      if (await isSignedBy(last, issuer.publicKey)) issuers.push(issuer);
    }
    return issuers;
  }

  private async check(path: Path): Promise<Path | undefined> {
    this.budget.spend(STEPS_PER_CHECK);
    let progress = Progress.BadSignature;
    try {
      // From the anchor down, so that no key is used before it has been vouched for.
      for (let index = path.length - 1; index > 0; index--) {
        const [issued, issuer] = [path[index - 1], path[index]];
        if (!(await isSignedBy(issued, issuer.publicKey))) throw badSignature(issued, issuer);
      }
      progress = Progress.Invalid;
      await this.validate(path);
      return path;
    } catch (error) {
      // A search that was cut short must not pass for one that found no signer of a CRL: that CRL may revoke.
      if (!(error instanceof XmlSealError) || this.budget.isExceeded) throw error;
      return this.fail(progress, error);
    }
  }

  private fail(progress: Progress, error: XmlSealError): undefined {
    if (!this.best || progress > this.best.progress) this.best = { progress, error };
    return undefined;
  }
}

function namedIssuers(path: Path, pool: readonly ParsedCertificate[]): ParsedCertificate[] {
  const last = path[path.length - 1];
  return pool.filter((issuer) => mayHaveIssued(issuer, last) && !path.some((member) => isSame(member, issuer)));
}

function noIssuer(path: Path): XmlSealError {
  const last = path[path.length - 1];
  if (isSelfSigned(last)) {
    const role = path.length === 1 ? 'its certificate' : 'its chain ends at the root';
    return untrusted(
      words`${role} ${named(last)}${path.length === 1 ? '' : ', which'} is self-signed and not in ${option('trust.ca')}.`,
    );
  }
  const advice = words`Pass that CA in ${option('trust.ca')} or, if it is below one of yours, in ${option('trust.intermediates')}.`;
  return untrusted(words`${named(last)} names the issuer ${issuerNamed(last)}, whose key is not known. ${advice}`);
}

function badSignature(issued: ParsedCertificate, issuer: ParsedCertificate): XmlSealError {
  if (!algorithmOf(issued))
    return untrusted(
      words`${named(issued)} is signed with an unknown algorithm. Pin the signer in ${option('keys')} instead.`,
    );
  return untrusted(
    `${named(issued)} was not signed by ${named(issuer)}. It is forged, or from another CA of the same name.`,
  );
}
