// opencryptoki's configuration, daemon socket and token have fixed paths. So its suite runs in namespaces of its own,
// where those folders are empty and private, and whose end also ends the daemon.
import { join } from 'node:path';
import { command, describeWith, ROOT } from '../../support/needs';
import { run } from '../../support/run';
import { graphene } from '../../support/softhsm';

const ISOLATED = ['--mount', '--ipc', '--net', '--pid', '--fork', '--kill-child', '--mount-proc'];

const NEEDS = [
  command('pkcsslotd', 'apt-get install opencryptoki'),
  command('pkcs11-tool', 'apt-get install opensc'),
  {
    name: 'namespaces',
    install: 'run the tests as root on Linux',
    isPresent: () => run('sh', ['-c', `unshare ${ISOLATED.join(' ')} true`]).status === 0,
  },
  graphene,
];

const SETUP = `
  set -e
  for folder in /run /dev/shm /etc/opencryptoki /var/lib/opencryptoki; do mount -t tmpfs none $folder; done
  mkdir -p /run/lock/opencryptoki/swtok /var/lib/opencryptoki/swtok/TOK_OBJ
  printf 'version opencryptoki-3.1\\nslot 3\\n{\\nstdll = libpkcs11_sw.so\\n}\\n' > /etc/opencryptoki/opencryptoki.conf
  pkcsslotd >&2
  exec "$@"`;

describeWith(NEEDS, "opencryptoki's software token", () => {
  test('passes the cipher suite', () => {
    const jest = [process.execPath, join(ROOT, 'node_modules/jest/bin/jest.js'), '--runInBand', '--json'];
    const args = [...ISOLATED, 'sh', '-c', SETUP, 'sh', ...jest, '--testMatch', '**/pkcs11/opencryptoki-suite.js'];
    const { status, stdout, stderr } = run('unshare', args, { cwd: ROOT, timeout: 240_000 });
    if (status !== 0) throw new Error(stderr);
    const { numPassedTests, numTotalTests } = JSON.parse(stdout);
    expect(numPassedTests).toBe(numTotalTests);
    expect(numPassedTests).toBeGreaterThan(15);
  });
});
