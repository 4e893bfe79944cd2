import type { ResponseHead } from '@x/message';
import type { ProxyLogin } from '@x/proxy';
import {
  BodySource,
  captureContext,
  type InContext,
  type Piece,
  resolveTimeouts,
  watchAbort,
} from '@x/transport';
import { ClientError } from '../client-error.js';
import type { Timeouts } from '../settings.js';
import { bodyOf, type StreamedBody } from './request-body.js';
import { headOf, type OriginHead } from './request-head.js';
import type { ClientResponse, RequestOptions } from './request-options.js';

/** Whoever has a call at the moment: its client, a pool or a link. */
export interface Holder<Socket> {
  drop(call: Call<Socket>, reason: unknown): void;
}

/** RFC 9110, section 9.2.2. */
const IDEMPOTENT = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE']);
const MAX_INTERIM = 32;
/** About what the network takes in its first round trip. */
const MAX_SHORT_BODY = 8 * 1024;

/** One request, from when it is made until it has been sent and its response has ended. */
export class Call<Socket> {
  readonly options: RequestOptions;
  readonly head: OriginHead;
  readonly body: Piece | StreamedBody;
  readonly timeouts: Timeouts;
  readonly promise: Promise<ClientResponse<Socket>>;
  /** A connection outlives its first caller, so whatever may reach the user's code goes through this. */
  readonly inContext: InContext = captureContext();
  holder: Holder<Socket> | undefined;
  /** When it joined the queue of its pool, by `performance.now()`. */
  queuedAt = 0;
  /** Where it stands with a proxy that forwards it. */
  login: ProxyLogin | undefined;
  wasChallenged = false;
  resolve!: (response: ClientResponse<Socket>) => void;
  #reject!: (error: unknown) => void;
  readonly #unwatch: (() => void) | undefined;
  #interimCount = 0;

  /** Throws if the request cannot be sent, and then has cancelled any stream that it took. */
  constructor(url: URL, options: RequestOptions, timeouts: Timeouts) {
    this.options = options;
    this.timeouts = options.timeouts ? resolveTimeouts(options.timeouts, timeouts) : timeouts;
    const body = bodyOf(options.body ?? '');
    this.body = body;
    try {
      this.head = headOf(url, options, BodySource.isWhole(body) ? body.length : undefined);
    } catch (error) {
      if (!BodySource.isWhole(body)) body.cancel(error);
      throw error;
    }
    this.promise = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.#reject = reject;
    });
    const { signal } = options;
    if (signal) this.#unwatch = watchAbort(signal, (reason) => this.holder?.drop(this, reason));
  }

  /** Whether sending it again can do no harm (RFC 9112, section 9.3.1). */
  get isRepeatable(): boolean {
    const { body, options, head } = this;
    return (
      (BodySource.isWhole(body) || body.isRenewable) &&
      (options.idempotent ?? IDEMPOTENT.has(head.method))
    );
  }

  /** Whether its body may still be on its way when an answer comes. */
  get hasLongBody(): boolean {
    return !BodySource.isWhole(this.body) || this.body.length > MAX_SHORT_BODY;
  }

  /** Passes on a 1xx. Throws if there have been too many. */
  hearInterim(head: ResponseHead): void {
    if (++this.#interimCount > MAX_INTERIM) {
      const message = `The server sent more than ${MAX_INTERIM} interim responses`;
      throw new ClientError('TooManyInterimResponses', message);
    }
    this.options.onInterim?.(head);
  }

  /** Rejects, unless the response has been given out already, and lets go of everything. */
  fail(error: unknown): void {
    const { body } = this;
    this.#reject(error);
    if (!BodySource.isWhole(body)) this.inContext(() => body.cancel(error));
    this.finish();
  }

  /** Stops listening to the signal. */
  finish(): void {
    this.holder = undefined;
    this.#unwatch?.();
  }
}
