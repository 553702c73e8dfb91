// Joins the search for paths with their validation: for a signer, and for the keys that sign CRLs on its way.

import { isSignedBy } from './issuer-signature';
import { isSame, mayHaveIssued, type ParsedCertificate, type Path } from './parsed-certificate';
import { checkRevocation, type CrlTest } from './revocation';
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

  /**
   * RFC 5280 §6.3.3 (f): the key that signs a CRL needs a valid path of its own, to the same anchor.
   *
   * @param pending - the CRL signers whose paths are being validated, and which therefore vouch for nothing yet
   */
  function signedOutside(path: Path, pending: readonly ParsedCertificate[]): CrlTest {
    return async (crl) => {
      for (const candidate of pool) {
        if (!mayHaveIssued(candidate, crl) || !maySignCrls(candidate, false)) continue;
        if (pending.some((other) => isSame(other, candidate))) continue;
        const search = new PathSearch(path.slice(-1), pool, budget, (own) => {
          validatePath(own, rules);
          return checkRevocation(own, rules, signedOutside(own, [...pending, candidate]));
        });
        if ((await search.extend([candidate])) && (await isSignedBy(crl, candidate.publicKey))) return true;
      }
      return false;
    };
  }

  return new PathSearch(trusted, pool, budget, (path) => {
    checkSigner(path, rules);
    validatePath(path, rules);
    return checkRevocation(path, rules, signedOutside(path, []), path[0]);
  });
}
