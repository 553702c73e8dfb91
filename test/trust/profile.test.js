// RFC 5280 §4 and §6.1: the less usual fields, names and extensions, and self-issued certificates among them.
import { Asn1, oid, sequence, set, text } from '../../lib/keys/asn1';
import { Tag } from '../../lib/keys/formats/shape';
import { KeyOid } from '../../lib/keys/formats/spki';
import { parseName, writeName } from '../../lib/keys/x509/names';
import { keyPair } from '../support/keys';
import { describeWith, openssl } from '../support/needs';
import { scratchFolder } from '../support/run';
import { CA, createPki, LEAF } from './pki';
import { expectVerdict, EXPIRED, pems, untrusted, VALID } from './verdicts';

const OUTSIDE = untrusted('name constraints');
const NO_POLICY = untrusted('requires a certificate policy');
const NO_ISSUER = untrusted('names the issuer');

/** The places of the fields in a TBSCertificate. */
const [ISSUER, VALIDITY, SUBJECT, SPKI, EXTENSIONS] = [3, 4, 5, 6, 7];
const [P1, P2, P3, ANY] = ['1.2.3.1', '1.2.3.2', '1.2.3.3', '2.5.29.32.0'];

describeWith([openssl], 'the certificate profile', () => {
  const scratch = scratchFolder();
  const { issue, edit } = createPki(scratch);
  const root = issue('Root', undefined, CA);

  /** Extensions for each CA from the top down, then for the signer. `selfIssued` marks one with its issuer's name. */
  function path(...sections) {
    const issued = [root];
    for (const [index, section] of sections.entries()) {
      const { extensions = section, subject = section.isSelfIssued ? issued[0].subject : `Level ${index}` } = section;
      const base = index === sections.length - 1 ? LEAF : CA;
      issued.unshift(issue(subject, issued[0], /^basic/.test(extensions) ? extensions : `${base}\n${extensions}`));
    }
    return { leaf: issued[0], chain: issued.slice(1, -1) };
  }
  const selfIssued = (extensions = '') => ({ extensions, isSelfIssued: true });
  const from = (source, given) => ({ ...given, source });

  const edited = (place, block, ca = root) => ({
    leaf: edit(issue('Leaf', ca), ca, (fields) => fields.with(place, block)),
    chain: [ca],
  });
  const time = (digits) => text(digits.length === 13 ? Tag.UtcTime : Tag.GeneralizedTime, digits);
  const lasting = (notBefore, notAfter) => edited(VALIDITY, sequence(time(notBefore), time(notAfter)));
  const issuerWritten = (subject, ...parts) =>
    edited(
      ISSUER,
      sequence(...parts.map(([id, type, value]) => set(sequence(oid(id), text(type, value))))),
      issue(subject, root, CA),
    );
  function inheritedParameters() {
    const key = keyPair('dsa').privateKey;
    const top = issue('DSA', root, CA, { key });
    const whole = issue('Heir', top, CA, { key });
    const heir = edit(whole, top, (fields) =>
      fields.with(SPKI, sequence(sequence(oid(KeyOid.dsa)), fields[SPKI].valueBlock.value[1])),
    );
    return { leaf: issue('Leaf', whole), chain: [heir, top], nodeOnly: true };
  }
  const [CN, O] = ['2.5.4.3', '2.5.4.10'];

  const limit = (n) => `basicConstraints=critical,CA:true,pathlen:${n}`;
  const policies = (...ids) => `certificatePolicies=${ids}`;
  const demanding = (ids, more = '', skip = 0) =>
    `${policies(ids)}\npolicyConstraints=critical,requireExplicitPolicy:${skip}${more}`;
  const mapping = (...pairs) => `\npolicyMappings=critical,${pairs.map((pair) => pair.join(':'))}`;

  const NAMES = '\n[acme]\nC=SE\nO=Acme\n[sales]\nC=SE\nO=Acme\nOU=Sales\n[other]\nC=SE\nO=Other';
  const constraints = (list) => `nameConstraints=critical,${list}${NAMES}`;
  const constrained = (list, names) => path(constraints(list), `subjectAltName=${names}`);
  const called = (subject, extensions = '') => ({ subject, extensions });
  const mailbox = (address) => `@names\n[names]\notherName=1.3.6.1.5.5.7.8.9;FORMAT:UTF8,UTF8:${address}`;
  const expecting = (subject, given) => ({ ...given, trust: { subject } });

  const usage = (purposes) => `extendedKeyUsage=${purposes}`;
  const requiring = (extendedKeyUsage, purpose, given) => ({ ...given, purpose, trust: { extendedKeyUsage } });

  const CASES = [
    ['a UTCTime from 1950 to 2049', VALID, () => lasting('500101120100Z', '491231235959Z')],
    ['a UTCTime that ends in 1999', EXPIRED, () => lasting('970101120100Z', '990101120100Z')],
    ['a GeneralizedTime from 2002 to 2050', VALID, () => lasting('20020101120100Z', '20500101120100Z')],
    ['a GeneralizedTime that ends in 2002', EXPIRED, () => lasting('970101120100Z', '20020101120100Z')],

    ["an issuer's name in another string type", VALID, () => issuerWritten('A b', [CN, Tag.PrintableString, ' a  B '])],
    [
      "an issuer's name in another order",
      NO_ISSUER,
      () => issuerWritten('/O=A/CN=B', [CN, Tag.Utf8String, 'B'], [O, Tag.Utf8String, 'A']),
    ],
    [
      'the attribute types that §4.1.2.4 lists',
      VALID,
      () =>
        path(
          called(
            '/DC=a/ST=b/serialNumber=1/dnQualifier=c/L=d/title=e/SN=f/GN=g/initials=h/pseudonym=i/generationQualifier=j',
          ),
          '',
        ),
    ],
    [
      'unique identifiers',
      VALID,
      () => ({
        leaf: edit(issue('Leaf', root), root, (fields) =>
          fields.toSpliced(EXTENSIONS, 0, ...[1, 2].map((n) => Asn1.read(Uint8Array.of(0x80 + n, 2, 5, 0x20)).block)),
        ),
      }),
    ],
    ["a DSA key that inherits its issuer's parameters", NO_ISSUER, inheritedParameters],
    ...[
      ['in a list', (list) => list],
      ['in a bundle', (list) => list.join('')],
    ].map(([title, pack]) => [
      `the same key beside the signer's CA ${title} of intermediates`,
      VALID,
      ({ leaf, chain } = path('', '')) =>
        from('RFC 3279 §2.3.2', {
          leaf,
          nodeOnly: true,
          trust: { intermediates: pack(pems([...inheritedParameters().chain, ...chain])) },
        }),
    ]),
    [
      'a key usage whose keyCertSign is among the unused bits',
      untrusted('key usage'),
      () => path('basicConstraints=CA:true\n2.5.29.15=critical,DER:03020784', ''),
    ],

    ['basic constraints that are not critical', VALID, () => path('basicConstraints=CA:true', '')],
    ['a CA as the signer under path length 0', VALID, () => path(limit(0), `${CA},digitalSignature`)],
    ['path lengths 6, 4 and 1 above one CA', VALID, () => path(limit(6), limit(4), limit(1), '', '')],
    ['path lengths 6 and 1 above two CAs', untrusted('path length'), () => path(limit(6), limit(1), '', '', '')],
    ['self-issued CAs around the one that is allowed', VALID, () => path(limit(1), selfIssued(), '', selfIssued(), '')],
    [
      'a CA below a self-issued one at path length 0',
      untrusted('path length'),
      () => path(limit(0), selfIssued(), '', ''),
    ],

    ['different policies where none is required', VALID, () => path(policies(P1), policies(P2))],
    ['one policy of several in common', VALID, () => path(demanding([P1, P2]), policies(P2, P3), policies(P2))],
    [
      'policies that overlap only in pairs',
      NO_POLICY,
      () => path(demanding([P1, P2]), policies(P2, P3), policies(P1, P3)),
    ],
    ['anyPolicy between two others', NO_POLICY, () => path(demanding(P1), policies(ANY), policies(P2))],
    [
      'a policy with qualifiers',
      VALID,
      () =>
        path(
          demanding(P1),
          `${policies('@p')}\n[p]\npolicyIdentifier=${P1}\nCPS=http://a.example\nuserNotice=@n\n[n]\nexplicitText=x`,
        ),
    ],
    ['a later, looser requireExplicitPolicy', NO_POLICY, () => path(demanding(P1, '', 2), demanding(P1, '', 5), '')],
    ['a self-issued CA, which requireExplicitPolicy skips', VALID, () => path(demanding(P1, '', 2), selfIssued(), '')],
    [
      'a self-issued signer, which it counts',
      NO_POLICY,
      () => from('RFC 5280 §6.1.5 (a)', path(demanding(P1, '', 2), '', selfIssued())),
    ],
    ['requireExplicitPolicy 0 on the signer', NO_POLICY, () => path('', demanding(P1))],
    [
      "the anchor's own requireExplicitPolicy",
      NO_POLICY,
      ({ leaf, chain } = path(demanding(P1), '')) => from('RFC 5937 §3.2', { leaf, ca: chain }),
    ],
    ['the policy from before a mapping', NO_POLICY, () => path(demanding(P1, mapping([P1, P2])), policies(P1))],
    [
      'two mappings in a row',
      VALID,
      () => path(demanding(P1, mapping([P1, P2])), policies(P2) + mapping([P2, P3]), policies(P3)),
    ],
    ['one policy mapped to two', VALID, () => path(demanding(P1, mapping([P1, P2], [P1, P3])), policies(P3))],
    ['a mapping under anyPolicy', VALID, () => path(demanding(ANY, mapping([P1, P2])), policies(P2))],
    ['a mapping from anyPolicy', untrusted('anyPolicy'), () => path(demanding(ANY, mapping([ANY, P1])), policies(P1))],
    ['a mapping to anyPolicy', untrusted('anyPolicy'), () => path(policies(P1) + mapping([P1, ANY]), policies(P1))],
    ...[
      ['a self-issued CA, which inhibitPolicyMapping skips', VALID, selfIssued(policies(P1))],
      ['a mapping one CA too late', NO_POLICY, policies(P1)],
    ].map(([title, verdict, between]) => [
      title,
      verdict,
      () => path(demanding(P1, ',inhibitPolicyMapping:1'), between, policies(P1) + mapping([P1, P2]), policies(P2)),
    ]),
    ...[
      ['anyPolicy on the last CA that may have it', VALID, policies(ANY), policies(P1)],
      ['anyPolicy one certificate too late', NO_POLICY, policies(ANY), policies(ANY)],
      ['an inhibited anyPolicy beside the right policy', VALID, policies(P1), policies(ANY, P1)],
      ['a later, looser inhibitAnyPolicy', NO_POLICY, `${policies(P1)}\ninhibitAnyPolicy=5`, policies(ANY)],
      ['a self-issued CA, which inhibitAnyPolicy skips', VALID, selfIssued(policies(P1)), policies(ANY), policies(P1)],
      ['an inhibited anyPolicy on a self-issued CA', VALID, policies(ANY), selfIssued(policies(ANY)), policies(P1)],
      ['an inhibited anyPolicy on a self-issued signer', NO_POLICY, policies(ANY), selfIssued(policies(ANY))],
    ].map(([title, verdict, ...below]) => [
      title,
      verdict,
      () => path(demanding(P1, '\ninhibitAnyPolicy=1'), ...below),
    ]),

    [
      'an excluded subtree within a permitted one',
      OUTSIDE,
      () => path(constraints('permitted;dirName:acme,excluded;dirName:sales'), called('/C=SE/O=Acme/OU=Sales/CN=Leaf')),
    ],
    [
      'the second of two permitted subtrees',
      VALID,
      () => path(constraints('permitted;dirName:acme,permitted;dirName:other'), called('/C=SE/O=Other/CN=Leaf')),
    ],
    [
      'a subtree that only the lower CA permits',
      OUTSIDE,
      () =>
        path(
          constraints('permitted;dirName:acme'),
          called('/C=SE/O=Acme/CN=CA', constraints('permitted;dirName:other')),
          called('/C=SE/O=Other/CN=Leaf'),
        ),
    ],
    [
      'an empty subject under a directory constraint',
      VALID,
      () => path(constraints('permitted;dirName:acme'), called('/', 'subjectAltName=critical,email:a@example.com')),
    ],
    [
      'a self-issued CA outside the subtree',
      VALID,
      () => path(constraints('permitted;dirName:acme'), selfIssued(), called('/C=SE/O=Acme/CN=Leaf')),
    ],
    ['a self-issued signer outside it', OUTSIDE, () => path(constraints('permitted;dirName:acme'), selfIssued())],
    ...['Ａcme', 'Ac\u00adme', 'Acme\u00a0'].map((name) => [
      `an excluded name spelt ${encodeURI(name)}`,
      OUTSIDE,
      () =>
        from(
          'RFC 5280 §7.1',
          edited(
            SUBJECT,
            writeName(parseName(`/C=SE/O="${name}"`)),
            issue('Barred', root, `${CA}\n${constraints('excluded;dirName:acme')}`),
          ),
        ),
    ]),
    [
      'a wildcard within a permitted domain',
      VALID,
      () => constrained('permitted;DNS:example.com', 'DNS:*.example.com'),
    ],
    [
      'a wildcard beside an excluded domain',
      VALID,
      () => constrained('excluded;DNS:a.example.org', 'DNS:*.example.com'),
    ],
    ...[
      ['a wildcard that stands for an excluded host', 'excluded;DNS:a.example.com', 'DNS:*.example.com'],
      ['a host with an empty label', 'excluded;DNS:example.com', 'DNS:example.com..'],
      ['an excluded mailbox in quotes', 'excluded;email:a@example.com', 'email:\\"a\\"@example.com'],
      ['a mail address with two hosts', 'permitted;email:example.com', 'email:a@example.org@example.com'],
      ['a URI with an IP address', 'excluded;URI:.example.com', 'URI:https://192.0.2.7/'],
      ['a URI constraint that is no host', 'excluded;URI:https://example.com', 'URI:https://example.com/'],
    ].map(([title, list, names]) => [title, OUTSIDE, () => from('RFC 5280 §4.2.1.10', constrained(list, names))]),
    [
      'a URI below a permitted host',
      OUTSIDE,
      () => constrained('permitted;URI:example.com', 'URI:ftp://a.example.com/'),
    ],
    [
      'a URI below an excluded host',
      VALID,
      () => constrained('excluded;URI:example.com', 'URI:ftp://a.example.com:21/'),
    ],
    ['a permitted UTF-8 mailbox', VALID, () => constrained('permitted;email:example.com', mailbox('å@example.com'))],
    ['a UTF-8 mailbox outside', OUTSIDE, () => constrained('permitted;email:example.com', mailbox('å@example.org'))],
    ['an excluded UTF-8 mailbox', OUTSIDE, () => constrained('excluded;email:example.com', mailbox('å@example.com'))],
    [
      'another kind of otherName under a mail constraint',
      VALID,
      () => constrained('permitted;email:example.com', 'otherName:1.3.6.1.4.1.311.20.2.3;UTF8:a@example.org'),
    ],

    ...['CN=Orders,O=Acme,C=SE', 'C=SE,O=Acme,CN=Orders'].flatMap((subject) => [
      [
        `an excluded name backwards, for the subject ${subject}`,
        untrusted('reverse order'),
        () =>
          from(
            'RFC 5280 §7.1',
            expecting(subject, path(constraints('excluded;dirName:acme'), called('/CN=Orders/O=Acme/C=SE'))),
          ),
      ],
      [
        `a permitted name, for the subject ${subject}`,
        VALID,
        () =>
          expecting(
            subject,
            path(constraints('permitted;dirName:acme,excluded;dirName:sales'), called('/C=SE/O=Acme/CN=Orders')),
          ),
      ],
      [
        `a name backwards that is not excluded, for the subject ${subject}`,
        VALID,
        () => expecting(subject, path(constraints('excluded;dirName:other'), called('/CN=Orders/O=Acme/C=SE'))),
      ],
    ]),
    [
      'an excluded name backwards, where no subject is expected',
      VALID,
      () => path(constraints('excluded;dirName:acme'), called('/CN=Orders/O=Acme/C=SE')),
    ],

    ['the required purpose', VALID, () => requiring('clientAuth', 'sslclient', path(usage('serverAuth,clientAuth')))],
    [
      'one of two purposes, by OID',
      VALID,
      () => requiring([P1, '1.3.6.1.5.5.7.3.4'], 'smimesign', path(usage('emailProtection'))),
    ],
    [
      'another purpose',
      untrusted('clientAuth is required.*is for serverAuth'),
      () => requiring('clientAuth', 'sslclient', path(usage('serverAuth'))),
    ],
    [
      'anyExtendedKeyUsage where a purpose is required',
      untrusted('clientAuth is required'),
      () => requiring('clientAuth', 'sslclient', path(usage('anyExtendedKeyUsage'))),
    ],
    [
      'no purpose where one is required',
      untrusted('names no purpose'),
      () => requiring('timeStamping', 'timestampsign', path('')),
    ],
    [
      'a timestamp authority',
      VALID,
      () => requiring('timeStamping', 'timestampsign', path(usage('timeStamping'), usage('critical,timeStamping'))),
    ],
    [
      'a CA for another purpose',
      untrusted('Level 0" is for serverAuth'),
      () => requiring('clientAuth', 'sslclient', path(usage('serverAuth'), usage('clientAuth'))),
    ],
    [
      'two CAs that each allow another of the purposes',
      untrusted('is required'),
      () =>
        requiring(
          ['clientAuth', 'emailProtection'],
          'sslclient',
          path(usage('clientAuth'), usage('emailProtection'), usage('clientAuth,emailProtection')),
        ),
    ],
    [
      'a purpose that is neither critical nor required',
      VALID,
      () => ({ ...path(usage('serverAuth')), purpose: 'any' }),
    ],
    [
      'a critical purpose that is not for documents',
      untrusted('pass it as trust.extendedKeyUsage'),
      () => path(usage('critical,serverAuth')),
    ],
    [
      'a critical clientAuth on a CA',
      VALID,
      () => ({ ...path(usage('critical,clientAuth'), ''), purpose: 'sslclient' }),
    ],
    [
      'a CA with a critical purpose that is not for documents',
      untrusted('limits "CN=Level 0"'),
      () => path(usage('critical,serverAuth'), ''),
    ],
    [
      'a critical Netscape type for mail',
      VALID,
      () => path('nsCertType=critical,emailCA', 'nsCertType=critical,email'),
    ],
    ['a critical Netscape type for servers', untrusted('Netscape'), () => path('nsCertType=critical,server')],
  ];

  test.each(CASES)('%s', (_, expected, make) => expectVerdict(scratch, expected, { ca: [root], ...make() }));
});
