// Joins the search for paths with their validation: for a signer, and for the keys that sign CRLs on its way.

import type { Crl } from './crl';
import { isSignedBy } from './issuer-signature';
import { isSame, mayHaveIssued, type ParsedCertificate, type Path } from './parsed-certificate';
import { checkRevocation, type CrlDemand, type CrlSigners } from './revocation';
import { Budget, PathSearch } from './search';
import { maySignCrls } from './usage';
import { checkSigner, type Rules, validatePath } from './validate';

/** A search for a signer's path to one of `trusted`. The searches that its CRLs need share its budget. */
export function signerSearch(
  trusted: readonly ParsedCertificate[],
  others: readonly ParsedCertificate[],
  rules: Rules,
): PathSearch {
  const pool = [...new Map([...trusted, ...others].map((member) => [member.fingerprint, member])).values()];
  const budget = new Budget();

  /** A CA needs a CRL if any of its issuer's is given. A trusted new key may be the very one that signs those. */
  const caNeedsCrl: CrlDemand = (ca, isAnyGiven) =>
    isAnyGiven && !(ca.isSelfIssued && trusted.some((anchor) => isSame(anchor, ca)));

  /** RFC 5280 §6.3.3 (f): the key that signs a CRL needs a path of its own, to the anchor of `path`. */
  async function hasSigner(
    crl: Crl,
    path: Path,
    candidates: readonly ParsedCertificate[],
    validate: (own: Path) => Promise<void>,
  ): Promise<boolean> {
    const search = new PathSearch(path.slice(-1), pool, budget, validate);
    for (const candidate of candidates) {
      if (!mayHaveIssued(candidate, crl) || !maySignCrls(candidate, false)) continue;
      if ((await search.extend([candidate])) && (await isSignedBy(crl, candidate.publicKey))) return true;
    }
    return false;
  }

  /** @param candidates - all but the CRL signers whose paths are being validated, which vouch for nothing yet */
  function signersOutside(path: Path, candidates: readonly ParsedCertificate[]): CrlSigners {
    return {
      mayVouch: (crl) =>
        hasSigner(crl, path, candidates, (own) => {
          validatePath(own, rules);
          const remaining = candidates.filter((candidate) => candidate !== own[0]);
          return checkRevocation(own, rules, caNeedsCrl, signersOutside(own, remaining));
        }),
      // A missing CRL, a weak algorithm or the word of a key beside it must not hide what a key has revoked.
      mayRevoke: (crl) =>
        hasSigner(crl, path, pool, (own) => {
          const lenient = { ...rules, allowLegacy: true, now: Math.max(rules.now, crl.thisUpdate) };
          validatePath(own, lenient);
          return checkRevocation(own, lenient, () => false);
        }),
    };
  }

  return new PathSearch(trusted, pool, budget, (path) => {
    checkSigner(path, rules);
    validatePath(path, rules);
    const needsCrl: CrlDemand = (member, isAnyGiven) => member === path[0] || caNeedsCrl(member, isAnyGiven);
    return checkRevocation(path, rules, needsCrl, signersOutside(path, pool));
  });
}
