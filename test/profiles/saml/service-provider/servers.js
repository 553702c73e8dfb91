// Programs that a suite starts, on loopback, and stops when it is over.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Gives `start`, which resolves once the program has printed what matches `ready`. Call it outside a test. */
export function programs() {
  const children = [];
  const isRunning = (child) => child.exitCode === null && child.signalCode === null;
  afterAll(() => Promise.all(children.filter(isRunning).map((child) => child.kill() && once(child, 'exit'))));
  return (program, args, ready, { env, ...options } = {}) =>
    new Promise((resolve, reject) => {
      const child = spawn(program, args, { ...options, env: { ...process.env, ...env } });
      const started = { output: '' };
      children.push(child);
      for (const stream of [child.stdout, child.stderr]) {
        stream.on('data', (text) => ready.test((started.output += text)) && resolve(started));
      }
      child.on('error', reject).on('exit', () => reject(new Error(`${program} has ended:\n${started.output}`)));
    });
}
