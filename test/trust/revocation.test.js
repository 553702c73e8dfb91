// RFC 5280 §5 and §6.3: who may sign a CRL, what it covers, and what a delta CRL changes.
import { verify } from '../../lib';
import { sequence, text } from '../../lib/keys/asn1';
import { Tag } from '../../lib/keys/formats/shape';
import { describeWith, openssl } from '../support/needs';
import { scratchFolder } from '../support/run';
import { CA, createPki, DAY, LEAF, signedBy, stamp } from './pki';
import { expectVerdict, LEGACY, pems, REVOKED, untrusted, VALID, verdictOf } from './verdicts';

const NOT_GIVEN = untrusted('may be revoked.*was not given');
const WRONG_KEY = untrusted('may be revoked.*not signed by a key that may');
const PARTIAL = untrusted('may be revoked.*delta or partial');
const SOME_REASONS = untrusted('may be revoked.*only some of the reasons');
const STALE = untrusted('may be revoked.*expired on');

const CRL_SIGNER = 'keyUsage=critical,cRLSign';
const COMPROMISE = 'keyCompromise,CACompromise,AACompromise';
const OTHER_REASONS = 'affiliationChanged,superseded,cessationOfOperation,certificateHold,privilegeWithdrawn';
const MAIN = 'fullname=URI:http://crl.example/main';
const SECOND = 'fullname=URI:http://crl.example/second';
const INDIRECT = 'indirectCRL=true';
/** The place of the validity among the fields of a TBSCertificate. */
const VALIDITY = 4;

/** The sections of an openssl configuration that a point may name. */
const sections = (more) => `\n[part]\nCN=Part\n${more}`;
const pointingAt = (points, extensions = LEAF, more = '') =>
  `${extensions}\ncrlDistributionPoints=${points.map((_, index) => `point${index}`)}\n` +
  points.map((point, index) => `[point${index}]\n${point}`).join('\n') +
  sections(more);
const scoped = (scope, more = '') => ({
  extensions: `issuingDistributionPoint=critical,@scope\n[scope]\n${scope}${sections(more)}`,
});
const partOf = (name) => `[full]\n1.CN=${name}\n2.CN=Part`;
const because = (reason, certificate) => ({ ...certificate, reason });

