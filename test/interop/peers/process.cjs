// Talks to a peer that is a long-running process.
//
// A request is one line of `name:base64` fields; a list is joined by line feeds first. The answer is one line too:
// `ok base64` with the result, or `error base64` with the message.
const { spawn } = require('node:child_process');
const { createInterface } = require('node:readline');
const { Refusal } = require('./refusal.cjs');

function encode(fields) {
  const bytesOf = (value) => Buffer.from(ArrayBuffer.isView(value) ? value : [value].flat().join('\n'));
  return Object.entries(fields)
    .filter(([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0))
    .map(([name, value]) => `${name}:${bytesOf(value).toString('base64')}`)
    .join(' ');
}

function startProcess([program, ...args]) {
  const child = spawn(program, args);
  const waiting = [];
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  for (const emitter of [child, child.stdin]) emitter.on('error', (error) => (log += error.message));
  const ended = new Promise((resolve) => child.on('close', resolve));
  createInterface({ input: child.stdout }).on('line', (line) => waiting.shift()?.(line.split(' ')));

  async function call(op, fields) {
    const answer = new Promise((resolve) => waiting.push(resolve));
    child.stdin.write(`${encode({ op, ...fields })}\n`);
    const [status, content] = await Promise.race([answer, ended.then(() => [])]);
    if (status === 'ok') return Buffer.from(content, 'base64');
    if (status === 'error') throw new Refusal(Buffer.from(content, 'base64').toString());
    throw new Error(`The ${program} peer did not answer.\n${log}`);
  }

  return { call, close: () => (child.stdin.end(), ended) };
}

module.exports = { startProcess };
