// One connection, which carries one exchange at a time.
//
//              some of a head         a whole head
//    opening -----------------> head --------------> serving ---------> done
//                                ^                    |  ^     closed, cut
//                 some of a head |                    |  |     or handed on
//                                |  answered and read |  |
//                               idle <----------------+  |
//                                |                       |
//                                +-----------------------+
//                                      a whole head
//
// A head that comes in one piece skips `head`. A timeout, a fault or a shutdown can lead from any
// phase to `done`. Whatever happens ends in `pump`, which reads what it can and makes the next move.
import { ServerConnection } from '@x/connection';
import { HttpError } from '@x/headers';
import type { ParserEvent, RequestHead } from '@x/message';
import { Deadline, type Transport, type TransportListener } from '@x/transport';
import { Exchange, type ExchangeHost } from '../exchange/exchange.js';
import { admit, plainResponse, refusalOf } from '../exchange/refusals.js';
import { ResponseWriter } from '../exchange/response-writer.js';
import type { ServerResponse } from '../handler.js';
import type { Settings } from '../settings.js';
import { closeGently } from './lingering-close.js';
import { durationOf, type Wait } from './waits.js';

type Phase = 'opening' | 'head' | 'serving' | 'idle' | 'done';

/** `unheeded`: the client may be sending something that will not be read. `ended`: it sends no more. */
type Input = 'open' | 'unheeded' | 'ended';

/** Reading stops while this much of pipelined requests waits. */
const MAX_UNREAD = 64 * 1024;
const CR = 0x0d;

function clientLeft(): DOMException {
  return new DOMException('The client left', 'AbortError');
}

/** Serves one connection: moves bytes between its transport, its state and its exchanges. */
export class Session<Socket> implements ExchangeHost<Socket>, TransportListener {
  readonly connection: ServerConnection;
  readonly transport: Transport<Socket>;
  readonly settings: Settings<Socket>;
  readonly #onDone: (successor?: Promise<void>) => void;
  readonly #deadline = new Deadline<Wait>((wait) => this.#expire(wait));
  #phase: Phase = 'opening';
  #input: Input = 'open';
  /** Set in `serving`, and in `done` if that is where it ended. */
  #exchange: Exchange<Socket> | undefined;
  /** Of the request being received, because a refusal of HEAD has no body. */
  #method = 'GET';
  /** Since when every read has begun with a blank line, while no request has. */
  #blankSince: number | undefined;
  /** A handler that is called from `pump` may call it again. */
  #isPumping = false;

  /** `onDone` is called when the connection has closed, or been handed on. */
  constructor(
    transport: Transport<Socket>,
    settings: Settings<Socket>,
    onDone: (successor?: Promise<void>) => void,
  ) {
    this.connection = new ServerConnection(settings.parserOptions);
    this.transport = transport;
    this.settings = settings;
    this.#onDone = onDone;
    transport.listen(this);
    this.#deadline.set(settings.timeouts.head, 'head');
  }

  /** Closes the connection once any request that is running has been answered. */
  shutDown(): void {
    this.connection.disableKeepAlive();
    this.pump();
  }

  onData(bytes: Uint8Array): void {
    if (this.#phase === 'idle') {
      this.#blankSince = bytes[0] === CR ? (this.#blankSince ?? performance.now()) : undefined;
    }
    this.connection.feed(bytes);
    this.#deadline.noteProgress('body');
    this.pump();
    // The transport reads into these bytes again.
    this.connection.release();
  }

  onEnd(): void {
    this.#input = 'ended';
    this.connection.finish();
    // The client has left, or only ended its side; TCP does not say which. So the handler is told,
    // and its answer is sent all the same.
    this.#exchange?.abort(clientLeft());
    this.pump();
  }

  onDrain(): void {
    this.#deadline.noteProgress('write');
    this.pump();
  }

  onWriteError(): void {
    if (this.connection.receiving !== 'body') {
      this.cut(clientLeft());
      return;
    }
    // What the client sent before it left is still the handler's to read.
    this.#exchange?.dropAnswer(clientLeft());
    this.pump();
  }

