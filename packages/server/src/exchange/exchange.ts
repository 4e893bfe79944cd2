import { HttpError } from '@x/headers';
import type { Head } from '@x/server-head';
import { BodyQueue, BodySource, captureContext, type InContext } from '@x/transport';
import type { Answer, InterimResponse, ServerRequest, ServerResponse } from '../handler.js';
import type { Settings } from '../settings.js';
import { toAnswer } from './answers.js';
import { HandlerRequest } from './handler-request.js';
import { plainResponse, refusalOf } from './refusals.js';
import { type Outlet, ResponseWriter } from './response-writer.js';
import type { Served } from './served.js';

/** What an exchange needs of its connection. */
export interface ExchangeHost<Socket> extends Outlet<Socket> {
  readonly settings: Settings<Socket>;
  /** Ends the connection so that the client can tell that the response is not whole. */
  breakOff(reason: unknown): void;
}

const CONTINUE = { type: 'interim', head: { statusCode: 100 } } as const;

/** One request, its handler and its response. */
export class Exchange<Socket> implements Served<Socket> {
  readonly head: Head;
  readonly body: BodyQueue;
  readonly request: ServerRequest<Socket>;
  /** Its own, so that no other request sees what its handler enters. All its user's code runs in it. */
  readonly inContext: InContext;
  /** Whether there is nothing more to write. */
  isAnswered = false;
  /** Set if the answer takes the connection. */
  successor: ((socket: Socket) => unknown) | undefined;
  /** Whether what follows the request has been left in the transport until it is answered. */
  isHoldingBack = false;
  readonly #host: ExchangeHost<Socket>;
  #writer: ResponseWriter<Socket> | undefined;
  #controller: AbortController | undefined;
  #abortListeners: ((reason: unknown) => void)[] | undefined;
  #aborted: { readonly reason: unknown } | undefined;
  #contentError: unknown;
  #drainedSize = 0;

  constructor(host: ExchangeHost<Socket>, head: Head) {
    this.#host = host;
    this.head = head;
    this.body = new BodyQueue(this, head.bodyLength);
    this.request = new HandlerRequest(this, host.transport.stream);
    this.inContext = host.settings.inContext(captureContext);
  }

  /** Made on demand, since that costs as much as the rest of a simple request. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#aborted) this.#controller.abort(this.#aborted.reason);
    return this.#controller.signal;
  }

  /** Whether a response has begun and not ended. */
  get isResponding(): boolean {
    return !this.isAnswered && this.#writer?.hasBegun === true;
  }

