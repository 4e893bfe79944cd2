import type { QuickJSContext, QuickJSHandle } from 'quickjs-emscripten';

/** What a worker is started with. */
export interface WorkerData {
  /** Where quickjs-emscripten is installed. */
  readonly library: string;
  readonly helpers: string;
  readonly script: string;
  readonly maxMemory: number;
}

/** One run of the script. With no `call`, it is only loaded. */
export interface Job {
  readonly call: readonly [url: string, host: string] | undefined;
  /** The addresses of the names that it has asked for so far. */
  readonly known: ReadonlyMap<string, string>;
}

/** How a run ended. */
export type Outcome =
  | { readonly kind: 'done'; readonly result: string | null | undefined }
  /** Run it again when this name has been resolved. */
  | { readonly kind: 'needs'; readonly name: string }
  | { readonly kind: 'threw'; readonly message: string; readonly line: string | undefined }
  /** QuickJS cannot go on. */
  | { readonly kind: 'broke'; readonly message: string };

/**
 * The whole program of the worker thread, which runs a PAC file in QuickJS. It says when it is ready,
 * and then answers each job. It is sent as text, so it can use nothing from outside itself.
 */
export async function runWorker(): Promise<void> {
  const PAGE_SIZE = 65_536;
  /** What QuickJS is built to start with. */
  const FIRST_PAGES = 256;
  const MAX_STACK_SIZE = 256 * 1024;
  const MAX_TEXT_LENGTH = 16_384;
  const { parentPort, workerData } = process.getBuiltinModule('node:worker_threads');
  const { library, helpers, script, maxMemory }: WorkerData = workerData;
  const load = process.getBuiltinModule('node:module').createRequire(library);
  const quickjs: typeof import('quickjs-emscripten') = load(library);
  // QuickJS's own count of its memory does not work in WebAssembly.
  const maximum = Math.max(FIRST_PAGES, Math.floor(maxMemory / PAGE_SIZE));
  const wasmMemory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum });
  const engine = await quickjs.newQuickJSWASMModule(
    quickjs.newVariant(quickjs.RELEASE_SYNC, { wasmMemory }),
  );
  let loaded: QuickJSContext | undefined;
  let known: Job['known'];
  let needed: string | undefined;

  function evaluate(context: QuickJSContext, code: string, name: string): QuickJSHandle {
    const result = context.evalCode(code, name, { type: 'global' });
    if (!result.error) return result.value;
    const thrown = result.error.consume(context.dump);
    const line = /proxy\.pac:(\d+)/.exec(thrown?.stack)?.[1];
    // With no memory left, QuickJS cannot even make the error.
    const message = String(thrown?.message ?? thrown ?? 'out of memory');
    throw Object.assign(new Error(message), message === 'out of memory' ? {} : { line });
  }

  function loadScript(context: QuickJSContext): void {
    context.runtime.setMaxStackSize(MAX_STACK_SIZE);
    context.runtime.setInterruptHandler(() => needed !== undefined);
    const lookup = context.newFunction('lookup', (handle) => {
      const name = context.getString(handle);
      if (name.length > 255 || known.has(name)) return context.newString(known.get(name) ?? '');
      needed ??= name;
      throw new Error('The name is not resolved yet');
    });
    const define = evaluate(context, `(${helpers})`, 'helpers.js');
    context.callFunction(define, context.undefined, lookup).dispose();
    define.dispose();
    lookup.dispose();
    evaluate(context, script, 'proxy.pac').dispose();
  }

  function run(call: Job['call']): string | null | undefined {
    const context = loaded ?? engine.newContext();
    if (loaded === undefined) {
      try {
        loadScript(context);
        if (needed !== undefined) throw new Error('It must be loaded again');
      } catch (error) {
        if (needed !== undefined) context.dispose();
        throw error;
      }
      loaded = context;
    }
    const find = '(typeof FindProxyForURLEx === "function" ? FindProxyForURLEx : FindProxyForURL)';
    const code = call ? `${find}(...${JSON.stringify(call)})` : `${find}.call`;
    return evaluate(context, code, 'call.js').consume((value) => {
      if (context.typeof(value) !== 'string')
        return context.eq(value, context.null) ? null : undefined;
      const text = context.getString(value);
      if (text.length > MAX_TEXT_LENGTH) throw new Error('its result is too long');
      return text;
    });
  }

  parentPort?.on('message', (job: Job) => {
    known = job.known;
    needed = undefined;
    let outcome: Outcome;
    try {
      outcome = { kind: 'done', result: run(job.call) };
    } catch (error) {
      const failure = error as Error & { line?: string };
      const message = failure.message.slice(0, MAX_TEXT_LENGTH);
      outcome =
        'line' in failure
          ? { kind: 'threw', message, line: failure.line }
          : { kind: 'broke', message };
    }
    // A script that caught the error of `lookup` went on with a wrong answer.
    parentPort.postMessage(needed === undefined ? outcome : { kind: 'needs', name: needed });
  });
  parentPort?.postMessage('ready');
}
