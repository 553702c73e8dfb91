import { CLI, run } from '../support/run';

/** Runs lines of shell in which `xmlseal` is the built command, and stops at the first that fails. */
export function xmlsealScript(lines, cwd) {
  const script = `xmlseal() { "$NODE" "$CLI" "$@"; }\n${lines}`;
  return run('sh', ['-ec', script], { cwd, env: { NODE: process.execPath, CLI } });
}
