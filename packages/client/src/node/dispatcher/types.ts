// undici's interface, written out so that nobody needs undici. Callbacks are declared as methods,
// whose looser checking lets the types of undici 6, undici 7 and @types/node all fit.
import type { Blob } from 'node:buffer';
import type { EventEmitter } from 'node:events';
import type { Duplex, Readable, Writable } from 'node:stream';

/** Fields by lower-case name. A repeated field gives a list. */
export type FieldRecord = Record<string, string | string[] | undefined>;

/** One request, as undici describes it. */
export interface DispatchOptions {
  readonly origin?: string | URL | undefined;
  /** The request target. It is sent as it is. */
  readonly path: string;
  readonly method?: string | undefined;
  /** An object, an iterable of pairs, or a list of names and values by turns. */
  readonly headers?: object | null | undefined;
  /** A string, bytes, a `Blob`, a `FormData`, a stream or any iterable. */
  readonly body?: unknown;
  readonly query?: Readonly<Record<string, unknown>> | null | undefined;
  /** The protocol to switch to. */
  readonly upgrade?: string | boolean | null | undefined;
  /** Milliseconds, or 0 for no limit. Default: the dispatcher's `timeouts.head`. */
  readonly headersTimeout?: number | null | undefined;
  /** Milliseconds, or 0 for no limit. Default: the dispatcher's `timeouts.body`. */
  readonly bodyTimeout?: number | null | undefined;
  /** Whether to close the connection afterwards. */
  readonly reset?: boolean | null | undefined;
  /** Whether it may be sent again if a reused connection proves stale. */
  readonly idempotent?: boolean | null | undefined;
  /** Whether the body waits for 100 Continue. */
  readonly expectContinue?: boolean | null | undefined;
  /** The name that TLS asks for and checks. Default: that of the Host field. */
  readonly servername?: string | null | undefined;
  /** How many redirects to follow. Default: 0. */
  readonly maxRedirections?: number | null | undefined;
}

/** What a handler of the newer interface steers its request with. */
export interface DispatchController {
  readonly aborted: boolean;
  readonly paused: boolean;
  readonly reason: Error | null;
  abort(reason: Error): void;
  pause(): void;
  resume(): void;
}

/** What both handler interfaces share. */
export interface ProgressHandler {
  onBodySent?(chunk: unknown, ...rest: unknown[]): void;
  onRequestSent?(): void;
  onResponseStarted?(): void;
}

/** The handler interface of undici 6 and of Node's `fetch`. Returning `false` pauses. */
export interface CallbackHandler extends ProgressHandler {
  onConnect?(abort: (reason?: Error) => void, context?: object): void;
  onHeaders?(statusCode: number, fields: Buffer[], resume: () => void, statusText: string): unknown;
  onUpgrade?(statusCode: number, fields: Buffer[] | string[] | null, socket: Duplex): void;
  onData?(chunk: Buffer): unknown;
  onComplete?(trailers: Buffer[] | string[] | null): void;
  onError?(error: Error): void;
}

/** The handler interface of undici 7. */
export interface ControllerHandler extends ProgressHandler {
  onRequestStart?(controller: DispatchController, context: unknown): void;
  onResponseStart?(
    controller: DispatchController,
    statusCode: number,
    headers: FieldRecord,
    statusText?: string,
  ): void;
  onRequestUpgrade?(
    controller: DispatchController,
    statusCode: number,
    headers: FieldRecord,
    socket: Duplex,
  ): void;
  onResponseData?(controller: DispatchController, chunk: Buffer): void;
  onResponseEnd?(controller: DispatchController, trailers: FieldRecord): void;
  onResponseError?(controller: DispatchController, error: Error): void;
}

/** A handler of either interface. */
export interface DispatchHandler extends CallbackHandler, ControllerHandler {}

/** Wraps one `dispatch` function in another. */
export type Interceptor = {
  wrap(dispatch: Dispatcher['dispatch']): Dispatcher['dispatch'];
}['wrap'];

/** What `request`, `stream`, `pipeline`, `upgrade` and `connect` take. */
export interface CallOptions<Opaque = null> extends DispatchOptions {
  /** Comes back with the result. */
  readonly opaque?: Opaque;
  /** An `AbortSignal`, or an emitter of `abort`. */
  readonly signal?: unknown;
  /** With `'raw'`, `headers` is a list of names and values by turns. */
  readonly responseHeaders?: string | null | undefined;
  /** How many bytes of the response body are read ahead. */
  readonly highWaterMark?: number | undefined;
  /** Whether a status from 400 up is an error. */
  readonly throwOnError?: boolean | undefined;
  /** For `pipeline`: whether the handler's stream gives objects. */
  readonly objectMode?: boolean | undefined;
  /** For `upgrade`. Default: `'websocket'`. */
  readonly protocol?: string | undefined;
  /** Hears each 1xx but 100. */
  onInfo?(info: { statusCode: number; headers: FieldRecord }): void;
}

