// Threads that make both calls of a signature. The binding has no asynchronous C_SignInit, so without them that call
// runs on the event loop, and a slow token fills the thread pool that files and DNS need too.

import { AsyncResource } from 'node:async_hooks';
import { readFileSync } from 'node:fs';
import { type MessagePort, Worker } from 'node:worker_threads';
import { IS_BUN, IS_DENO } from '../../../runtime/host';
import { quietly } from '../../../runtime/quietly';
import { type Graphene, graphenePath, type Handle, type Mechanism } from '../binding';

/** The arguments of C_SignInit and C_Sign. `room` is the size of the output. */
export type Job = readonly [session: Handle, how: Mechanism, key: Handle, data: Uint8Array, room: number];

type Answer = Uint8Array | { readonly message: string; readonly code?: number; readonly hasStarted: boolean };

/** Each takes about 15 MB. */
const MAX_THREADS = 8;

/** A thread's whole program. It travels as text, so that a bundle needs no second file, and can use nothing else here. */
function serve(load: (name: string) => unknown): void {
  const { parentPort, workerData } = load('node:worker_threads') as { parentPort: MessagePort; workerData: string[] };
  const { lib } = (load(workerData[0]) as Graphene).Module.load(workerData[1]);
  parentPort.on('message', (job: Job | undefined) => {
    if (!job) return parentPort.close();
    const [session, how, key, data, room] = job;
    let hasStarted = false;
    try {
      lib.C_SignInit(session, how, key);
      hasStarted = true;
      parentPort.postMessage(lib.C_Sign(session, data, new Uint8Array(room)));
    } catch (error) {
      const { message, code } = error as Error & { code?: number };
      parentPort.postMessage({ message, code, hasStarted });
    }
  });
  parentPort.postMessage('ready');
}

/** Bound here, so that a thread does not keep the AsyncLocalStorage of the request that happened to start it. */
const startWorker = AsyncResource.bind((modulePath: string): Worker => {
  // The program's own flags, preloads and loaders have no business here.
  const options = { eval: true, execArgv: [], env: {}, workerData: [graphenePath(), modulePath] };
  return new Worker(`(${serve.toString()})(require)`, options);
});

/** Each thread reserves hundreds of megabytes of addresses, and V8 ends the process if it is refused them. */
const hasTightLimits = (): boolean =>
  /^Max (address space +\d|data size +\d|open files +\d\d )/m.test(
    quietly(() => readFileSync('/proc/self/limits', 'latin1')) ?? '',
  );

/** It keeps the process alive while it starts, works or ends, and not while it is idle. */
class Thread {
  /** Settles when the thread is gone, for whatever reason. */
  readonly ended: Promise<void>;
  isIdle = false;
  isStarting = true;
  readonly #worker: Worker;
  #isEnding = false;
  #answer: ((answer: Answer) => void) | undefined;

  constructor(modulePath: string) {
    this.#worker = startWorker(modulePath);
    this.#worker.on('message', (answer: Answer) => {
      this.isStarting = false;
      this.isIdle = !this.#isEnding;
      if (this.isIdle) this.#worker.unref();
      this.#answer?.(answer);
    });
    // An error is followed by the exit.
    this.#worker.on('error', () => undefined);
    this.ended = new Promise((resolve) => {
      this.#worker.on('exit', () => {
        this.isIdle = false;
        this.#answer?.({ message: 'the thread that was signing has ended', hasStarted: true });
        resolve();
      });
    });
  }

  async sign(job: Job): Promise<Uint8Array | Error> {
    this.#send(job);
    const answer = await new Promise<Answer>((resolve) => (this.#answer = resolve));
    if (ArrayBuffer.isView(answer)) return answer;
    const error = Object.assign(new Error(answer.message), { code: answer.code });
    if (answer.hasStarted) throw error;
    return error;
  }

  /** It is asked, not terminated: the binding does not expect to be stopped halfway. */
  end(): Promise<void> {
    this.#isEnding = true;
    this.#send(undefined);
    return this.ended;
  }

  #send(job: Job | undefined): void {
    this.#worker.postMessage(job);
    this.#worker.ref();
    this.isIdle = false;
  }
}

/** The threads of one module. They are started one at a time, as signatures find none free. */
export class SigningThreads {
  #threads: Thread[] = [];
  #mayStart = !IS_BUN && !IS_DENO;

  constructor(private readonly modulePath: string) {}

  /** Undefined if no thread is free just now. An error from C_SignInit is returned, since the token has signed nothing. */
  sign(job: Job): Promise<Uint8Array | Error> | undefined {
    const free = this.#threads.find(({ isIdle }) => isIdle);
    if (!free) this.#startAnother();
    return free?.sign(job);
  }

  /** Ends each thread after the work that it has, and starts no more. */
  giveUp(): void {
    this.#mayStart = false;
    for (const thread of this.#threads) void thread.end();
  }

  async close(): Promise<void> {
    await Promise.all(this.#threads.splice(0).map((thread) => thread.end()));
  }

  /** Permissions or a bundler may rule threads out. After one failure, no more are started. */
  #startAnother(): void {
    if (!this.#mayStart || this.#threads.length >= MAX_THREADS) return;
    if (this.#threads.some(({ isStarting }) => isStarting)) return;
    this.#mayStart = !hasTightLimits();
    if (!this.#mayStart) return;
    try {
      const thread = new Thread(this.modulePath);
      this.#threads.push(thread);
      void thread.ended.then(() => {
        if (this.#threads.includes(thread)) this.#mayStart = false;
        this.#threads = this.#threads.filter((other) => other !== thread);
      });
    } catch {
      this.#mayStart = false;
    }
  }
}
