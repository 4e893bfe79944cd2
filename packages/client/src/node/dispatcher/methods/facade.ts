// The object that users hold. Every method but `close` and `destroy` is made of `dispatch`.
import { EventEmitter } from 'node:events';
import type { Duplex, Readable } from 'node:stream';
import { undiciError } from '../errors.js';
import { withBoth } from '../handlers.js';
import type {
  Callback,
  CallOptions,
  Dispatcher,
  Interceptor,
  ResponseData,
  SinkFactory,
} from '../types.js';
import { openSocket, request } from './calls.js';
import { pipeline, stream } from './streams.js';

/** What a dispatcher shares with those that are composed from it. */
export interface Core extends Pick<Dispatcher, 'closed' | 'destroyed' | 'webSocketOptions'> {
  close(): Promise<void>;
  destroy(error: Error | null | undefined): Promise<void>;
}

/** undici's methods, on a `dispatch` function. */
export class Facade extends EventEmitter implements Dispatcher {
  declare listeners: Dispatcher['listeners'];
  declare rawListeners: Dispatcher['rawListeners'];
  readonly #core: Core;
  dispatch: Dispatcher['dispatch'];

  constructor(core: Core, dispatch: Dispatcher['dispatch']) {
    super();
    this.#core = core;
    this.dispatch = dispatch;
  }

  get closed(): boolean {
    return this.#core.closed;
  }

  get destroyed(): boolean {
    return this.#core.destroyed;
  }

  get webSocketOptions(): Core['webSocketOptions'] {
    return this.#core.webSocketOptions;
  }

  compose(...interceptors: (Interceptor | readonly Interceptor[])[]): Dispatcher {
    checkOrder(interceptors.flat());
    let dispatch = this.dispatch.bind(this);
    for (const interceptor of interceptors.flat()) {
      if (interceptor === undefined || interceptor === null) continue;
      const wrapped = typeof interceptor === 'function' ? interceptor(dispatch) : undefined;
      if (typeof wrapped !== 'function') {
        throw new TypeError('An interceptor takes a dispatch function, and returns another');
      }
      dispatch = (options, handler) => wrapped(options, withBoth(handler));
    }
    return new Facade(this.#core, dispatch);
  }

  request<Opaque>(options: CallOptions<Opaque>, callback?: unknown): never {
    return answer(callback, options, () => request(this, options));
  }

  stream<Opaque>(
    options: CallOptions<Opaque>,
    sink: SinkFactory<Opaque>,
    callback?: unknown,
  ): never {
    return answer(callback, options, () => stream(this, options, sink));
  }

  pipeline<Opaque>(
    options: CallOptions<Opaque>,
    handler: (response: ResponseData<Opaque>) => Readable,
  ): Duplex {
    return pipeline(this, options, handler);
  }

  upgrade<Opaque>(options: CallOptions<Opaque>, callback?: unknown): never {
    const upgrade = options?.protocol ?? 'websocket';
    return answer(callback, options, () => openSocket(this, { ...options, upgrade }));
  }

  connect<Opaque>(options: CallOptions<Opaque>, callback?: unknown): never {
    return answer(callback, options, () => openSocket(this, { ...options, method: 'CONNECT' }));
  }

  close(callback?: unknown): never {
    return answer(callback, undefined, () => this.#core.close());
  }

  destroy(error?: Error | Callback<null> | null, callback?: unknown): never {
    if (typeof error === 'function') return this.destroy(null, error);
    return answer(callback, undefined, () => this.#core.destroy(error));
  }
}

/** undici refuses this order, in which its cache could keep one origin's response for another. */
function checkOrder(interceptors: readonly Interceptor[]): void {
  const kinds = interceptors.map((each) => {
    const symbols = Object.getOwnPropertySymbols(each ?? {});
    const mark = symbols.find(({ description }) => description === 'interceptor kind');
    return mark && Reflect.get(each, mark);
  });
  if (kinds.includes('cache') && kinds.indexOf('cache') < kinds.indexOf('redirect')) {
    throw undiciError('argument', 'The cache interceptor must come after the redirect interceptor');
  }
}

/**
 * Gives the promise, or with a callback tells that. It is typed `never` so as to fit both of the
 * overloads that `Dispatcher` declares.
 */
function answer(
  callback: unknown,
  options: { readonly opaque?: unknown } | undefined,
  start: () => Promise<unknown>,
): never {
  if (callback === undefined) return start() as never;
  if (typeof callback !== 'function') throw undiciError('argument', 'callback must be a function');
  // Outside the promise, so that what the callback throws is an uncaught exception.
  start().then(
    (result) => queueMicrotask(() => callback(null, result ?? null)),
    (error) => queueMicrotask(() => callback(error, { opaque: options?.opaque ?? null })),
  );
  return undefined as never;
}