/** A response body: a Node stream that can also be read whole, once. */
export interface ResponseBody extends Readable {
  readonly body: undefined;
  readonly bodyUsed: boolean;
  arrayBuffer(): Promise<ArrayBuffer>;
  blob(): Promise<Blob>;
  bytes(): Promise<Uint8Array>;
  /** Rejects, as undici's does. */
  formData(): Promise<never>;
  json(): Promise<unknown>;
  text(): Promise<string>;
  /** Throws the body away. Past `limit` bytes (default: 128 KiB) it closes the connection. */
  dump(options?: { limit?: number; signal?: AbortSignal }): Promise<void>;
}

/** What `request` gives. */
export interface ResponseData<Opaque = null> {
  statusCode: number;
  statusText: string;
  headers: FieldRecord;
  body: ResponseBody;
  /** Filled when the body ends. */
  trailers: Record<string, string>;
  opaque: Opaque;
  context: object;
}

/** What `stream` gives. */
export type StreamData<Opaque = null> = Pick<ResponseData<Opaque>, 'trailers' | 'opaque'>;

/** Makes the stream that `stream` writes a response body to. */
export type SinkFactory<Opaque = null> = (
  response: Omit<ResponseData<Opaque>, 'body' | 'trailers'>,
) => Writable;

/** What `upgrade` and `connect` give. */
export interface SocketData<Opaque = null> {
  statusCode: number;
  headers: FieldRecord;
  socket: Duplex;
  opaque: Opaque;
  context: object;
}

/** Takes the place of a promise. */
export type Callback<Result> = (error: Error | null, result: Result) => void;

/** What Node's `fetch` and undici send requests through. */
export interface Dispatcher extends EventEmitter {
  /** Whether `close` has been called. */
  readonly closed: boolean;
  /** Whether `destroy` has been called, or `close` has finished. */
  readonly destroyed: boolean;
  /** The limits that undici's `WebSocket` applies to a message. They may be changed. */
  readonly webSocketOptions: { maxFragments: number; maxPayloadSize: number };
  /** Narrowed to fit undici's types. No event is ever emitted. */
  listeners(event: string | symbol): ((...values: unknown[]) => void)[];
  rawListeners(event: string | symbol): ((...values: unknown[]) => void)[];
  /** Sends a request, and tells the handler of its response. Gives `false` if it is refused. */
  dispatch(options: DispatchOptions, handler: DispatchHandler): boolean;
  /** A dispatcher on the same connections, whose requests pass the last interceptor first. */
  compose(...interceptors: (Interceptor | readonly Interceptor[])[]): Dispatcher;
  /** Sends a request, and gives the response when its head has come. */
  request<Opaque = null>(options: CallOptions<Opaque>): Promise<ResponseData<Opaque>>;
  request<Opaque = null>(
    options: CallOptions<Opaque>,
    callback: Callback<ResponseData<Opaque>>,
  ): void;
  /** Sends a request, and writes the response body to the stream that `factory` makes. */
  stream<Opaque = null>(
    options: CallOptions<Opaque>,
    factory: SinkFactory<Opaque>,
  ): Promise<StreamData<Opaque>>;
  stream<Opaque = null>(
    options: CallOptions<Opaque>,
    factory: SinkFactory<Opaque>,
    callback: Callback<StreamData<Opaque>>,
  ): void;
  /** A stream that takes the request body, and gives what `handler` makes of the response. */
  pipeline<Opaque = null>(
    options: CallOptions<Opaque>,
    handler: (response: ResponseData<Opaque>) => Readable,
  ): Duplex;
  /** Asks to switch protocols, and gives the socket. */
  upgrade<Opaque = null>(options: CallOptions<Opaque>): Promise<SocketData<Opaque>>;
  upgrade<Opaque = null>(
    options: CallOptions<Opaque>,
    callback: Callback<SocketData<Opaque>>,
  ): void;
  /** Sends CONNECT to the origin, with `path` as its target, and gives the socket. */
  connect<Opaque = null>(options: CallOptions<Opaque>): Promise<SocketData<Opaque>>;
  connect<Opaque = null>(
    options: CallOptions<Opaque>,
    callback: Callback<SocketData<Opaque>>,
  ): void;
  /** Refuses new requests, lets running ones finish, and closes every connection. */
  close(): Promise<void>;
  close(callback: Callback<null>): void;
  /** Fails every request with the error, and closes every connection. */
  destroy(error?: Error | null): Promise<void>;
  destroy(callback: Callback<null>): void;
  destroy(error: Error | null, callback: Callback<null>): void;
}
