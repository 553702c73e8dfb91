// A SoftHSM2 token in a temporary folder.
import { X509Certificate } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { runInThisContext } from 'node:vm';
import { command, file, openssl, ROOT } from './needs';
import { mustRun, scratchFolder } from './run';

const MODULES = ['/usr/lib', '/usr/lib64', '/usr/local/lib', '/opt/homebrew/lib'].map((folder) =>
  join(folder, 'softhsm/libsofthsm2.so'),
);
export const SOFTHSM_MODULE = MODULES.find(existsSync) ?? MODULES[0];

export const graphene = file(
  'graphene-pk11',
  join(ROOT, 'node_modules/graphene-pk11'),
  'npm install --save-dev --no-save graphene-pk11',
);

/** For describeWith. */
export const SOFTHSM_NEEDS = [
  file('SoftHSM2', SOFTHSM_MODULE, 'apt-get install softhsm2'),
  command('pkcs11-tool', 'apt-get install opensc'),
  openssl,
  graphene,
];

/** A test's process.env is a copy, which native code does not see. */
export const setNativeEnv = (env) => Object.assign(runInThisContext('process').env, env);

/** A self-signed certificate in PEM. `scratch` is a scratchFolder. */
function selfSigned(scratch, name, privateKey) {
  const key = scratch.write('self-signed.key', privateKey);
  return mustRun('openssl', ['req', '-x509', '-new', '-key', key, '-subj', `/CN=${name}`, '-days', '36500']).stdout;
}

/**
 * An empty token that is removed after the enclosing suite. Call it outside a test.
 *
 * ```js
 * const token = softToken();
 * const { uri, certificate } = token.importKey('signing', keyPair().privateKey);
 * xmlseal(['sign', file, '--key', uri], { env: token.env });
 * ```
 */
export function softToken({ label = 'test', pin = 'pin-7391' } = {}) {
  const scratch = scratchFolder();
  const env = { SOFTHSM2_CONF: scratch.path('softhsm2.conf'), XMLSEAL_PIN: pin };
  const modulePath = SOFTHSM_MODULE;
  const uri = (object) => `pkcs11:token=${label}${object ? `;object=${object}` : ''}?module-path=${modulePath}`;
  const util = (...args) => mustRun('softhsm2-util', args, { env });
  const tool = (...args) =>
    mustRun('pkcs11-tool', ['--module', modulePath, '--token-label', label, '--pin', pin, ...args], { env });
  const addToken = (name) => util('--init-token', '--free', '--label', name, '--pin', pin, '--so-pin', 'so-pin');
  let lastId = 0;

  /** Leaves the module only these mechanisms (CKM_…), or all, from its next initialization on. */
  function restrict(mechanisms = ['ALL']) {
    const settings = [`directories.tokendir = ${scratch.path('tokens')}`, `slots.mechanisms = ${mechanisms.join(',')}`];
    scratch.write('softhsm2.conf', `${settings.join('\n')}\nlog.level = ERROR\n`);
  }

  /** Stores a PKCS#8 key in PEM with its public key and, unless `withCertificate` is false, a new certificate. */
  function importKey(name, privateKey, { withCertificate = true, id = (++lastId).toString(16).padStart(2, '0') } = {}) {
    const naming = ['--label', name, '--id', id];
    util('--import', scratch.write('import.pem', privateKey), '--token', label, '--pin', pin, ...naming);
    const certificate = selfSigned(scratch, name, privateKey);
    const der = scratch.write('import.der', new X509Certificate(certificate).raw);
    if (withCertificate) tool('--write-object', der, '--type', 'cert', ...naming);
    return { uri: uri(name), id, certificate };
  }

  /** Points this process at the token. */
  const activate = () => setNativeEnv({ SOFTHSM2_CONF: env.SOFTHSM2_CONF });

  mkdirSync(scratch.path('tokens'));
  restrict();
  addToken(label);
  return { label, pin, modulePath, env, scratch, uri, importKey, addToken, tool, restrict, activate };
}
