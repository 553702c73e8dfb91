// RFC 3161 §2.3: whether the authority that signed a token is one that the caller trusts.

import { isVerdict, type Wording, wordingOf, words } from '../../errors';
import { inOption } from '../../keys/import';
import type { Certificate } from '../../keys/key';
import { Extension } from '../../keys/x509/oids';
import { Policy } from '../algorithm-policy';
import { Authorities, optionsOf } from '../authorities';
import { named, parseCertificate } from '../parsed-certificate';
import { timeText, validityFault } from '../validity';
import { certificateOf, type Token } from './token';

/** The caller's `timestampTrust`, loaded. */
export class TimestampTrust {
  private constructor(
    private readonly authorities: Authorities,
    private readonly policy: Policy,
  ) {}

  /** @param terms - `now` is in milliseconds since 1970 */
  static async load(trust: unknown, terms: { now: number; allowLegacy: boolean }): Promise<TimestampTrust> {
    try {
      const authorities = await Authorities.load({ ...optionsOf(trust), extendedKeyUsage: 'timeStamping' }, terms);
      return new TimestampTrust(authorities, new Policy({ allowLegacy: terms.allowLegacy }));
    } catch (error) {
      throw inOption(error, 'timestampTrust');
    }
  }

  /** All that the caller gave, in DER. */
  get certificates(): Uint8Array[] {
    return this.authorities.certificates.map(({ der }) => der);
  }

  /**
   * Why a token is not to be trusted, or undefined if it is. The path is judged at the present and not at the token's
   * own time, which whoever has the key of an expired authority could choose.
   *
   * @param authority - the certificate under which its signature verifies
   * @param others - untrusted certificates in DER, which may complete the path
   */
  async distrust(token: Token, authority: Certificate, others: readonly Uint8Array[]): Promise<Wording | undefined> {
    const { name, time } = token;
    const whose = `${name()} is from ${named({ certificate: authority })}`;
    const parsed = parseCertificate(authority);
    if (parsed?.purposes?.length !== 1 || !parsed.extensions.isCritical(Extension.ExtendedKeyUsage))
      return `${whose}, which lacks a critical extended key usage of timeStamping alone.`;
    if (validityFault(authority, time.getTime())) return `${whose}, which was not valid at ${timeText(time)}.`;
    try {
      this.policy.checkDigest(token.imprint.digest, name);
      this.policy.checkDigest(token.messageDigest.digest, name);
      this.policy.checkAlgorithm(token.algorithm, name);
      this.policy.checkKey(authority.publicKey, name);
      const offered = await Promise.all([...token.certificates, ...others].map(certificateOf));
      await this.authorities.chainOf(
        [authority],
        offered.filter((certificate) => certificate !== undefined),
      );
      return undefined;
    } catch (error) {
      if (!isVerdict(error)) throw error;
      return words`${whose}. ${wordingOf(error)}`;
    }
  }
}
