// Real modules as the tests handle them: from outside xmlseal, and with xmlseal's calls watched.
import { createPrivateKey, createPublicKey, X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { machine } from 'node:os';
import { Asn1, encode, octets } from '../../../lib/keys/asn1';
import { SigningThreads } from '../../../lib/providers/pkcs11/sign/threads';
import { command, file } from '../../support/needs';
import { mustRun, scratchFolder } from '../../support/run';
import { graphene, setNativeEnv } from '../../support/softhsm';

const NSS_PATHS = [`/usr/lib/${machine()}-linux-gnu`, `/usr/lib/${machine()}-linux-gnu/nss`, '/usr/lib64'].map(
  (folder) => `${folder}/libsoftokn3.so`,
);
const NSS_MODULE = NSS_PATHS.find(existsSync) ?? NSS_PATHS[0];

export const NSS_NEEDS = [
  file("NSS's soft token", NSS_MODULE, 'apt-get install libnss3'),
  command('certutil', 'apt-get install libnss3-tools'),
  graphene,
];

/** An empty NSS database, shaped like a softToken. */
export function nssToken() {
  const scratch = scratchFolder();
  const [label, pin] = ['NSS Certificate DB', 'pin-4826'];
  // NSS derives a key from the PIN at each C_SignInit, by default with 10,000 rounds.
  const env = { NSS_MIN_MP_PBE_ITERATION_COUNT: '1', NSS_MAX_MP_PBE_ITERATION_COUNT: '1' };
  mustRun('certutil', ['-N', '-d', `sql:${scratch.folder}`, '-f', scratch.write('pin', pin)], { env });
  const moduleParameters = `configdir='sql:${scratch.folder}'`;
  return { label, pin, modulePath: NSS_MODULE, moduleParameters, scratch, activate: () => setNativeEnv(env) };
}

/** The options that open a softToken or nssToken. */
export function optionsFor({ activate, label, pin, modulePath, moduleParameters }, more) {
  activate();
  return { token: label, pin, modulePath, moduleParameters, ...more };
}

/** The binding, with PKCS#11's constants. Suites load it only once they know that it is installed. */
export const binding = () => require('pkcs11js');

const libraries = new Map();

/** A module's functions, as other code in this process would call them. */
export function libraryOf({ modulePath }) {
  if (!libraries.has(modulePath)) libraries.set(modulePath, new (binding().PKCS11)(modulePath));
  return libraries.get(modulePath);
}

export const slotOf = (token, lib = libraryOf(token)) =>
  lib.C_GetSlotList(true).find((slot) => lib.C_GetTokenInfo(slot).label.trim() === token.label);

/** Whether the call succeeded. Any failure but the one named is thrown. */
export function unless(code, call) {
  try {
    call();
    return true;
  } catch (error) {
    if (error.message !== code) throw error;
    return false;
  }
}

export const isInitialized = (token) =>
  unless('CKR_CRYPTOKI_NOT_INITIALIZED', () => {
    if (libraryOf(token).C_GetSlotList(true).length === 0) throw ckr('CRYPTOKI_NOT_INITIALIZED');
  });

/** Another user of the module, with a logged-in session. */
export function outsider(token) {
  token.activate();
  const lib = libraryOf(token);
  const parameters = token.moduleParameters && { libraryParameters: `${token.moduleParameters} ` };
  const isFirst = unless('CKR_CRYPTOKI_ALREADY_INITIALIZED', () => lib.C_Initialize({ flags: 2, ...parameters }));
  const session = lib.C_OpenSession(slotOf(token), 6);
  unless('CKR_USER_ALREADY_LOGGED_IN', () => lib.C_Login(session, 1, token.pin));
  return { lib, session, leave: () => (isFirst ? lib.C_Finalize() : lib.C_CloseSession(session)) };
}

export function fromOutside(token, work) {
  const { lib, session, leave } = outsider(token);
  try {
    return work(lib, session);
  } finally {
    leave();
  }
}

export const templateOf = (attributes) =>
  Object.entries(attributes).map(([name, value]) => ({ type: binding()[`CKA_${name}`] ?? Number(name), value }));

/** Stores objects, each given by its attributes without CKA_. */
export function store(token, ...objects) {
  fromOutside(token, (lib, session) => {
    for (const object of objects) lib.C_CreateObject(session, templateOf({ TOKEN: true, ...object }));
  });
}

export function remove(token, attributes) {
  fromOutside(token, (lib, session) => {
    lib.C_FindObjectsInit(session, templateOf(attributes));
    const found = lib.C_FindObjects(session, 100);
    lib.C_FindObjectsFinal(session);
    for (const object of found) lib.C_DestroyObject(session, object);
  });
}

const named = (label) => ({ LABEL: label, ID: Buffer.from(label) });
const SECRET_TYPES = { hmac: 0x10, rc4: 0x12, des: 0x13, des3: 0x15, aes: 0x1f };

export const secretObject = (label, keyType, VALUE, more) => ({
  ...{ CLASS: 4, KEY_TYPE: SECRET_TYPES[keyType], ...named(label), VALUE, PRIVATE: true, SENSITIVE: true },
  ...(keyType === 'hmac' ? { SIGN: true, VERIFY: true } : { ENCRYPT: true, DECRYPT: true, WRAP: true, UNWRAP: true }),
  ...more,
});

/** The attributes that both halves have, those of the public one alone, and those of the private one alone. */
function numbersOf(key, isNss) {
  const [algorithm, publicBits] = Asn1.read(createPublicKey(key).export({ format: 'der', type: 'spki' })).items();
  const [id, parameters] = algorithm.items();
  const type = key.asymmetricKeyType;
  // NSS files a private key under its public value.
  const filing = (value) => isNss && { [0xd5a0db00]: value };
  if (type === 'dsa') {
    const [PRIME, SUBPRIME, BASE] = parameters.items().map((number) => number.unsigned());
    const x = Asn1.read(
      Asn1.read(key.export({ format: 'der', type: 'pkcs8' }))
        .items()[2]
        .octets(),
    ).unsigned();
    const y = Asn1.read(publicBits.bits()).unsigned();
    return [{ KEY_TYPE: 1, PRIME, SUBPRIME, BASE }, { VALUE: y }, { VALUE: x, ...filing(y) }];
  }
  const part = (name) => Buffer.from(key.export({ format: 'jwk' })[name], 'base64url');
  if (type === 'rsa') {
    const names = {
      PRIVATE_EXPONENT: 'd',
      PRIME_1: 'p',
      PRIME_2: 'q',
      EXPONENT_1: 'dp',
      EXPONENT_2: 'dq',
      COEFFICIENT: 'qi',
    };
    const secrets = Object.fromEntries(Object.entries(names).map(([attribute, name]) => [attribute, part(name)]));
    return [{ KEY_TYPE: 0, MODULUS: part('n'), PUBLIC_EXPONENT: part('e') }, {}, secrets];
  }
  const sec1 = () =>
    Asn1.read(key.export({ format: 'der', type: 'sec1' }))
      .items()[1]
      .octets();
  return [
    type === 'ec' ? { KEY_TYPE: 3, EC_PARAMS: parameters.encoded } : { KEY_TYPE: 0x40, EC_PARAMS: id.encoded },
    { EC_POINT: encode(octets(publicBits.bits())) },
    { VALUE: type === 'ec' ? sec1() : part('d'), ...filing(publicBits.bits()) },
  ];
}

/** The private and the public key object for a PEM private key. `more` is for the private one, which is sensitive. */
export function pairObjects(token, label, privateKey, more) {
  const [both, open, secret] = numbersOf(createPrivateKey(privateKey), token.modulePath === NSS_MODULE);
  return [
    { CLASS: 3, ...named(label), ...both, ...secret, PRIVATE: true, SENSITIVE: true, SIGN: true, ...more },
    { CLASS: 2, ...named(label), ...both, ...open, PRIVATE: false, VERIFY: true },
  ];
}

export function certificateObject(label, pem, more) {
  const VALUE = new X509Certificate(pem).raw;
  const [, serial, , issuer, , subject] = Asn1.read(VALUE).items()[0].items();
  const names = { SUBJECT: subject.encoded, ISSUER: issuer.encoded, SERIAL_NUMBER: serial.encoded };
  return { CLASS: 1, CERTIFICATE_TYPE: 0, ...named(label), ...names, VALUE, PRIVATE: false, ...more };
}

/** An error as the binding throws it. */
export const ckr = (name) => new Error(`CKR_${name}`);

/**
 * Records every call that xmlseal makes to a module. `faults[name](real, ...args)` stands in for a function, to do what
 * some hardware does and no software token can be made to. Both are cleared before each test. Call it once in a file.
 * A signature that is offered to a worker thread is a call named `onThread`.
 */
export function watchCalls() {
  const watch = {
    calls: [],
    faults: {},
    to: (name) => watch.calls.filter((call) => call.name === name).map(({ args }) => args),
    /** How many signatures worker threads have taken on. */
    takenByThreads: 0,
    /** The CKM_ names that a function such as C_SignInit was given, without repeats. */
    mechanisms(name) {
      const names = Object.entries({ ...binding(), CKM_EDDSA: 0x1057 }).filter(([key]) => key.startsWith('CKM_'));
      const numbers = new Set(watch.to(name).map(([, { mechanism }]) => mechanism));
      return [...numbers].map((number) => names.find(([, value]) => value === number)?.[0] ?? number);
    },
  };
  const watched = (lib, name) =>
    function (...args) {
      const real = (...given) => lib[name](...(given.length > 0 ? given : args));
      const call = { name, args };
      watch.calls.push(call);
      return (call.result = watch.faults[name] ? watch.faults[name](real, ...args) : real());
    };
  beforeAll(() => {
    if (!graphene.isPresent()) return;
    const { Module } = require('graphene-pk11');
    const { load } = Module;
    jest.spyOn(Module, 'load').mockImplementation((path) => ({ lib: new Proxy(load(path).lib, { get: watched }) }));
    const { sign } = SigningThreads.prototype;
    jest.spyOn(SigningThreads.prototype, 'sign').mockImplementation(function (job) {
      const onThread = (...given) => {
        const signing = sign.call(this, given);
        if (signing) watch.takenByThreads++;
        return signing;
      };
      return watched({ onThread }, 'onThread')(...job);
    });
  });
  const clear = () => Object.assign(watch, { calls: [], faults: {}, takenByThreads: 0 });
  beforeEach(() => void clear());
  afterEach(() => void clear());
  return watch;
}

/** A function that passes on a token or signer that is being opened, and closes it after the test. */
export function closedAfterEach() {
  const opened = [];
  afterEach(() => Promise.all(opened.splice(0).map((each) => each.close())));
  return async (opening) => {
    const result = await opening;
    opened.push(result);
    return result;
  };
}

/** A fault that throws a return code the first `times` times. */
export function failing(name, times = Infinity) {
  return (real) => {
    if (times-- > 0) throw ckr(name);
    return real();
  };
}

/** Faults that make a token choose the GCM IV, in each way that HSMs do. Each takes the IV that it is to choose. */
export const OWN_IV = {
  'over ours': (iv) => ({ C_EncryptInit: (real, _, { parameter }) => (parameter.iv.set(iv), real()) }),
  'over zeros': (iv) => ({
    C_EncryptInit(real, _, { parameter }) {
      if (parameter.iv.some((byte) => byte !== 0)) throw ckr('MECHANISM_PARAM_INVALID');
      parameter.iv.set(iv);
      return real();
    },
  }),
  'after the tag': (iv) => ({
    C_EncryptInit(real, session, how, key) {
      if (how.parameter.iv.length > 0) throw ckr('MECHANISM_PARAM_INVALID');
      return real(session, { ...how, parameter: { ...how.parameter, iv, ivBits: 8 * iv.length } }, key);
    },
    C_EncryptAsync: async (real) => new Uint8Array([...(await real()), ...iv]),
  }),
};

/** CKA_ALLOWED_MECHANISMS, from names without CKM_. */
export const allowing = (...names) => ({
  [0x40000600]: Buffer.from(BigUint64Array.from(names, (name) => BigInt(binding()[`CKM_${name}`])).buffer),
});