describeWith([openssl], 'revocation', () => {
  const scratch = scratchFolder();
  const { issue, crl, damage, edit, withEntryExtensions } = createPki(scratch);
  const root = issue('Root', undefined, CA);
  const rootCrl = crl(root);
  let count = 0;

  /** Each case has CAs of its own name, so that all of them can be put together at the end. */
  const newCa = (extensions = CA, issuer = root) => issue(`CA ${++count}`, issuer, extensions);
  const sameName = (ca, issuer, extensions) => issue(ca.subject, issuer, extensions);
  const startingTomorrow = (certificate) =>
    edit(certificate, root, (fields) =>
      fields.with(VALIDITY, sequence(...[1, 100].map((days) => text(Tag.UtcTime, stamp(days).slice(2))))),
    );

  /** A signer under a CA, with the CRLs that `make` gives. */
  const direct =
    (make, extensions = () => LEAF, options) =>
    (ca = newCa(), leaf = issue('Leaf', ca, extensions(ca), options)) => ({
      leaf,
      chain: [ca],
      crls: make(ca, leaf),
    });
  const from = (source, make) => () => ({ ...make(), source });

  /** The CA has a second certificate, from the root, for a key that signs its CRLs. */
  function separateKey({ extensions = CRL_SIGNER, issuer = root, revokes, options }) {
    const ca = newCa(CA.replace(',cRLSign', ''));
    const [leaf, signer] = [issue('Leaf', ca), issue(ca.subject, issuer, extensions, options)];
    return { leaf, signer, chain: [ca, signer], crls: [crl(signer, revokes ? [leaf] : [])] };
  }

  /** The CA has certified a second key of its own, whose status is on a small CRL from the first. */
  function rollover({ signs, revokes, extensions = CA }) {
    const first = newCa();
    const second = sameName(first, first, pointingAt([SECOND], extensions));
    const leaf = issue('Leaf', signs === 'first' ? first : second);
    const crls = [
      crl(second, revokes === 'leaf' ? [leaf] : []),
      crl(first, revokes === 'second' ? [second] : [], scoped(SECOND)),
    ];
    return { leaf, chain: [first, second], crls };
  }

  /** Another issuer lists the CA's certificates. `entries` pairs each with the issuer that its entry names. */
  function indirect({ point = '', scope = INDIRECT, entries = () => [], named, issuer = root }) {
    const [ca, signer] = [newCa(), newCa(CRL_SIGNER, issuer)];
    const more = `${partOf(signer.subject)}\n[signer]\nCN=${named ?? signer.subject}`;
    const leaf = issue('Leaf', ca, pointingAt([`${point}\nCRLissuer=dirName:signer`], LEAF, more));
    const listed = entries(leaf, ca, signer);
    const list = crl(
      signer,
      listed.map(([certificate]) => certificate),
      scoped(scope, more),
    );
    const extensions = listed.map(([, owner]) => owner && { certificateIssuer: owner });
    return { leaf, issuer: ca, chain: [ca, signer], crls: [withEntryExtensions(list, signer, extensions)] };
  }
  const EARLIER = { serialNumber: '01' };

  /** A complete CRL number 5 and a delta CRL, each with a reason for the signer or none. */
  const updated = (before, after, { base = 5, extensions = '', ...options } = {}) =>
    direct(
      (ca, leaf) => [
        crl(ca, before ? [because(before, leaf)] : [], { number: 5 }),
        crl(ca, after ? [because(after, leaf)] : [], {
          number: 7,
          extensions: `2.5.29.27=critical,ASN1:INTEGER:${base}\n${extensions}`,
          ...options,
        }),
      ],
      () => `${LEAF}\nfreshestCRL=URI:http://crl.example/delta`,
    );
  const [HOLD, REMOVE] = ['certificateHold', 'removeFromCRL'];
  const withSerial = (serialNumber, listed) =>
    direct((ca) => [crl(ca, [{ serialNumber: listed }])], undefined, { serialNumber });
  const LONG = '7F0102030405060708090A0B0C0D0E0F101112';

  /** The CA's own CRL is current and empty. A newer one, from the first of the keys that `make` gives, lists the signer. */
  function revokedLater(make) {
    const ca = newCa();
    const leaf = issue('Leaf', ca);
    const { keys, crls = [], ...rest } = make(ca);
    const lists = [crl(ca, [], { from: -1.5 }), crl(keys[0], [leaf], { number: 2 }), ...crls];
    // OpenSSL reads only the CRL of the issuer's own key, where there is one.
    return { leaf, chain: [ca, ...keys], crls: lists, source: 'RFC 5280 §3.3', ...rest };
  }

  /** A CA with two keys from the root, whose CRLs carry Microsoft's CA version. The signer is under the first key. */
  function crlPerKey(...given) {
    const first = newCa();
    const keys = [first, sameName(first, root, CA)];
    const version = (index) => ({ extensions: `1.3.6.1.4.1.311.21.1=ASN1:INTEGER:${index * 0x10001}` });
    return {
      leaf: issue('Leaf', first),
      chain: keys,
      crls: given.map((index) => crl(keys[index], [], version(index))),
    };
  }

  /** The caller trusts the root and both of a CA's keys. The signer is under the second, which the first certified. */
  function trustedRollover(change) {
    const first = newCa();
    const second = sameName(first, first, CA);
    const given = {
      leaf: issue('Leaf', second),
      chain: [],
      ca: [second, first, root],
      crls: [crl(second), crl(first)],
    };
    return { ...given, ...change(first, second) };
  }

  const CASES = [
    ['a changed signature on the CRL', WRONG_KEY, direct((ca) => [damage(crl(ca))])],
    ["the CA's key under another name", NOT_GIVEN, direct((ca) => [crl(issue('Alias', root, CA, { key: ca.key }))])],
    [
      "a stranger's CRL that lists the signer, beside the CA's",
      VALID,
      direct((ca, leaf) => [crl(ca), crl(sameName(ca, undefined, CA), [leaf])]),
    ],
    ['a next update after 2049', VALID, direct((ca) => [crl(ca, [], { to: 20000 })])],
    ['a next update in the 1990s', STALE, direct((ca) => [crl(ca, [], { from: -13000, to: -12000 })])],
    ['an expired CRL beside a current one', VALID, direct((ca) => [crl(ca, [], { from: -9, to: -5 }), crl(ca)])],
    ['a serial number of -1 where 255 is listed', VALID, withSerial('-1', 'FF')],
    ['a serial number of -1 that is listed', REVOKED, withSerial('-1', '-01')],
    ['a long serial number that differs in its last byte', VALID, withSerial(`0x${LONG}13`, `${LONG}14`)],
    ['a long serial number that is listed', REVOKED, withSerial(`0x${LONG}13`, `${LONG}13`)],
    [
      "an unknown critical extension on another's entry",
      PARTIAL,
      direct((ca) => [withEntryExtensions(crl(ca, [EARLIER]), ca, [{ unknown: '1.2.3.4' }])]),
    ],

    ['a separate CRL key', VALID, () => separateKey({})],
    ['a separate CRL key that revokes', REVOKED, () => separateKey({ revokes: true })],
    [
      'a separate CRL key that is revoked',
      WRONG_KEY,
      (made = separateKey({})) => ({ ...made, rootCrl: crl(root, [made.signer]) }),
    ],
    ['a separate CRL key that has expired', WRONG_KEY, () => ({ ...separateKey({ options: { days: 1 } }), days: 2 })],
    ['a separate CRL key certified with SHA-1', WRONG_KEY, () => separateKey({ options: { args: ['-sha1'] } })],
    ['a separate key without cRLSign', WRONG_KEY, () => separateKey({ extensions: LEAF })],
    [
      "a user with the CA's name and no key usage",
      WRONG_KEY,
      from('RFC 5280 §4.2.1.3', () => separateKey({ extensions: 'basicConstraints=CA:false' })),
    ],
    ['a separate CRL key that signed itself', WRONG_KEY, () => separateKey({ issuer: null })],
    [
      'a separate CRL key whose certificate is forged',
      WRONG_KEY,
      (made = separateKey({})) => ({ ...made, chain: [made.chain[0], damage(made.signer)] }),
    ],
    [
      'a separate CRL key under another trusted root',
      WRONG_KEY,
      (other = issue('Other root', undefined, CA), made = separateKey({ issuer: other })) => ({
        ...made,
        ca: [root, other],
        crls: [...made.crls, crl(other)],
      }),
    ],
    [
      'a separate CRL key under another CA of the same root',
      VALID,
      (other = newCa(), made = separateKey({ issuer: other })) => ({
        ...made,
        chain: [...made.chain, other],
        crls: [...made.crls, crl(other)],
      }),
    ],
    [
      'a separate CRL key among the trusted certificates',
      VALID,
      (made = separateKey({})) => ({ ...made, chain: [], ca: [root, ...made.chain], source: 'RFC 5280 §6.3.3 (f)' }),
    ],

    [
      "a self-issued key's signer, on the CRL of the key above",
      VALID,
      (ca = newCa(), next = sameName(ca, ca, CA)) => ({
        leaf: issue('Leaf', next),
        chain: [next, ca],
        crls: [crl(ca)],
      }),
    ],
    [
      "a self-issued key's signer, revoked by the key above",
      REVOKED,
      (ca = newCa(), next = sameName(ca, ca, CA), leaf = issue('Leaf', next)) => ({
        leaf,
        chain: [next, ca],
        crls: [crl(ca, [leaf])],
      }),
    ],
    ["the new key's signer after a rollover", VALID, () => rollover({ signs: 'second' })],
    ["the old key's signer after a rollover", VALID, () => rollover({ signs: 'first' })],
    ["the old key's signer, revoked by the new key", REVOKED, () => rollover({ signs: 'first', revokes: 'leaf' })],
    ['a CRL from a new key that is revoked', WRONG_KEY, () => rollover({ signs: 'first', revokes: 'second' })],
    ['a self-issued CRL key', VALID, () => rollover({ signs: 'first', extensions: CRL_SIGNER })],
    ['a signer under a CRL key', untrusted('no CA'), () => rollover({ signs: 'second', extensions: CRL_SIGNER })],
    ...['first', 'second'].map((signs) => [
      `a new key that alone vouches for itself, and a signer under the ${signs} key`,
      WRONG_KEY,
      (made = rollover({ signs })) => ({ ...made, crls: made.crls.slice(0, 1) }),
    ]),
    [
      'two new keys that vouch only for each other',
      WRONG_KEY,
      (ca = newCa(), keys = [sameName(ca, ca, CA), sameName(ca, ca, CA)]) => ({
        leaf: issue('Leaf', ca),
        chain: [ca, ...keys],
        crls: keys.map((key) => crl(key)),
      }),
    ],

    [
      'a revocation by a CRL key whose own CRL has expired',
      REVOKED,
      (other = newCa()) =>
        revokedLater((ca) => ({
          keys: [sameName(ca, other, CRL_SIGNER), other],
          crls: [crl(other, [], { from: -9, to: -5 })],
        })),
    ],
    [
      'a revocation by a CRL key that was certified with SHA-1',
      REVOKED,
      () => revokedLater((ca) => ({ keys: [issue(ca.subject, root, CRL_SIGNER, { args: ['-sha1'] })] })),
    ],
    [
      'a revocation by a CRL key that another CRL key revokes',
      REVOKED,
      () =>
        revokedLater((ca, keys = [sameName(ca, ca, CRL_SIGNER), sameName(ca, ca, CRL_SIGNER)]) => ({
          keys,
          crls: [crl(keys[0], [keys[1]], { from: -1.2 }), crl(keys[1], [keys[0]], { from: -1.2 })],
        })),
    ],
    [
      'a revocation by a CRL key that its issuer has revoked',
      VALID,
      () =>
        revokedLater((ca, key = sameName(ca, root, CRL_SIGNER)) => ({
          keys: [key],
          rootCrl: crl(root, [key]),
          source: undefined,
        })),
    ],
    [
      'a revocation by a CRL key whose hold another key has lifted',
      REVOKED,
      (top = newCa(), lifter = sameName(top, root, CRL_SIGNER), made = separateKey({ issuer: top, revokes: true })) => {
        const extensions = 'authorityKeyIdentifier=none';
        const held = crl(top, [because(HOLD, made.signer)], { extensions });
        const crls = [...made.crls, held, crl(lifter, [], { extensions, number: 2 })];
        return { ...made, chain: [...made.chain, top, lifter], crls };
      },
    ],
    [
      'an earlier revocation, on a later CRL from a key that was not yet valid',
      REVOKED,
      (ca = newCa(), leaf = issue('Leaf', ca), key = sameName(ca, root, CRL_SIGNER)) => ({
        leaf,
        chain: [ca, startingTomorrow(key)],
        crls: [crl(ca), crl(key, [leaf], { from: 2 })],
        source: 'RFC 5280 §5.1.2.6',
      }),
    ],

    ['one CRL for each key of a CA', VALID, () => crlPerKey(1, 0)],
    ["only the CRL for the CA's other key", PARTIAL, from("Microsoft's CA version", () => crlPerKey(1))],

    ['a trusted new key', VALID, () => trustedRollover(() => ({}))],
    [
      'a trusted new key, with no CRL from the old one',
      VALID,
      from('the trusted certificate needs no CRL', () => trustedRollover((_, second) => ({ crls: [crl(second)] }))),
    ],
    [
      'a trusted new key that the old one revokes',
      REVOKED,
      () => trustedRollover((first, second) => ({ crls: [crl(second), crl(first, [second])] })),
    ],
    [
      'the same, where only the new key is trusted',
      REVOKED,
      () =>
        trustedRollover((first, second) => ({
          ca: [second],
          source: 'RFC 5280 §3.3',
          crls: [crl(second), crl(first, [second])],
        })),
    ],
    [
      'a trusted new key under an old one that the root revokes',
      REVOKED,
      () => trustedRollover((first) => ({ rootCrl: crl(root, [first]) })),
    ],

    ...[
      ['a full directory name on both sides', VALID, 'fullname=dirName:full', 'fullname=dirName:full'],
      ['a relative name in the certificate', VALID, 'relativename=part', 'fullname=dirName:full'],
      ['a relative name in the CRL', VALID, 'fullname=dirName:full', 'relativename=part'],
      ['a relative name on both sides', VALID, 'relativename=part', 'relativename=part'],
      ['a relative name in the CRL, and another in the certificate', PARTIAL, MAIN, 'relativename=part'],
      ['one name of several in common', VALID, `${MAIN},URI:ldap://a`, `${SECOND},URI:ldap://a`],
      ['a CRL only for attribute certificates', PARTIAL, MAIN, 'onlyAA=true'],
      ['a point that is only for some reasons', SOME_REASONS, `${MAIN}\nreasons=${COMPROMISE}`, MAIN],
    ].map(([title, verdict, point, scope]) => [
      title,
      verdict,
      direct(
        (ca) => [crl(ca, [], scoped(scope, partOf(ca.subject)))],
        (ca) => pointingAt([point], LEAF, partOf(ca.subject)),
      ),
    ]),
    [
      "a distribution point that names the certificate's own issuer as its CRL issuer",
      VALID,
      direct(
        (ca) => [crl(ca, [], scoped(MAIN))],
        (ca) => pointingAt([`${MAIN}\nCRLissuer=dirName:own_name`], LEAF, `[own_name]\nCN=${ca.subject}`),
      ),
    ],
    [
      'a CRL signed with SHA-1 before a strong one',
      VALID,
      direct((ca) => [crl(ca, [], { ...scoped(`onlysomereasons=${COMPROMISE}`), args: ['-md', 'sha1'] }), crl(ca)]),
    ],
    ["a distribution point's CRL for a signer that names none", PARTIAL, direct((ca) => [crl(ca, [], scoped(MAIN))])],
    [
      "a distribution point with the issuer's name, for a signer that names none",
      VALID,
      from(
        'RFC 5280 §6.3.3, last paragraph',
        direct((ca) => [crl(ca, [], scoped('fullname=dirName:ca_name', `[ca_name]\nCN=${ca.subject}`))]),
      ),
    ],
    ...[
      ['only for CAs', VALID, 'onlyCA=true'],
      ['only for users', PARTIAL, 'onlyuser=true'],
    ].map(([title, verdict, scope]) => [
      `a signer that is a CA, and a CRL ${title}`,
      verdict,
      direct(
        (ca) => [crl(ca, [], scoped(scope))],
        () => `${CA},digitalSignature`,
      ),
    ]),
    ...[
      ['two CRLs that share all reasons between them', VALID, OTHER_REASONS],
      ['two CRLs that leave a reason out', SOME_REASONS, OTHER_REASONS.replace('superseded,', '')],
      ['a hold on the second of two CRLs by reason', /^ERR_CERTIFICATE_REVOKED.*on hold/, OTHER_REASONS, HOLD],
    ].map(([title, verdict, reasons, reason]) => [
      title,
      verdict,
      direct((ca, leaf) => [
        crl(ca, [], scoped(`onlysomereasons=${COMPROMISE}`)),
        crl(ca, reason ? [because(reason, leaf)] : [], scoped(`onlysomereasons=${reasons}`)),
      ]),
    ]),
    [
      'two distribution points that share all reasons between them',
      VALID,
      direct(
        (ca) => [crl(ca, [], scoped(MAIN)), crl(ca, [], scoped(SECOND))],
        () => pointingAt([`${MAIN}\nreasons=${COMPROMISE}`, `${SECOND}\nreasons=${OTHER_REASONS}`]),
      ),
    ],

    ["the issuer's own indirect CRL", VALID, direct((ca) => [crl(ca, [], scoped(INDIRECT))])],
    ['the same, listing the signer', REVOKED, direct((ca, leaf) => [crl(ca, [leaf], scoped(INDIRECT))])],
    ['an indirect CRL from the named CRL issuer', VALID, () => indirect({})],
    ["the signer's serial number among the CRL issuer's own", VALID, () => indirect({ entries: (leaf) => [[leaf]] })],
    ["an entry that names the signer's issuer", REVOKED, () => indirect({ entries: (leaf, ca) => [[leaf, ca]] })],
    [
      "an entry after one that names the signer's issuer",
      REVOKED,
      () => indirect({ entries: (leaf, ca) => [[EARLIER, ca], [leaf]] }),
    ],
    [
      'an entry that names another issuer again',
      VALID,
      () =>
        indirect({
          entries: (leaf, ca, signer) => [
            [EARLIER, ca],
            [leaf, signer],
          ],
        }),
    ],
    ['an indirect CRL from an issuer that is not named', NOT_GIVEN, () => indirect({ named: 'Nobody' })],
    ["the named issuer's CRL, which is not indirect", NOT_GIVEN, () => indirect({ scope: 'onlyuser=true' })],
    ['a CRL issuer with no path', WRONG_KEY, () => indirect({ issuer: null })],
    ['a named point at the CRL issuer', VALID, () => indirect({ point: MAIN, scope: `${MAIN}\n${INDIRECT}` })],
    ['another point at the CRL issuer', PARTIAL, () => indirect({ point: MAIN, scope: `${SECOND}\n${INDIRECT}` })],
    [
      'a name relative to the CRL issuer',
      VALID,
      () => indirect({ point: 'relativename=part', scope: `fullname=dirName:full\n${INDIRECT}` }),
    ],
    [
      "the point's CRL from the certificate's issuer, where another issuer is named",
      PARTIAL,
      (made = indirect({ point: MAIN })) => ({ ...made, crls: [crl(made.issuer, [], scoped(`${MAIN}\n${INDIRECT}`))] }),
    ],
    [
      'a CRL issuer that its CA has put on its own CRL',
      VALID,
      from('RFC 5280 §6.3.3 (b)(1)', () => {
        const [ca, name] = [newCa(), `CA ${++count}`];
        const delegated = (extensions) => pointingAt(['CRLissuer=dirName:signer'], extensions, `[signer]\nCN=${name}`);
        const signer = issue(name, ca, delegated(CRL_SIGNER));
        return {
          leaf: issue('Leaf', ca, delegated(LEAF)),
          chain: [ca, signer],
          crls: [crl(signer, [], scoped(INDIRECT))],
        };
      }),
    ],

    ['an empty delta CRL', VALID, updated()],
    ['a revocation on the complete CRL alone', REVOKED, updated('keyCompromise')],
    ['a revocation on the delta CRL alone', REVOKED, updated(undefined, 'keyCompromise')],
    ['a hold that the delta CRL leaves', REVOKED, updated(HOLD)],
    ['a hold that the delta CRL lifts', VALID, updated(HOLD, REMOVE)],
    ['a hold lifted by a delta CRL with an older base', VALID, updated(HOLD, REMOVE, { base: 3 })],
    ['a hold that becomes a revocation', REVOKED, updated(HOLD, 'keyCompromise')],
    ['a removal of what was not listed', VALID, updated(undefined, REMOVE)],
    ['a removal after a key compromise', REVOKED, from('RFC 5280 §5.3.1', updated('keyCompromise', REMOVE))],
    ['a removal on a delta CRL with a newer base', REVOKED, updated(HOLD, REMOVE, { base: 6 })],
    ['a removal that is older than the hold', REVOKED, updated(HOLD, REMOVE, { base: 3, number: 4 })],
    ['a removal on a delta CRL of another scope', REVOKED, updated(HOLD, REMOVE, scoped('onlyuser=true'))],
    [
      'a removal on an expired delta CRL',
      REVOKED,
      from('RFC 5280 §5.2.4', updated(HOLD, REMOVE, { from: -1.5, to: -1 })),
    ],
    ['a removal from the future', REVOKED, from('RFC 5280 §5.2.4', updated(HOLD, REMOVE, { from: 1 }))],
    [
      'a removal on a delta CRL with an unknown critical extension',
      REVOKED,
      updated(HOLD, REMOVE, { extensions: '1.2.3.4=critical,DER:0500' }),
    ],
    [
      'a removal on a forged delta CRL',
      REVOKED,
      (made = updated(HOLD, REMOVE)()) => ({ ...made, crls: [made.crls[0], damage(made.crls[1])] }),
    ],
    ['a removal signed with SHA-1', LEGACY, from('allowLegacy', updated(HOLD, REMOVE, { args: ['-md', 'sha1'] }))],
    [
      'a current delta CRL whose base is missing, beside an expired complete CRL',
      STALE,
      direct((ca) => [
        crl(ca, [], { from: -9, to: -5 }),
        crl(ca, [], { number: 3, extensions: '2.5.29.27=critical,ASN1:INTEGER:2' }),
      ]),
    ],
    [
      'a hold that a later complete CRL drops',
      VALID,
      direct((ca, leaf) => [crl(ca, [because(HOLD, leaf)], { from: -1.5 }), crl(ca, [], { number: 2 })]),
    ],
    [
      'a hold that an earlier complete CRL lacks',
      REVOKED,
      direct((ca, leaf) => [crl(ca, [], { from: -1.5 }), crl(ca, [because(HOLD, leaf)], { number: 2 })]),
    ],
  ];

  const made = new Map();
  function caseOf(make) {
    if (!made.has(make)) {
      const given = { ca: [root], rootCrl, purpose: 'any', ...make() };
      made.set(make, { ...given, crls: [...given.crls, given.rootCrl] });
    }
    return made.get(make);
  }

  test.each(CASES)('%s', (_, expected, make) => expectVerdict(scratch, expected, caseOf(make)));

  test('each verdict stays the same among the certificates and CRLs of all the other cases', async () => {
    const all = CASES.map(([, , make]) => caseOf(make));
    const [intermediates, crls] = ['chain', 'crls'].map((part) => all.flatMap((given) => pems(given[part])).join(''));
    for (const [index, { leaf, ca, days = 0 }] of all.entries()) {
      const [title, expected] = CASES[index];
      const options = { trust: { ca: pems(ca), intermediates, crls }, now: new Date(Date.now() + days * DAY) };
      const verdict = await verdictOf(verify(await signedBy(leaf), options));
      expect({ title, verdict }).toEqual({ title, verdict: expect.stringMatching(expected) });
    }
  }, 60_000);

  test("KeyInfo cannot hide a CRL's revocation by using up the search for its signer", async () => {
    const ca = newCa();
    const [leaf, signer] = [issue('Leaf', ca), sameName(ca, root, CRL_SIGNER)];
    const unidentified = `${CA}\nsubjectKeyIdentifier=none`;
    const maze = Array.from({ length: 10 }, () => sameName(ca, undefined, unidentified));
    const trust = { ca: root.pem, intermediates: ca.pem, crls: pems([crl(ca), crl(signer, [leaf])]) };
    expect(await verdictOf(verify(await signedBy(leaf, [signer]), { trust }))).toMatch(REVOKED);
    expect(await verdictOf(verify(await signedBy(leaf, [...maze, signer]), { trust }))).toMatch(
      untrusted('too many paths'),
    );
  });

  test('gives up on many CRL keys that vouch only for each other', async () => {
    const ca = newCa();
    const keys = Array.from({ length: 12 }, () => sameName(ca, ca, CRL_SIGNER));
    const trust = { ca: root.pem, crls: pems(keys.map((key) => crl(key))) };
    expect(await verdictOf(verify(await signedBy(issue('Leaf', ca), [ca, ...keys]), { trust }))).toMatch(
      untrusted('too many paths'),
    );
  });
});
