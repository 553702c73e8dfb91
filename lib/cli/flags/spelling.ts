// The library's messages name its options. These are the flags that set them.

import type { Spelling } from '../../errors';

const FLAGS: Readonly<Partial<Record<string, string>>> = {
  addId: '--add-id',
  algorithms: '--algorithm',
  allowCbc: '--allow-cbc (allowCbc)',
  allowDtd: '--allow-dtd (allowDtd)',
  allowFinalTry: '--allow-final-try',
  allowLegacy: '--allow-legacy (allowLegacy)',
  allowPartial: '--allow-partial (allowPartial)',
  compatibility: '--dotnet',
  canonicalization: '--canonicalization',
  cosign: '--cosign',
  detached: '--detached',
  digest: '--digest',
  dotnetConfig: '--dotnet-config',
  form: '--form',
  hmacKey: '--hmac-key',
  id: '--id',
  idAttributes: '--id-attr',
  inclusiveNamespaces: '--inclusive-namespace',
  keyInfo: '--key-info',
  'keyInfo.keyName': '--key-name',
  keys: '--key',
  like: '--like',
  minSigners: '--min-signers',
  mustCover: '--must-cover',
  namespaces: '--namespace',
  now: '--now',
  original: '--original',
  pin: 'it in XMLSEAL_PIN or with --pin-file',
  placement: '--target or --position',
  'placement.position': '--position',
  'placement.target': '--target',
  prefix: '--prefix',
  references: '--reference or --xpath',
  replace: '--replace',
  resolve: '--map URI=FILE',
  signature: '--signature',
  signatureElement: '--signature-element',
  template: '--template',
  'trust.ca': '--ca',
  'trust.crls': '--crl',
  'trust.extendedKeyUsage': '--extended-key-usage',
  'trust.intermediates': '--intermediate',
  'trust.subject': '--subject',
  verifyManifests: '--verify-manifests',
};

export const flagFor: Spelling = (option) => {
  const [name, member] = option.split('.');
  return name === 'limits' ? `--limit ${member}=N` : FLAGS[option];
};
