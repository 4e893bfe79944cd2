// `request`, `upgrade` and `connect`: a handler that settles a promise.
import type { EventEmitter } from 'node:events';
import { watchAbort } from '@x/transport';
import { abortedError, undiciError } from '../errors.js';
import { toRecord, toTextFields } from '../fields.js';
import type {
  CallbackHandler,
  CallOptions,
  Dispatcher,
  FieldRecord,
  ResponseData,
  SocketData,
} from '../types.js';
import { BodyReadable } from './body-readable.js';

/** What the handlers of every call share: the signal, the context, and the shape of the fields. */
class Call<Opaque> {
  readonly #options: CallOptions<Opaque>;
  #abort: ((reason: Error) => void) | undefined;
  #reason: Error | undefined;
  #context: object = {};
  #unwatch: (() => void) | undefined;
  /** Hears of an abort at once, before the handler does. */
  onAbort: ((reason: Error) => void) | undefined;

  constructor(options: CallOptions<Opaque>) {
    if (typeof options !== 'object' || options === null) {
      throw undiciError('argument', 'options must be an object');
    }
    this.#options = options;
    const signal = options.signal as AbortSignal | EventEmitter | undefined;
    if (!signal) return;
    if (typeof signal !== 'object' || !('addEventListener' in signal || 'on' in signal)) {
      throw undiciError('argument', 'signal must be an AbortSignal or an EventEmitter');
    }
    if ('addEventListener' in signal) {
      if (signal.aborted) this.abort(signal.reason);
      else this.#unwatch = watchAbort(signal, (reason) => this.abort(reason));
    } else {
      const listener = (): void => this.abort();
      signal.on('abort', listener);
      this.#unwatch = () => signal.off('abort', listener);
    }
  }

  abort(reason?: unknown): void {
    this.#reason ??= (reason as Error | undefined) ?? abortedError();
    this.#abort?.(this.#reason);
    this.onAbort?.(this.#reason);
  }

  /** Stops listening to the signal. */
  finish(): void {
    this.#unwatch?.();
  }

  /** The part of a result that every call has. */
  describe(
    statusCode: number,
    fields: Buffer[] | string[] | null,
  ): Omit<SocketData<Opaque>, 'socket'> {
    const { responseHeaders, opaque = null as Opaque } = this.#options;
    const headers = responseHeaders === 'raw' ? toTextFields(fields) : toRecord(fields);
    return { statusCode, headers: headers as FieldRecord, opaque, context: this.#context };
  }

  /** Dispatches. The handler's `onHeaders` hears only the final response. */
  send(dispatcher: Dispatcher, handler: CallbackHandler): void {
    const whole: CallbackHandler = {
      ...handler,
      onConnect: (abort, context) => {
        this.#abort = abort;
        this.#context = context ?? {};
        if (this.#reason !== undefined) abort(this.#reason);
      },
      onHeaders: (statusCode, fields, ...rest) => {
        if (statusCode >= 200) return handler.onHeaders?.(statusCode, fields, ...rest);
        this.#options.onInfo?.({ statusCode, headers: this.describe(statusCode, fields).headers });
        return true;
      },
    };
    try {
      dispatcher.dispatch(this.#options, whole);
    } catch (error) {
      handler.onError?.(error as Error);
    }
  }
}

/** Sends a request, and resolves when the head of its response has come. `onStart` gets its abort. */
export function request<Opaque>(
  dispatcher: Dispatcher,
  options: CallOptions<Opaque>,
  onStart?: (abort: (reason: Error) => void) => void,
): Promise<ResponseData<Opaque>> {
  return new Promise((resolve, reject) => {
    const call = new Call(options);
    onStart?.((reason) => call.abort(reason));
    const trailers = {};
    let body: BodyReadable | undefined;
    call.send(dispatcher, {
      onHeaders(statusCode, fields, resume, statusText) {
        const response = call.describe(statusCode, fields);
        if (options.throwOnError && statusCode >= 400) {
          const error = undiciError('status', `The server answered with status ${statusCode}`);
          throw Object.assign(error, { status: statusCode, statusCode, headers: response.headers });
        }
        body = new BodyReadable({
          fields,
          highWaterMark: options.highWaterMark,
          resume,
          onDestroy(error) {
            call.finish();
            if (error) call.abort(error);
          },
        });
        call.onAbort = (reason) => body?.destroy(reason);
        resolve({ ...response, statusText, body, trailers });
        return true;
      },
      onData: (chunk) => body?.push(chunk),
      onComplete(fields) {
        Object.assign(trailers, toRecord(fields));
        // A body that nobody reads is never destroyed, and a long-lived signal would keep it.
        call.finish();
        body?.push(null);
      },
      onError(error) {
        call.finish();
        if (body) body.fail(error);
        else reject(error);
      },
    });
  });
}

/** Sends a request that switches protocols, and resolves to its socket. */
export function openSocket<Opaque>(
  dispatcher: Dispatcher,
  options: CallOptions<Opaque>,
): Promise<SocketData<Opaque>> {
  return new Promise((resolve, reject) => {
    const call = new Call(options);
    call.send(dispatcher, {
      onHeaders(statusCode) {
        throw undiciError('socket', `The server answered ${statusCode}, and did not switch`);
      },
      onUpgrade(statusCode, fields, socket) {
        call.finish();
        resolve({ ...call.describe(statusCode, fields), socket });
      },
      onError(error) {
        call.finish();
        reject(error);
      },
    });
  });
}
