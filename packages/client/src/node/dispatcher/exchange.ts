// One request and its response, told to a handler.
//
//   flowing <-> paused      the handler says when
//      |          |
//      +----+-----+---> aborted ---+
//           +----------------------+--> done
//
// All that follows `onConnect` is called from `run`. So it happens in order, in the async context
// of the dispatch, and ends with exactly one of `onComplete`, `onUpgrade` and `onError`.
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import type { ResponseHead } from '@x/message';
import type { Client, ClientResponse, IncomingBody } from '../../common.js';
import type { FetchRequest } from '../../fetch/fetch-request.js';
import { followRedirect, isRedirect } from '../../fetch/redirect.js';
import { abortedError, translate, undiciError } from './errors.js';
import { toRawFields } from './fields.js';
import { type DispatchRequest, readRequest } from './request.js';
import type { CallbackHandler, DispatchOptions } from './types.js';
import { cancelBody, isStream, readBody, reportProgress } from './upload.js';

/** Carries one dispatch. */
export class Exchange {
  readonly #client: Client<Socket>;
  readonly #handler: CallbackHandler;
  readonly #aborter = new AbortController();
  /** As with undici's redirects, `history` lists each URL that has answered. */
  readonly #context: { history?: URL[] } = {};
  #state: 'flowing' | 'paused' | 'aborted' | 'done' = 'flowing';
  #wake: (() => void) | undefined;

  constructor(client: Client<Socket>, handler: CallbackHandler) {
    this.#client = client;
    this.#handler = handler;
  }

  /** Ends the exchange with an error, unless it has ended. */
  readonly abort = (reason?: unknown): void => {
    if (this.#state === 'aborted' || this.#state === 'done') return;
    this.#state = 'aborted';
    this.#aborter.abort(reason ?? abortedError());
    this.#wake?.();
  };

  readonly #resume = (): void => {
    if (this.#state !== 'paused') return;
    this.#state = 'flowing';
    this.#wake?.();
  };

  /** Resolves when the handler has heard the last of it. Rejects only if `onError` throws. */
  async run(options: DispatchOptions): Promise<void> {
    let response: ClientResponse<Socket> | undefined;
    try {
      response = await this.#send(this.#start(options), options.body);
      this.#aborter.signal.throwIfAborted();
      this.#handler.onResponseStarted?.();
      if (response.socket || options.method === 'CONNECT') this.#handOver(response);
      else await this.#deliver(response);
    } catch (error) {
      const reason = this.#state === 'aborted' ? this.#aborter.signal.reason : translate(error);
      this.abort(reason);
      this.#state = 'done';
      response?.body.cancel();
      response?.socket?.destroy();
      this.#handler.onError?.(reason);
    }
  }

  #start(options: DispatchOptions): DispatchRequest {
    try {
      const request = readRequest(options);
      // At once, and not when there is a connection, so that a waiting request can be aborted.
      this.#handler.onConnect?.(this.abort, this.#context);
      this.#aborter.signal.throwIfAborted();
      return request;
    } catch (error) {
      cancelBody(options?.body);
      throw error;
    }
  }

  async #send(request: DispatchRequest, given: unknown): Promise<ClientResponse<Socket>> {
    const { url, method, headers, maxRedirections } = request;
    const { signal } = this.#aborter;
    const body = await readBody(given, request);
    const hop: FetchRequest = { url, method, headers, body, signal, redirect: 'follow' };
    let response = await this.#sendOnce(hop, request);
    if (maxRedirections === 0) return response;

    const history = [url];
    this.#context.history = history;
    // A stream cannot be sent twice, so undici gives the redirect itself.
    const canRepeat = typeof body !== 'object';
    while (canRepeat && history.length <= maxRedirections && isRedirect(response.head, hop)) {
      response.body.cancel();
      followRedirect(hop, response.head);
      history.push(hop.url);
      const servername = hop.url.origin === url.origin ? request.servername : undefined;
      response = await this.#sendOnce(hop, { ...request, rawTarget: undefined, servername });
    }
    return response;
  }

  async #sendOnce(hop: FetchRequest, request: DispatchRequest): Promise<ClientResponse<Socket>> {
    const body = typeof hop.body === 'function' ? hop.body() : hop.body?.stream;
    const response = await this.#client.request(hop.url, {
      ...request.settings,
      rawTarget: request.rawTarget,
      servername: request.servername,
      method: hop.method,
      headers: hop.headers,
      body: isStream(body) ? reportProgress(body, this.#handler) : body,
      signal: hop.signal,
      onInterim: (head) => {
        // undici passes on no 100, and its interceptors expect none.
        if (head.statusCode !== 100) this.#tellHead(head);
      },
    });
    if (isStream(body)) return response;
    try {
      // The client does not say when it has written a whole body, but an answer shows it.
      if (body !== undefined) this.#handler.onBodySent?.(body);
      this.#handler.onRequestSent?.();
    } catch (error) {
      this.abort(error);
    }
    return response;
  }

  #tellHead({ statusCode, headers, reasonPhrase }: ResponseHead): unknown {
    return this.#handler.onHeaders?.(statusCode, toRawFields(headers), this.#resume, reasonPhrase);
  }

  #handOver({ head, body, socket }: ClientResponse<Socket>): void {
    if (this.#handler.onUpgrade === undefined) {
      throw undiciError('argument', 'The handler has no method that takes an upgraded socket');
    }
    this.#handler.onUpgrade(head.statusCode, toRawFields(head.headers), socket ?? refusal(body));
    this.#state = 'done';
  }

  async #deliver({ head, body }: ClientResponse<Socket>): Promise<void> {
    const pieces = body[Symbol.asyncIterator]();
    let wantsMore = this.#tellHead(head);
    for (;;) {
      if (wantsMore === false && this.#state === 'flowing') await this.#pause();
      this.#aborter.signal.throwIfAborted();
      const { done, value } = await pieces.next().catch(throwAfterATurn);
      this.#aborter.signal.throwIfAborted();
      if (done) break;
      wantsMore = this.#handler.onData?.(Buffer.from(value.buffer, value.byteOffset, value.length));
    }
    this.#state = 'done';
    this.#handler.onComplete?.(toRawFields(body.trailers ?? []));
  }

  #pause(): Promise<void> {
    this.#state = 'paused';
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}

/** An error makes undici's streams drop what they hold, so their readers get a turn to take it. */
async function throwAfterATurn(error: unknown): Promise<never> {
  await setImmediate();
  throw error;
}

/** undici gives a socket even for a CONNECT that was refused. This one gives the response's body. */
function refusal(body: IncomingBody): Duplex {
  const pieces = body[Symbol.asyncIterator]();
  return new Duplex({
    allowHalfOpen: false,
    read() {
      pieces.next().then(
        ({ value }) => this.push(value ?? null),
        (error) => this.destroy(error),
      );
    },
    write: (_chunk, _encoding, done) => done(undiciError('socket', 'The tunnel was refused')),
    destroy(error, done) {
      body.cancel();
      done(error);
    },
  });
}
