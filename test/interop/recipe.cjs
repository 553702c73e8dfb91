// A recipe says how to sign, in terms that every peer understands. All of it is optional:
//
//   key               a name for testKey, or an object of that shape. Default `rsa`
//   algorithm, digest, canonicalization   short names. Default the key's algorithm with SHA-256, sha256, exc-c14n
//   form              `enveloped`, `enveloping` or `detached`
//   uris              what the references point to. Default the whole input
//   transforms        short names, for every reference; `xpath` and `filter2` (which subtracts) use the field `xpath`
//   prefixList        the InclusiveNamespaces of exclusive transforms
//   parent            the ID of the element that gets the Signature. Default the root
//   prefix            of the XMLDSig namespace, where the peer has a choice. Default `ds`
//   keyInfo           certificate, key-value, der-key-value, key-name, issuer-serial, subject-name, x509-digest or none
//   hmacBits          HMACOutputLength
//
// Java also takes `manifest: true`, which moves the references into a Manifest. .NET also takes
//
//   preserveWhitespace   false to load without it
//   load                 `reader` to load through XmlReader.Create instead of XmlDocument.Load
//   save                 `document` to save with XmlDocument.Save(Stream), which indents unless whitespace is preserved
//   context              `parent` to construct SignedXml from the Signature's parent instead of the document
const { testKey } = require('./test-keys.cjs');

const DEFAULT_URIS = { enveloped: '', enveloping: '#object', detached: 'data.xml' };

/** A recipe with every default filled in, and the key's fields in place of `key`. */
function complete({ key = 'rsa', ...recipe } = {}) {
  const keys = typeof key === 'string' ? testKey(key) : key;
  const { keyType } = keys;
  const { form = 'enveloped', canonicalization = 'exc-c14n' } = recipe;
  const transforms = { enveloped: ['enveloped-signature', canonicalization], enveloping: [canonicalization] };
  return {
    algorithm: keyType.startsWith('ed') ? keyType : `${keyType === 'ec' ? 'ecdsa' : keyType}-sha256`,
    digest: 'sha256',
    canonicalization,
    form,
    uris: [DEFAULT_URIS[form]],
    transforms: transforms[form] ?? [],
    prefix: 'ds',
    keyInfo: keys.certificate ? 'certificate' : 'none',
    signature: 0,
    ...keys,
    ...recipe,
  };
}

module.exports = { complete };
