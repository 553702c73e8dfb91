// RFC 5280 §6.3: whether the certificates of a path are revoked, by the CRLs that the caller gave.

import { option, type Wording, words, XmlSealError } from '../errors';
import { type Crl, type CrlEntry, entriesFor, liftsHold, pointsServed, Reason, reasonsCovered } from './crl';
import { ALL_REASONS } from './distribution-points';
import { algorithmOf, isSignedBy } from './issuer-signature';
import { isSelfSigned, issuerNamed, named, type ParsedCertificate, type Path, untrusted } from './parsed-certificate';
import { maySignCrls } from './usage';
import { checkStrength, type Rules } from './validate';
import { timeText } from './validity';

type CrlTest = (crl: Crl) => Promise<boolean>;

/** Whether a CRL is signed by a key that may sign it. Doubt about a key counts against the certificate either way. */
export interface CrlSigners {
  /** The key may show that a certificate is revoked. */
  readonly mayRevoke: CrlTest;
  /** The key may show that a certificate is not revoked. */
  readonly mayVouch: CrlTest;
}

/** Whether a certificate needs a current, complete CRL, given whether the caller passed any of its issuer's. */
export type CrlDemand = (certificate: ParsedCertificate, isAnyGiven: boolean) => boolean;

const signersBy = (test: CrlTest): CrlSigners => ({ mayRevoke: test, mayVouch: test });

async function someOf<T>(items: readonly T[], test: (item: T) => Promise<boolean>): Promise<boolean> {
  for (const item of items) if (await test(item)) return true;
  return false;
}

/** What the CRLs say of one certificate. Only those that matter are authenticated, since that can take a search. */
class Status {
  /** The CRLs in the name of the certificate's issuer, or of a CRL issuer that the certificate names. */
  readonly crls: readonly Crl[];

  /** @param signers - the ways in which a CRL can be authentic, the cheapest first */
  constructor(
    private readonly certificate: ParsedCertificate,
    private readonly rules: Rules,
    private readonly signers: readonly CrlSigners[],
  ) {
    this.crls = rules.crls.filter((crl) => pointsServed(crl, certificate).length > 0);
  }

  /** Any authentic CRL can revoke, whatever its scope and age. One from after `now` tells what was revoked by then. */
  async checkUnlisted(): Promise<void> {
    for (const crl of this.crls) {
      for (const entry of entriesFor(crl, this.certificate)) {
        if (entry.reason === Reason.RemoveFromCrl || Math.min(entry.date, crl.thisUpdate) > this.rules.now) continue;
        if (entry.reason === Reason.CertificateHold && (await this.isHoldLifted(crl))) continue;
        // A CRL that could count as complete must never be ignored here.
        const isAuthentic = async ({ mayRevoke, mayVouch }: CrlSigners) => (await mayRevoke(crl)) || mayVouch(crl);
        if (await someOf(this.signers, isAuthentic)) throw revoked(this.certificate, entry);
      }
    }
  }

  /** §6.3.3: current, complete CRLs must between them cover every reason for revoking. */
  async checkCovered(): Promise<void> {
    // A weak signature refuses only if the CRL is needed, so those CRLs come last.
    const isWeak = (crl: Crl): number => Number(algorithmOf(crl)?.legacy === true);
    const current = this.crls.filter((crl) => this.isCurrent(crl)).sort((a, b) => isWeak(a) - isWeak(b));
    let missing = ALL_REASONS;
    for (const { mayVouch } of this.signers) {
      for (const crl of current) {
        const reasons = reasonsCovered(crl, this.certificate);
        if ((reasons & missing) === 0 || !(await mayVouch(crl))) continue;
        this.checkStrength(crl);
        missing &= ~reasons;
      }
    }
    if (missing === 0) return;
    const { certificate } = this;
    throw untrusted(
      words`${named(certificate)} may be revoked, as the CRL of ${issuerNamed(certificate)} ${this.whyUncovered()}`,
    );
  }

