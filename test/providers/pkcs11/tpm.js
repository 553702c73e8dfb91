// tpm2-pkcs11 over a software TPM. The TPM, its resource manager and their D-Bus listen on sockets in a scratch folder.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { machine } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { command, file } from '../../support/needs';
import { mustRun, run, scratchFolder } from '../../support/run';
import { graphene, setNativeEnv } from '../../support/softhsm';

const modulePath = `/usr/lib/${machine()}-linux-gnu/libtpm2_pkcs11.so.1`;

export const TPM_NEEDS = [
  file('tpm2-pkcs11', modulePath, 'apt-get install libtpm2-pkcs11-1'),
  command('tpm2_ptool', 'apt-get install libtpm2-pkcs11-tools'),
  command('swtpm', 'apt-get install swtpm libtss2-tcti-swtpm0'),
  command('tpm2-abrmd', 'apt-get install tpm2-abrmd libtss2-tcti-tabrmd0'),
  command('dbus-daemon', 'apt-get install dbus-daemon'),
  graphene,
];

/** Keeps tpm2-pkcs11 from looking for the machine's own TPM and store, where a proxy loads every module. */
export const withoutTpm = (scratch) => ({
  TPM2_PKCS11_STORE: scratch.folder,
  TPM2_PKCS11_TCTI: `device:${scratch.path('no-tpm')}`,
  TPM2_PKCS11_LOG_LEVEL: '0',
  TSS2_LOG: 'all+none',
});

/** What tpm2-pkcs11 then writes to standard error. */
export const NO_TPM_MESSAGE = 'ERROR: Could not initialize tpm ctx: 0x5\n';

async function until(what, isReady) {
  for (let left = 600; !isReady(); left--) {
    if (left === 0) throw new Error(`${what} did not start.`);
    await setTimeout(50);
  }
}

/** A token shaped like a softToken, which is there from the enclosing suite's `beforeAll` to its `afterAll`. */
export function tpmToken() {
  const daemons = [];
  afterAll(async () => {
    for (const { child, ended } of daemons.reverse()) await (child.kill('SIGKILL'), ended);
  });
  const scratch = scratchFolder();
  const [label, pin, tcti] = ['test', 'pin-2946', 'tabrmd:bus_type=session'];
  const [bus, socket] = [scratch.path('bus'), scratch.path('tpm')];
  const env = {
    DBUS_SESSION_BUS_ADDRESS: `unix:path=${bus}`,
    TPM2TOOLS_TCTI: tcti,
    TPM2_PKCS11_TCTI: tcti,
    TPM2_PKCS11_STORE: scratch.path('store'),
    TPM2_PKCS11_LOG_LEVEL: '0',
    TSS2_LOG: 'all+none',
  };
  const tool = (...args) => mustRun('tpm2_ptool', args, { env });
  function start(program, ...args) {
    const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: 'ignore' });
    daemons.push({ child, ended: once(child, 'exit') });
  }

  beforeAll(async () => {
    mkdirSync(env.TPM2_PKCS11_STORE);
    start('dbus-daemon', '--session', '--nofork', `--address=${env.DBUS_SESSION_BUS_ADDRESS}`);
    const sockets = [`--server=type=unixio,path=${socket}`, `--ctrl=type=unixio,path=${socket}.ctrl`];
    start(
      'swtpm',
      'socket',
      '--tpm2',
      `--tpmstate=dir=${scratch.folder}`,
      '--flags=not-need-init,startup-clear',
      ...sockets,
    );
    await until('swtpm or D-Bus', () => [bus, socket, `${socket}.ctrl`].every(existsSync));
    start('tpm2-abrmd', '--session', '--allow-root', `--tcti=swtpm:path=${socket}`);
    await until('tpm2-abrmd', () => run('tpm2_getrandom', ['--hex', '1'], { env }).status === 0);
    // An EC parent key takes less time to make than an RSA one.
    tool('init', '--transient-parent=tpm2-tools-ecc-default');
    tool('addtoken', '--pid=1', `--label=${label}`, '--sopin=so-pin', `--userpin=${pin}`);
  });

  /** @param algorithm - `rsa` or `ecc` for a private key in PEM, or `hmac` for bytes */
  function importKey(name, algorithm, key) {
    const naming = [`--label=${label}`, `--userpin=${pin}`, `--key-label=${name}`];
    tool('import', ...naming, `--algorithm=${algorithm}`, `--privkey=${scratch.write('import', key)}`);
  }

  return { label, pin, modulePath, env, importKey, activate: () => setNativeEnv(env) };
}