  onClose(): void {
    this.cut(clientLeft());
  }

  breakOff(reason: unknown): void {
    if (this.#phase === 'done') return;
    // Only a reset can tell the client that a body with no framing is not whole.
    if (this.#exchange?.endsWithClose) {
      this.cut(reason);
      return;
    }
    this.#ignoreInput();
    this.#close(true);
    this.#exchange?.abandon(reason);
  }

  pump(): void {
    if (this.#isPumping) return;
    this.#isPumping = true;
    while (this.#phase !== 'done' && this.#step());
    this.#isPumping = false;
    if (this.#phase !== 'done') this.#settle();
  }

  /** Acts on one event, and returns whether there may be another. */
  #step(): boolean {
    const { connection } = this;
    let exchange = this.#exchange;
    if (exchange?.isAnswered && !exchange.successor && connection.receiving !== 'body') {
      // A client that did not ask for the close may have sent its next request already.
      if (!connection.keepAlive && exchange.head.keepAlive) this.#ignoreInput();
      exchange = this.#exchange = undefined;
      this.#phase = 'idle';
    }
    if (exchange === undefined && this.transport.isBackedUp) return false;
    try {
      const event = connection.next();
      if (event === undefined) return false;
      this.#dispatch(event, exchange);
    } catch (error) {
      if (error instanceof HttpError) this.settings.onBadRequest(error);
      else this.settings.onError(error, exchange?.head);
      this.#refuse(error instanceof HttpError ? refusalOf(error) : plainResponse(500), error);
    }
    return true;
  }

  #dispatch(event: ParserEvent<RequestHead>, current: Exchange<Socket> | undefined): void {
    if (event.type === 'data') {
      current?.receive(event.data);
      if (this.connection.receiving === 'closed') this.#ignoreInput();
    } else if (event.type === 'end') {
      current?.body.end(event.trailers);
      this.#method = 'GET';
    } else {
      this.#deadline.noteProgress();
      this.#blankSince = undefined;
      this.#method = event.head.method;
      const exchange = new Exchange(this, admit(event.head));
      this.#exchange = exchange;
      this.#phase = 'serving';
      if (this.#input === 'ended') exchange.abort(clientLeft());
      exchange.run();
    }
  }

  /** With no event left: hands the connection on, closes it, or waits. */
  #settle(): void {
    const { connection, transport } = this;
    const exchange = this.#exchange;
    const { sending, receiving } = connection;
    const isBodyWanted = receiving === 'body' && exchange?.body.isCancelled === false;
    if (exchange?.successor && receiving !== 'body') {
      this.#handOver(exchange, exchange.successor);
    } else if (sending === 'closed' && !isBodyWanted) {
      this.#close();
    } else {
      if (exchange === undefined && connection.hasPartialHead) this.#phase = 'head';
      transport.flushSoon();
      this.#throttle(exchange);
      this.#watch(this.#awaited(exchange));
    }
  }

  /** Gives up on the request being received, and answers it if that is still possible. */
  #refuse(response: ServerResponse<unknown>, reason: unknown): void {
    const exchange = this.#exchange;
    this.#ignoreInput();
    this.connection.stopReceiving();
    if (exchange?.isResponding) {
      // A response that makes no use of the body can be finished without it.
      if (exchange.body.isStarted && !exchange.body.isCancelled) this.breakOff(reason);
      else exchange.body.fail(reason);
      return;
    }
    exchange?.abandon(reason);
    if (this.connection.sending === 'idle') {
      new ResponseWriter(this, this.#method, response).write();
    }
  }

  /** Reads from the transport only as fast as the handlers go. */
  #throttle(exchange: Exchange<Socket> | undefined): void {
    const { connection, transport } = this;
    const { unreadLength, receiving } = connection;
    if (receiving === 'body') {
      transport.setPaused(exchange?.body.isFull === true);
    } else if (receiving === 'closed' || unreadLength === 0) {
      transport.setPaused(exchange?.isHoldingBack === true);
    } else if (exchange?.maySwitch && transport.putBack && this.#input !== 'ended') {
      // These may be the first bytes of a tunnel, which its taker must find in the socket.
      exchange.isHoldingBack = true;
      this.#ignoreInput();
      transport.setPaused(true);
      transport.putBack(connection.takeUnread());
    } else {
      // A head that is being read is bounded by the parser's limits, which may be larger.
      const isReadingHead = exchange === undefined && !transport.isBackedUp;
      transport.setPaused(!isReadingHead && unreadLength >= MAX_UNREAD);
    }
  }

  #awaited(exchange: Exchange<Socket> | undefined): Wait {
    if (this.transport.isBackedUp) return 'write';
    if (exchange === undefined) return this.#phase === 'idle' ? 'idle' : 'head';
    if (this.connection.receiving === 'body') {
      if (exchange.body.isFull) return exchange.isAnswered ? 'reader' : 'handler';
      return this.connection.awaitsContinue ? 'handler' : 'body';
    }
    if (this.#input !== 'ended') return 'handler';
    return exchange.isResponding ? 'output' : 'idle';
  }

  #watch(wait: Wait): void {
    let duration = durationOf(wait, this.settings.timeouts);
    // Blank lines begin no request (RFC 9112, section 2.2), but a drip of them buys no time either.
    if (wait === 'head' && this.#blankSince !== undefined) {
      duration -= performance.now() - this.#blankSince;
    }
    if (wait === 'output') this.#deadline.noteProgress();
    this.#deadline.waitFor(wait, duration);
  }

