// Each chain gets the verdict that RFC 5280 gives it, from both builds and from `openssl verify`.
import { generateKeyPairSync } from 'node:crypto';
import { keyPair } from '../support/keys';
import { describeWith, openssl } from '../support/needs';
import { scratchFolder } from '../support/run';
import { CA, createPki, LEAF } from './pki';
import { expectVerdict, EXPIRED, LEGACY, REVOKED, untrusted, VALID } from './verdicts';

describeWith([openssl], 'certificate paths', () => {
  const scratch = scratchFolder();
  const { issue, crl, damage } = createPki(scratch);
  const root = issue('Root', undefined, CA, { days: 1000 });
  const middle = issue('Middle', root, CA, { days: 500 });
  const leaf = issue('Leaf', middle);
  const rsa = keyPair('rsa').privateKey;
  const pem = {
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  };
  const shortRsa = generateKeyPairSync('rsa', { modulusLength: 1024, ...pem }).privateKey;

  /** A chain under the root through one CA for each of `sections`. */
  function through(sections, { subject = 'Leaf', extensions = LEAF, ca = root, ...options } = {}) {
    const chain = [];
    for (const [index, section] of sections.entries()) chain.unshift(issue(`CA ${index}`, chain[0] ?? ca, section));
    return { leaf: issue(subject, chain[0] ?? ca, extensions, options), chain, ca: [ca] };
  }
  const underRoot = (extensions, options, leafOptions) =>
    through([], { ca: issue('Other root', undefined, extensions, options), ...leafOptions });
  const pathLength = (n) => `basicConstraints=critical,CA:true,pathlen:${n}`;
  const constrained = (constraints, names, subject) =>
    through([`${CA}\nnameConstraints=critical,${constraints}\n[acme]\nC=SE\nO=Acme`], {
      subject,
      extensions: names ? `${LEAF}\nsubjectAltName=${names}\n[evil]\nO=Evil` : LEAF,
    });
  const policy = (id) => `certificatePolicies=${id}`;
  const DEMANDING = `${CA}\n${policy('1.2.3.1')}\npolicyConstraints=critical,requireExplicitPolicy:0`;
  const DEMANDING_ANY = `${CA}\n${policy('2.5.29.32.0')}\npolicyConstraints=critical,requireExplicitPolicy:0`;
  const under = (sections, id) => through(sections, { extensions: id ? `${LEAF}\n${policy(id)}` : LEAF });
  const scoped = (scope) => ({ extensions: `issuingDistributionPoint=critical,@scope\n[scope]\n${scope}` });
  const OUTSIDE = untrusted('name constraints');
  const NO_CRL = untrusted('may be revoked');

  const CASES = [
    ['a signer right under the root', VALID, () => through([])],
    ['one intermediate', VALID, () => ({})],
    ['four intermediates', VALID, () => through([CA, CA, CA, CA])],
    ['the root and a stranger in KeyInfo', VALID, () => ({ chain: [issue('Stranger', undefined, CA), root, middle] })],
    ['an intermediate as the anchor', VALID, () => ({ chain: [], ca: [middle], partial: true })],
    ['a bundle of root and intermediate', VALID, () => ({ chain: [], ca: [middle, root] })],
    ['a self-signed signer that is itself trusted', VALID, (self = issue('Self')) => ({ leaf: self, ca: [self] })],
    ['a self-signed signer that is not', untrusted('self-signed'), () => ({ leaf: issue('Self') })],
    ['a missing intermediate', untrusted('names the issuer "CN=Middle"'), () => ({ chain: [] })],
    [
      'an own root in KeyInfo',
      untrusted('self-signed'),
      () => ({ chain: [middle, root], ca: [issue('X', undefined, CA)] }),
    ],
    [
      "a root with the trusted one's name",
      untrusted('was not signed by'),
      (fake = issue('Root', undefined, CA)) => ({
        leaf: issue('Leaf', fake, `${LEAF}\nauthorityKeyIdentifier=none`),
        chain: [fake],
      }),
    ],
    ["a changed signature on the signer's certificate", untrusted('was not signed by'), () => ({ leaf: damage(leaf) })],
    ['a changed signature on the intermediate', untrusted('was not signed by'), () => ({ chain: [damage(middle)] })],
    [
      'a cross-certificate to an older root',
      VALID,
      (old = issue('Old root', undefined, CA)) => ({ chain: [middle, issue('Root', old, CA, root)], ca: [old] }),
    ],
    [
      'two CAs that certify each other',
      untrusted('names the issuer'),
      (a = issue('A', undefined, CA), b = issue('B', a, CA)) => ({
        leaf: issue('Leaf', a),
        chain: [issue('A', b, CA, a), b],
      }),
    ],
    [
      'an expired and a renewed intermediate',
      VALID,
      () => ({ chain: [issue('Middle', root, CA, { key: middle.key, days: 1 }), middle], days: 5 }),
    ],
    [
      "an issuer's name in another case and spacing",
      VALID,
      (ca = issue('Some  CA', root, CA)) => ({ leaf: issue('Leaf', issue('SOME ca', root, CA, ca)), chain: [ca] }),
    ],

    ['the day before the signer expires', VALID, () => ({ days: 99 })],
    ['an expired signer', EXPIRED, () => ({ days: 101 })],
    ['a time before the certificates', EXPIRED, () => ({ days: -1 })],
    ['an expired intermediate', EXPIRED, () => ({ ...through([CA], { days: 900 }), days: 200 })],
    ['an expired root', EXPIRED, () => ({ ...underRoot(CA, { days: 2 }), days: 5 })],
    ['dates after 2049', VALID, () => ({ ...underRoot(CA, { days: 20000 }, { days: 20000 }), days: 19000 })],

    ['a signer as an issuer', untrusted('no CA'), () => through([LEAF])],
    ['an issuer with CA:false and keyCertSign', untrusted('no CA'), () => through([CA.replace('true', 'false')])],
    ['an intermediate without basic constraints', untrusted('no CA'), () => through(['keyUsage=keyCertSign'])],
    ['an intermediate of version 1', untrusted('no CA'), () => through([null])],
    ['a root of version 1', VALID, () => underRoot(null)],
    ['a root with only keyCertSign', VALID, () => underRoot('keyUsage=keyCertSign')],
    ['a root with no sign of being a CA', untrusted('no CA'), () => underRoot('subjectKeyIdentifier=hash')],
    ['a root with CA:false', untrusted('no CA'), () => underRoot(LEAF)],
    ['a signer of version 1', VALID, () => through([CA], { extensions: null })],
    ['path length 0 with no CA below', VALID, () => through([pathLength(0)])],
    ['path length 0 with a CA below', untrusted('path length'), () => through([pathLength(0), CA])],
    ['path length 1 with one CA below', VALID, () => through([pathLength(1), CA])],
    [
      'path length 1 with a wider CA below',
      untrusted('path length'),
      () => through([pathLength(1), pathLength(5), CA]),
    ],
    [
      "the root's own path length",
      untrusted('path length'),
      () => through([CA], { ca: issue('R', undefined, pathLength(0)) }),
    ],
    [
      'a self-issued CA under path length 0',
      VALID,
      (
        old = issue('Rolling', root, pathLength(0)),
        next = issue('Rolling', old, `${CA}\nauthorityKeyIdentifier=keyid:always`),
      ) => ({
        leaf: issue('Leaf', next),
        chain: [next, old],
      }),
    ],

    ['a CA without keyCertSign', untrusted('key usage'), () => through([CA.replace('keyCertSign,', '')])],
    ['a CA with no key usage', VALID, () => through(['basicConstraints=CA:true'])],
    ['a key only for encryption', untrusted('key usage'), () => through([], { extensions: 'keyUsage=keyAgreement' })],
    ['a key for non-repudiation', VALID, () => through([], { extensions: 'keyUsage=critical,nonRepudiation' })],
    ['a CA key as the signer', untrusted('key usage'), () => ({ leaf: middle })],

    ['an unknown extension', VALID, () => through([], { extensions: '1.2.3.4=DER:0500' })],
    [
      'an unknown critical extension',
      untrusted('1.2.3.4'),
      () => through([], { extensions: '1.2.3.4=critical,DER:0500' }),
    ],
    ['one on a CA', untrusted('1.2.3.4'), () => through([`${CA}\n1.2.3.4=critical,DER:0500`])],
    ['one on the root', untrusted('1.2.3.4'), () => underRoot(`${CA}\n1.2.3.4=critical,DER:0500`)],
    [
      'a critical extended key usage',
      VALID,
      () => through([], { extensions: 'extendedKeyUsage=critical,emailProtection' }),
    ],
    ['malformed basic constraints', untrusted('malformed'), () => through([], { extensions: '2.5.29.19=DER:0101ff' })],

    ['a permitted directory name', VALID, () => constrained('permitted;dirName:acme', '', '/C=SE/O=ACME/CN=Leaf')],
    ['a directory name outside', OUTSIDE, () => constrained('permitted;dirName:acme', '', '/C=SE/O=Acme2/CN=Leaf')],
    ['an excluded directory name', OUTSIDE, () => constrained('excluded;dirName:acme', '', '/C=SE/O= acme/CN=Leaf')],
    [
      'an alternative directory name outside',
      OUTSIDE,
      () => constrained('permitted;dirName:acme', 'dirName:evil', '/C=SE/O=Acme'),
    ],
    ['a permitted host', VALID, () => constrained('permitted;DNS:example.com', 'DNS:a.Example.com,DNS:example.com')],
    ['a host that only ends alike', OUTSIDE, () => constrained('permitted;DNS:example.com', 'DNS:badexample.com')],
    [
      'one host of two outside',
      OUTSIDE,
      () => constrained('permitted;DNS:example.com', 'DNS:example.com,DNS:example.org'),
    ],
    [
      'the domain itself under a leading dot',
      OUTSIDE,
      () => constrained('permitted;DNS:.example.com', 'DNS:example.com'),
    ],
    [
      'an excluded host',
      OUTSIDE,
      () => constrained('permitted;DNS:example.com,excluded;DNS:x.example.com', 'DNS:a.x.example.com'),
    ],
    ['a host outside in the CN', OUTSIDE, () => constrained('permitted;DNS:example.com', '', 'www.example.org')],
    [
      'a name of a form that is not constrained',
      VALID,
      () => constrained('permitted;DNS:example.com', 'email:a@example.org'),
    ],
    ['a permitted mail host', VALID, () => constrained('permitted;email:example.com', 'email:a@EXAMPLE.com')],
    ['mail below a permitted host', OUTSIDE, () => constrained('permitted;email:example.com', 'email:a@x.example.com')],
    [
      'mail below a permitted domain',
      VALID,
      () => constrained('permitted;email:.example.com', 'email:a@x.example.com'),
    ],
    ['another mailbox', OUTSIDE, () => constrained('permitted;email:a@example.com', 'email:b@example.com')],
    [
      'mail outside in the subject',
      OUTSIDE,
      () => constrained('permitted;email:example.com', '', '/emailAddress=a@example.org'),
    ],
    ['a permitted URI', VALID, () => constrained('permitted;URI:.example.com', 'URI:https://a.example.com:8443/x')],
    [
      'a URI outside',
      OUTSIDE,
      () => constrained('permitted;URI:.example.com', 'URI:https://example.org/a.example.com'),
    ],
    ['a URI with no host', OUTSIDE, () => constrained('excluded;URI:.example.com', 'URI:urn:example:a')],
    ['a permitted address', VALID, () => constrained('permitted;IP:192.0.2.0/255.255.255.0', 'IP:192.0.2.7')],
    ['an address outside', OUTSIDE, () => constrained('permitted;IP:192.0.2.0/255.255.255.128', 'IP:192.0.2.200')],
    [
      'IPv6 where IPv4 is permitted',
      OUTSIDE,
      () => constrained('permitted;IP:192.0.2.0/255.255.255.0', 'IP:2001:db8::1'),
    ],
    ['a constrained form that cannot be checked', OUTSIDE, () => constrained('excluded;RID:1.2.3', 'RID:1.2.4')],
    [
      "the root's own name constraints, on an intermediate",
      OUTSIDE,
      () =>
        through([CA], {
          subject: '/O=Acme/CN=Leaf',
          ca: issue('R', undefined, `${CA}\nnameConstraints=permitted;dirName:acme\n[acme]\nO=Acme`),
        }),
    ],

    ['a required policy', VALID, () => under([DEMANDING], '1.2.3.1')],
    ['no policy where one is required', untrusted('policy'), () => under([DEMANDING])],
    ['another policy than the required one', untrusted('policy'), () => under([DEMANDING], '1.2.3.2')],
    ['a mapped policy', VALID, () => under([`${DEMANDING}\npolicyMappings=1.2.3.1:1.2.3.2`], '1.2.3.2')],
    [
      'a mapping that is inhibited',
      untrusted('policy'),
      () =>
        under(
          [`${DEMANDING},inhibitPolicyMapping:0`, `${CA}\n${policy('1.2.3.1')}\npolicyMappings=1.2.3.1:1.2.3.2`],
          '1.2.3.2',
        ),
    ],
    ['any policy', VALID, () => under([DEMANDING_ANY], '2.5.29.32.0')],
    [
      'any policy, inhibited',
      untrusted('policy'),
      () => under([`${DEMANDING_ANY}\ninhibitAnyPolicy=0`], '2.5.29.32.0'),
    ],
    ['a policy required only further down', VALID, () => under([DEMANDING.replace(/0$/, '2')])],
    ['a policy required from the signer on', untrusted('policy'), () => under([DEMANDING.replace(/0$/, '1')])],

    ['RSA with SHA-512', VALID, () => underRoot(CA, { key: rsa }, { args: ['-sha512'] })],
    ['RSA-PSS', VALID, () => underRoot(CA, { key: rsa }, { args: ['-sigopt', 'rsa_padding_mode:pss'] })],
    ['Ed25519', VALID, () => underRoot(CA, { key: keyPair('ed25519').privateKey })],
    ['P-521', VALID, () => underRoot(CA, { key: keyPair('P-521').privateKey }, { args: ['-sha384'] })],
    ['DSA', VALID, () => ({ ...underRoot(CA, { key: keyPair('dsa').privateKey }), nodeOnly: true })],
    ['SHA-1 on a certificate', LEGACY, () => through([], { args: ['-sha1'] })],
    ['the same with allowLegacy', VALID, () => ({ ...through([], { args: ['-sha1'] }), allowLegacy: true })],
    ['MD5 on a certificate', LEGACY, () => ({ ...underRoot(CA, { key: rsa }, { args: ['-md5'] }), nodeOnly: true })],
    ['SHA-1 on the root alone', VALID, () => underRoot(CA, { args: ['-sha1'] })],
    ['a root of RSA-1024', LEGACY, () => underRoot(CA, { key: shortRsa })],
    ['a signer of RSA-1024', LEGACY, () => through([], { key: shortRsa })],

    ['an empty CRL', VALID, () => ({ crls: [crl(middle)] })],
    ['a CRL that lists another', VALID, () => ({ crls: [crl(middle, [issue('Other', middle)])] })],
    ['a revoked signer', REVOKED, () => ({ crls: [crl(middle, [issue('Other', middle), leaf])] })],
    ['CRLs for the whole path', VALID, () => ({ crls: [crl(middle), crl(root)] })],
    ['a revoked intermediate', REVOKED, () => ({ crls: [crl(middle), crl(root, [middle])] })],
    [
      'a revoked intermediate in the bundle',
      REVOKED,
      () => ({ ca: [middle, root], crls: [crl(middle), crl(root, [middle])] }),
    ],
    ["the signer's serial number on another CA's CRL", VALID, () => ({ crls: [crl(middle), crl(root, [leaf])] })],
    ["no CRL from the signer's issuer", NO_CRL, () => ({ crls: [crl(root)] })],
    ['an expired CRL', NO_CRL, () => ({ crls: [crl(middle, [], { from: -5, to: -1 })] })],
    ['a CRL from the future', NO_CRL, () => ({ crls: [crl(middle, [], { from: 2 })] })],
    ['a CRL signed by another key', NO_CRL, () => ({ crls: [crl(issue('Middle', undefined, CA))] })],
    [
      'a CRL from a key without cRLSign',
      NO_CRL,
      (made = through([CA.replace(',cRLSign', '')])) => ({ ...made, crls: [crl(made.chain[0])] }),
    ],
    [
      'a CRL with an unknown critical extension',
      NO_CRL,
      () => ({ crls: [crl(middle, [], { extensions: '1.2.3.4=critical,DER:0500' })] }),
    ],
    ['a CRL for signers', VALID, () => ({ crls: [crl(middle, [], scoped('onlyuser=true'))] })],
    ['a CRL only for CAs', NO_CRL, () => ({ crls: [crl(middle, [], scoped('onlyCA=true'))] })],
    ['a CRL for some reasons', NO_CRL, () => ({ crls: [crl(middle, [], scoped('onlysomereasons=keyCompromise'))] })],
    ...[
      ["the CRL of the signer's distribution point", VALID, 1],
      ['the CRL of another distribution point', NO_CRL, 2],
    ].map(([title, verdict, part]) => [
      title,
      verdict,
      () => ({
        leaf: issue('Leaf', middle, `${LEAF}\ncrlDistributionPoints=URI:http://crl.example/1`),
        crls: [crl(middle, [], scoped(`fullname=URI:http://crl.example/${part}`))],
      }),
    ]),
  ];

  test.each(CASES)('%s', (_, expected, make) =>
    expectVerdict(scratch, expected, { leaf, chain: [middle], ca: [root], ...make() }),
  );
});
