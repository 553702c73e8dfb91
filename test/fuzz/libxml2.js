import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

let peer;

/** Asks libxml2.py, which is started on first use and ends when its input does. */
export async function askLibxml2(bytes, question) {
  if (!peer) {
    const child = spawn('/usr/bin/python3', ['test/fuzz/libxml2.py'], { stdio: ['pipe', 'pipe', 'inherit'] });
    peer = { child, lines: createInterface({ input: child.stdout })[Symbol.asyncIterator]() };
  }
  peer.child.stdin.write(`${JSON.stringify({ xml: Buffer.from(bytes).toString('base64'), ...question })}\n`);
  return JSON.parse((await peer.lines.next()).value);
}

export function stopLibxml2() {
  peer?.child.stdin.end();
  peer = undefined;
}