  /** Whether a response is under way whose end only a close can mark. */
  get endsWithClose(): boolean {
    return this.isResponding && (this.head.version === '1.0' || this.#writer?.isUnframed === true);
  }

  /** Whether the request asks for the connection to be given to another protocol. */
  get maySwitch(): boolean {
    return this.head.method === 'CONNECT' || this.head.allHeaders().has('upgrade');
  }

  /** Calls the handler. */
  run(): void {
    this.inContext(() => {
      try {
        this.#accept(this.#host.settings.handle(this));
      } catch (error) {
        this.#fail(error);
      }
    });
  }

  /** Takes a piece of the request's body. */
  receive(data: Uint8Array): void {
    this.body.push(data);
    if (!this.body.isCancelled) return;
    this.#drainedSize += data.length;
    if (this.#drainedSize > this.#host.settings.maxDrainSize) this.#host.connection.stopReceiving();
  }

  /** Hears from the body that its reader wants more, or has given up. */
  onDemand(): void {
    if (!this.body.isCancelled) this.#askForBody();
    this.#host.pump();
  }

  sendInterim({ status, statusCode, reasonPhrase, headers }: InterimResponse): boolean {
    const { connection, transport } = this.#host;
    // RFC 9110, section 15.2.
    if (this.isAnswered || this.isResponding || this.head.version === '1.0') return false;
    const head = { statusCode: (status ?? statusCode) as number, reasonPhrase, headers };
    connection.sendTo(transport, { type: 'interim', head });
    // At once: the point of it is that the handler has slow work ahead.
    transport.flush();
    this.#host.pump();
    return true;
  }

  whenAborted(listener: (reason: unknown) => void): void {
    this.#abortListeners ??= [];
    if (this.#aborted) listener(this.#aborted.reason);
    else this.#abortListeners.push(listener);
  }

  blameBody(error: unknown): void {
    this.#contentError = error;
  }

  /** Tells the handler that its answer may not be wanted. */
  abort(reason: unknown): void {
    if (this.isAnswered || this.#aborted) return;
    this.#aborted = { reason };
    this.inContext(() => {
      this.#controller?.abort(reason);
      for (const listener of this.#abortListeners ?? []) listener(reason);
    });
  }

  /** Drops whatever the handler answers. It can still read the body. */
  dropAnswer(reason: unknown): void {
    if (this.isAnswered) return;
    this.#stopAnswering(reason);
    if (this.#writer) this.#skipUnreadBody();
  }

  /** Ends the handler's part: its body fails, and whatever it answers is dropped. */
  abandon(reason: unknown): void {
    this.successor = undefined;
    this.body.fail(reason);
    if (!this.isAnswered) this.#stopAnswering(reason);
  }

  #stopAnswering(reason: unknown): void {
    this.abort(reason);
    this.isAnswered = true;
    this.inContext(() => this.#writer?.stop(reason));
  }

  #askForBody(): void {
    const { connection, transport } = this.#host;
    if (!this.isAnswered && connection.awaitsContinue) connection.sendTo(transport, CONTINUE);
  }

  /** Goes on when the promise settles, outside the pump that would otherwise send the output. */
  #later<Value>(promise: PromiseLike<Value>, then: (value: Value) => void): void {
    const fail = (error: unknown): void => {
      this.#fail(error);
      this.#host.pump();
    };
    promise.then((value) => {
      try {
        then(value);
      } catch (error) {
        this.#fail(error);
      }
      this.#host.pump();
    }, fail);
  }

  /** Takes what the handler returned, or what that resolved to. */
  #accept(result: unknown): void {
    if (isPromise(result)) this.#later(result, (value) => this.#accept(value));
    else this.#answer(toAnswer(result, this.#host.settings.fetchObjects));
  }

  #answer(answer: Answer<Socket>): void {
    const takesOver = 'takeOver' in answer;
    const successor = takesOver ? answer.takeOver : answer.upgrade;
    if (takesOver || successor !== undefined) {
      if (typeof successor !== 'function') {
        throw new TypeError('`upgrade` and `takeOver` must be functions');
      }
      // RFC 9110, section 7.8: a 100 that was asked for comes before the switch.
      this.#askForBody();
    }
    if (!takesOver) this.#respond(answer);
    else if (!this.isAnswered) this.#finish(successor);
  }

  #respond(response: ServerResponse<Socket>): void {
    const { body } = this;
    const { connection, settings } = this.#host;
    if (this.isAnswered) {
      BodySource.discard(response.body, this.#aborted?.reason);
      this.#skipUnreadBody();
      return;
    }
    const writer = new ResponseWriter(this.#host, this.head.method, response);
    this.#writer = writer;
    if (body.isStarted && !body.isCancelled) {
      // A stream that has only just been locked has not asked yet.
      this.#askForBody();
    } else if ((this.head.bodyLength ?? 0) > settings.maxDrainSize && !body.trailers) {
      // Tell the client now if its body is already known to be too much to skip.
      if (body.isCancelled || BodySource.isWhole(response.body ?? ''))
        connection.disableKeepAlive();
    }
    const writing = writer.write();
    if (writing === undefined) this.#finish(response.upgrade);
    else this.#later(writing, () => this.isAnswered || this.#finish(response.upgrade));
  }

  #finish(successor: Exchange<Socket>['successor']): void {
    this.isAnswered = true;
    this.successor = successor;
    this.#skipUnreadBody();
  }

  #skipUnreadBody(): void {
    if (!this.body.isStarted && this.body.trailers === undefined) this.body.discard();
  }

  /** Answers for a handler, or a body, that threw. Only a fault of its own goes to `onError`. */
  #fail(error: unknown): void {
    const { settings } = this.#host;
    const fault = this.#clientsFault(error);
    const isAbort =
      this.#aborted !== undefined &&
      (error === this.#aborted.reason || (error as Error | undefined)?.name === 'AbortError');
    if (fault === undefined && !isAbort) settings.onError(error, this.head);
    if (this.isAnswered) return;
    if (this.isResponding || isAbort) {
      this.#host.breakOff(error);
      return;
    }
    this.#writer?.stop(error);
    if (fault instanceof HttpError) {
      settings.onBadRequest(fault);
      this.#respond(refusalOf(fault));
    } else {
      this.#respond(fault ? plainResponse(400, 'The body is malformed') : plainResponse(500));
    }
  }

  /** The error, or its cause, if it came of what the client sent. A framework or `fetch` may wrap it. */
  #clientsFault(error: unknown): unknown {
    return [error, (error as Error | undefined)?.cause].find(
      (each) =>
        each !== undefined &&
        (each === this.body.failure?.error ||
          each === this.#contentError ||
          this.body.isJsonError(each) ||
          (each instanceof HttpError &&
            each.code === 'InvalidWebSocketHandshake' &&
            each.status < 500)),
    );
  }
}

function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
