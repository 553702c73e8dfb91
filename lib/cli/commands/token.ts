import {
  listTokens,
  openToken,
  type Token,
  type TokenInfo,
  type TokenKey,
  type TokenOptions,
} from '../../engine/pkcs11';
import { invalidArgument, printable, XmlSealError } from '../../errors';
import type { Certificate } from '../../keys/key';
import { defineCommand } from '../command';
import { Exit } from '../exit';
import { PIN_FLAGS } from '../flags/token';
import { print, toJson, wrap } from '../terminal';
import { pinFor } from '../token-key';

type Listing = TokenInfo & Awaited<ReturnType<Token['list']>>;

const WIDTH = 100;

async function listingOf(info: TokenInfo, uri: string, options: TokenOptions): Promise<Listing> {
  if (!info.initialized) return { ...info, keys: [], certificates: [], loggedIn: false };
  const token = await openToken(uri, {
    ...options,
    token: info.label,
    serial: info.serial,
    slotId: info.exactSlotId ?? info.slotId,
  });
  try {
    return { ...info, ...(await token.list()) };
  } finally {
    await token.close();
  }
}

function keyLines(key: TokenKey, all: TokenKey[]): string[] {
  const { type, label, keyType, bits, curve, uri } = key;
  const algorithms = [...key.algorithms, ...key.keyAlgorithms];
  const kind = { private: 'Private key', public: 'Public key', 'secret-key': 'Secret key' }[type];
  const size = curve ?? (bits > 0 && `${bits} bits`);
  // The private key's algorithms say it all.
  const isHalf = type === 'public' && all.some((other) => other.uri === uri.replace(/public$/, 'private'));
  return [
    `  ${kind} "${label}": ${keyType}${size ? `, ${size}` : ''}`,
    `    ${uri}`,
    ...(isHalf ? [] : wrap(algorithms.join(' ') || 'no usable algorithm', WIDTH - 4).map((line) => `    ${line}`)),
  ];
}

function textOf(token: Listing, hasOthers: boolean): string[] {
  const slot = `Slot ${token.exactSlotId ?? token.slotId}: ${token.slotDescription}`;
  if (!token.initialized) return [slot, '  A blank token'];
  const hint = `${hasOthers ? `name this token in the URI, and ` : ''}set XMLSEAL_PIN or use --login`;
  return [
    slot,
    `  Token "${token.label}": ${token.manufacturer}, ${token.model}`,
    `    ${token.uri}`,
    ...token.keys.flatMap((key) => keyLines(key, token.keys)),
    ...token.certificates.flatMap(({ label, uri, certificate: { subject, notAfter } }) => [
      `  Certificate "${label}": ${subject}, until ${notAfter.toISOString().slice(0, 10)}`,
      `    ${uri}`,
    ]),
    ...(token.loggedIn ? [] : [`  To see its private keys, ${hint}.`]),
  ];
}

function jsonOf({ keys, certificates, ...info }: Listing): object {
  const summary = ({ subject, issuer, serialNumber, notBefore, notAfter, fingerprint, pem }: Certificate): object => ({
    ...{ subject, issuer, serialNumber, notBefore, notAfter, fingerprint, pem },
  });
  return {
    ...info,
    // Readers of JSON would round so large a number.
    exactSlotId: info.exactSlotId?.toString(),
    keys: keys.map((key) => ({
      ...key,
      publicKey: key.publicKey && Buffer.from(key.publicKey).toString('base64'),
      certificate: key.certificate?.fingerprint,
    })),
    certificates: certificates.map(({ certificate, ...names }) => ({ ...names, ...summary(certificate) })),
  };
}

export const command = defineCommand({
  usage: 'token list [pkcs11:URI] [OPTIONS]',
  about:
    "Lists a PKCS#11 module's slots and tokens, with their keys, certificates and usable algorithms.\n" +
    'Private keys show after a login. A PIN is used only if exactly one token matches.',
  flags: {
    module: { value: 'FILE', help: "The module's library, if the URI has no module-path or module-name" },
    login: { help: 'Ask for the PIN, if it is not given another way' },
    ...PIN_FLAGS,
    json: { help: 'Write JSON' },
  },
  examples: [
    'xmlseal token list --module /usr/lib/softhsm/libsofthsm2.so',
    "xmlseal token list 'pkcs11:token=demo?module-name=softhsm2' --login",
  ],
  async run(values, [action, uri = 'pkcs11:', ...rest]) {
    if (action !== 'list' || rest.length > 0)
      throw invalidArgument('Use "xmlseal token list [pkcs11:URI]". See --help.');
    const pin = await pinFor(uri, values['pin-file'], values.login === true);
    const modulePath = values.module;
    const tokens = await listTokens(uri, { modulePath });
    if (tokens.length === 0)
      throw new XmlSealError('ERR_TOKEN_NOT_FOUND', 'No token matches. Insert one, or list with the module alone.');
    // One token's PIN would cost each of the others a try. An empty PIN is no PIN, and outranks pin-source.
    const hasOthers = tokens.filter(({ initialized, loginRequired }) => initialized && loginRequired).length > 1;
    const options = { modulePath, pin: hasOthers ? '' : pin, allowFinalTry: values['allow-final-try'] };
    const listings = [];
    for (const info of tokens) listings.push(await listingOf(info, uri, options));
    const lines = listings.flatMap((listing) => textOf(listing, hasOthers));
    await print(values.json ? toJson({ tokens: listings.map(jsonOf) }) : `${lines.map(printable).join('\n')}\n`);
    return Exit.Done;
  },
});
