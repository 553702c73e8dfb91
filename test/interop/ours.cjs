// xmlseal behind the peers' interface, so that one recipe serves for both directions.
const { complete } = require('./recipe.cjs');

const KEY_INFO = {
  certificate: {},
  'key-value': { certificates: 'none', keyValue: true },
  'der-key-value': { certificates: 'none', keyValue: 'der' },
  'key-name': { certificates: 'none', keyName: 'test key' },
  'issuer-serial': { certificates: 'none', issuerSerial: true },
  'subject-name': { certificates: 'none', subjectName: true },
  'x509-digest': { certificates: 'none', x509Digest: true },
  none: false,
};

/** What the recipe leaves out is left to our own defaults. */
function signOptions(recipe) {
  const { form, uris, keyInfo, xpath } = complete(recipe);
  const { canonicalization, digest, prefix, parent, prefixList } = recipe;
  const written = { xpath: { xpath }, filter2: { filters: [{ filter: 'subtract', xpath }] } };
  const transforms = recipe.transforms?.map((name) => written[name] ?? name);
  return {
    ...{ form, canonicalization, digest, prefix },
    uri: form === 'detached' ? uris[0] : undefined,
    references: recipe.uris || transforms ? uris.map((uri) => ({ uri, transforms })) : undefined,
    placement: parent && { target: `#${parent}` },
    inclusiveNamespaces: prefixList?.split(' '),
    keyInfo: KEY_INFO[keyInfo],
  };
}

/** @param xmlseal - the library, from its source or its build */
function ours({ createSigner, sign, verify }, options = {}) {
  return {
    async sign(xml, recipe = {}) {
      const { secret, privateKey, certificate, algorithm } = complete(recipe);
      const signer = await createSigner(secret ?? privateKey, { algorithm, certificate });
      return Buffer.from(await sign(Buffer.from(xml), { signer, ...signOptions(recipe), ...options }));
    },
    check(xml, recipe = {}) {
      const { secret, certificate, data } = complete(recipe);
      const trust = secret ? { hmacKey: secret } : { keys: [certificate] };
      return verify(xml, { ...trust, resolve: () => data, allowLegacy: true, allowPartial: true, ...options });
    },
  };
}

module.exports = { ours };