  #expire(wait: Wait): void {
    const reason = new DOMException(`The ${wait} timeout has passed`, 'TimeoutError');
    if (wait === 'reader') this.#exchange?.body.discard();
    else if (wait === 'write') this.cut(reason);
    else if (wait === 'body' || this.#phase === 'head') this.#refuse(plainResponse(408), reason);
    else if (this.#phase === 'serving') this.cut(reason);
    else this.connection.disableKeepAlive();
    this.pump();
  }

  #ignoreInput(): void {
    if (this.#input === 'open') this.#input = 'unheeded';
  }

  #stop(): void {
    this.#phase = 'done';
    this.#deadline.clear();
  }

  /** Closes the connection now. */
  cut(reason: unknown): void {
    if (this.#phase === 'done') return;
    const isResponding = this.#exchange?.isResponding === true || this.transport.isBackedUp;
    this.#stop();
    this.transport.flush();
    this.transport.destroy(isResponding);
    this.#exchange?.abandon(reason);
    this.#onDone();
  }

  #close(isFailure = false): void {
    const { receiving, unreadLength, hasPartialHead } = this.connection;
    if (receiving === 'body' || unreadLength > 0 || hasPartialHead) this.#ignoreInput();
    this.#stop();
    closeGently(this.transport, {
      lingers: this.#input === 'unheeded',
      isFailure,
      writeTimeout: this.settings.timeouts.write,
      onClosed: this.#onDone,
    });
  }

  #handOver(exchange: Exchange<Socket>, successor: (socket: Socket) => unknown): void {
    const { connection, transport } = this;
    // The new protocol would miss bytes: the body was too long to skip, so its end is not known,
    // or a socket has reported its end and cannot take back what came before.
    const isStranded = this.#input === 'ended' && connection.unreadLength > 0 && transport.putBack;
    if (connection.receiving === 'closed' || isStranded) {
      this.cut(new DOMException('The connection cannot be handed on whole', 'AbortError'));
      return;
    }
    this.#stop();
    const socket = transport.detach(connection.takeUnread());
    const succeed = async (): Promise<void> => {
      try {
        // Not from within the socket's own call, which has yet to return.
        await undefined;
        await successor(socket);
      } catch (error) {
        transport.destroy(true);
        this.settings.onError(error, exchange.head);
      }
    };
    this.#onDone(exchange.inContext(succeed));
  }
}