  private isCurrent({ thisUpdate, nextUpdate }: Crl): boolean {
    return thisUpdate <= this.rules.now && this.rules.now < nextUpdate;
  }

  private checkStrength(crl: Crl): void {
    if (!this.rules.allowLegacy) checkStrength(crl, () => `The CRL of ${issuerNamed(this.certificate)}`);
  }

  private async isHoldLifted(crl: Crl): Promise<boolean> {
    for (const later of this.crls) {
      if (!this.isCurrent(later) || !liftsHold(later, crl, this.certificate)) continue;
      if (!(await someOf(this.signers, ({ mayVouch }) => mayVouch(later)))) continue;
      this.checkStrength(later);
      return true;
    }
    return false;
  }

  private whyUncovered(): Wording {
    const reasonsOf = (crl: Crl): number => reasonsCovered(crl, this.certificate);
    const coverAll = (crls: readonly Crl[]): boolean =>
      crls.reduce((reasons, crl) => reasons | reasonsOf(crl), 0) === ALL_REASONS;
    const advised = (fault: string): Wording => words`${fault}. Pass a current one in ${option('trust.crls')}.`;
    if (this.crls.length === 0) return advised('was not given');
    const covering = this.crls.filter(reasonsOf);
    if (covering.length === 0) return advised('is a delta or partial list, or has an unknown critical extension');
    if (!coverAll(covering)) return advised('covers only some of the reasons for revoking');
    if (coverAll(covering.filter((crl) => this.isCurrent(crl)))) {
      return words`is not signed by a key that may sign it. If the CA has another key for CRLs, pass that key's certificate in ${option('trust.intermediates')}, and the CRL that covers that certificate.`;
    }
    const expired = covering.find(({ nextUpdate }) => nextUpdate <= this.rules.now);
    return advised(expired ? `expired on ${timeText(expired.nextUpdate)}` : 'is dated after the time of verification');
  }
}

function revoked(certificate: ParsedCertificate, { reason, date }: CrlEntry): XmlSealError {
  const action = reason === Reason.CertificateHold ? 'put on hold' : 'revoked';
  const message = `The certificate ${named(certificate)} was ${action} on ${timeText(date)}. Do not accept what it signed.`;
  return new XmlSealError('ERR_CERTIFICATE_REVOKED', message);
}

/**
 * The keys above a certificate have been validated by the time its turn comes. Its own key counts only where its issuer
 * has named it as the CRL issuer: a CA's new key cannot vouch for itself.
 */
function signedWithin([certificate, issuer, ...above]: Path): CrlTest {
  const others = certificate.isSelfIssued ? above : [certificate, ...above];
  const signers = [issuer, ...others].filter((signer) => maySignCrls(signer, signer === issuer));
  return (crl) =>
    someOf(
      signers.filter(({ subjectKey }) => subjectKey === crl.issuerKey),
      ({ publicKey }) => isSignedBy(crl, publicKey),
    );
}

/**
 * Throws if a certificate is revoked, or lacks a CRL that it needs.
 *
 * @param outside - the keys that are not on this path, if those are to be asked
 */
export async function checkRevocation(
  path: Path,
  rules: Rules,
  needsCrl: CrlDemand,
  outside?: CrlSigners,
): Promise<void> {
  if (rules.crls.length === 0) return;
  // No key is at hand to check a CRL of the anchor's issuer. But the caller gave it, and it can only refuse.
  const anchor = path[path.length - 1];
  if (!isSelfSigned(anchor)) await new Status(anchor, rules, [signersBy(() => Promise.resolve(true))]).checkUnlisted();
  for (let index = path.length - 2; index >= 0; index--) {
    const within = signersBy(signedWithin(path.slice(index)));
    const status = new Status(path[index], rules, outside ? [within, outside] : [within]);
    await status.checkUnlisted();
    if (needsCrl(path[index], status.crls.length > 0)) await status.checkCovered();
  }
}
