// QuickJS keeps a PAC file from everything but its helpers. It cannot always be interrupted, as in
// `[].indexOf.call({ length: 2 ** 53 }, 1)`, so it runs in a thread, which can always be ended.
import { Deadline } from '@x/transport';
import { ProxyError } from '../proxy-error.js';
import { definePacHelpers } from './helpers.js';
import { type Job, type Outcome, runWorker, type WorkerData } from './worker.js';

type Worker = InstanceType<ReturnType<typeof threads>['Worker']>;

const LIBRARY = 'quickjs-emscripten';
/** An unused thread is ended after this many milliseconds, so a resolver needs no closing. */
const IDLE_TIME = 60_000;
/** If it is this thread that was busy, the answer is waiting, and is read within this time. */
const GRACE_TIME = 10;

/** Runs the jobs of one script, one at a time. */
export class Sandbox {
  readonly #data: WorkerData;
  readonly #timeout: number;
  readonly #idle = new Deadline(() => this.stop());
  #worker: Worker | undefined;
  #lastJob: Promise<unknown> = Promise.resolve();

  /** Throws if QuickJS is not installed, or there are no threads. */
  constructor(script: string, timeout: number, maxMemory: number) {
    this.#data = { library: findLibrary(), helpers: String(definePacHelpers), script, maxMemory };
    this.#timeout = timeout;
    this.#idle.setKeepsAlive(false);
  }

  run(job: Job): Promise<Outcome> {
    const outcome = this.#lastJob.then(() => this.#runNow(job));
    this.#lastJob = outcome.catch(() => {});
    return outcome;
  }

  /** Ends the thread. The next job starts another. */
  stop(): void {
    this.#idle.clear();
    this.#worker?.terminate();
    this.#worker = undefined;
  }

  async #runNow(job: Job): Promise<Outcome> {
    this.#idle.set(Infinity);
    try {
      const worker = this.#worker ?? (await this.#start());
      worker.ref();
      worker.postMessage(job);
      const outcome = await nextMessage<Outcome>(worker, this.#timeout);
      worker.unref();
      this.#idle.set(IDLE_TIME);
      if (outcome.kind === 'broke') this.stop();
      return outcome;
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  async #start(): Promise<Worker> {
    const options = { eval: true, execArgv: [], workerData: this.#data };
    const worker = new (threads().Worker)(`(${runWorker})()`, options);
    // An error between jobs only means that the next one needs a new thread.
    this.#worker = worker.on('error', () => this.#worker === worker && this.stop());
    await nextMessage(worker, Infinity);
    return worker;
  }
}

function threads() {
  return process.getBuiltinModule('node:worker_threads');
}

function findLibrary(): string {
  if (globalThis.process?.getBuiltinModule?.('node:worker_threads') === undefined) {
    throw new ProxyError('ProxyConfig', 'PAC files need the worker threads of Node, Bun or Deno');
  }
  try {
    return process
      .getBuiltinModule('node:module')
      .createRequire(import.meta.url)
      .resolve(LIBRARY);
  } catch (cause) {
    const message = `PAC files run in QuickJS, which is not installed: npm install ${LIBRARY}`;
    throw new ProxyError('ProxyConfig', message, { cause });
  }
}

function nextMessage<Message>(worker: Worker, timeout: number): Promise<Message> {
  return new Promise((resolve, reject) => {
    const deadline = new Deadline<'run' | 'grace'>((wait) => {
      if (wait === 'run') deadline.set(GRACE_TIME, 'grace');
      else reject(new ProxyError('ProxyTimeout', `The PAC file ran for more than ${timeout} ms`));
    });
    const onError = (cause: Error): void => {
      deadline.clear();
      reject(new ProxyError('ProxyConfig', 'The sandbox of the PAC file failed', { cause }));
    };
    worker.once('error', onError).once('message', (message) => {
      deadline.clear();
      worker.off('error', onError);
      resolve(message);
    });
    deadline.set(timeout, 'run');
  });
}
