import { encodeLatin1Into } from '@x/headers/bytes';
import type { RequestParser, ResponseParser } from '@x/message';
import type { MessageWriter, Sink } from '@x/message/writer';
import type { OutgoingBodyEvent } from './events.js';
import { after, ConnectionError, type Move, type State } from './states.js';

/** What the two roles share. `Opening` is the events that begin a message that this role sends. */
export abstract class Connection<Opening extends { readonly type: 'head' | 'interim' }> {
  /** @internal */
  protected mayReuse = true;
  /** @internal */
  protected isContinueDue = false;
  /** @internal */
  protected isFinished = false;
  readonly #parser: RequestParser | ResponseParser;
  #sending: State;
  #receiving: State;
  #body: MessageWriter | undefined;

  /** @internal */
  constructor(parser: RequestParser | ResponseParser, sending: State, receiving: State) {
    if (parser.protocol === 'RTSP')
      throw new TypeError('A connection speaks only HTTP; use a parser');
    this.#parser = parser;
    this.#sending = sending;
    this.#receiving = receiving;
  }

  /** Where the outgoing direction stands. At `closed`, nothing more will be sent. */
  get sending(): State {
    return this.#sending;
  }

  /** Where the incoming direction stands. At `switched`, call `takeUnread`. */
  get receiving(): State {
    return this.#receiving;
  }

  /** False once it is known that the connection closes after the exchanges under way. */
  get keepAlive(): boolean {
    return this.mayReuse;
  }

  /** Whether the client has said `Expect: 100-continue`, and has had no answer yet. */
  get awaitsContinue(): boolean {
    return this.isContinueDue;
  }

  /** How many bytes have been fed and not yet read. Stop feeding while this is large. */
  get unreadLength(): number {
    return this.#parser.unreadLength;
  }

  /** After `next` has needed bytes: whether a head has begun. Blank lines before one do not count. */
  get hasPartialHead(): boolean {
    return this.#receiving === 'idle' && this.#parser.hasPartialHead;
  }

  /**
   * Adds bytes from the peer; once `receiving` is `closed` they are dropped. They are borrowed:
   * leave them unchanged until `next` has returned `undefined`.
   */
  feed(bytes: Uint8Array): void {
    if (this.#receiving !== 'closed') this.#parser.feed(bytes);
  }

  /** Copies what is unread, so that you may reuse the bytes you fed without reading on. */
  release(): void {
    this.#parser.release();
  }

  /** Says that the peer will send no more. It may still be reading. */
  finish(): void {
    this.isFinished = true;
    this.#parser.finish();
  }

  /** Removes and returns the bytes that were fed and not read: the next protocol's first. */
  takeUnread(): Uint8Array {
    return this.#parser.takeUnread();
  }

  /** The bytes for an event. If it throws, nothing has changed. */
  send(event: Opening | OutgoingBodyEvent): Uint8Array<ArrayBuffer> {
    const pieces: (Uint8Array | string)[] = [];
    this.sendTo({ write: (piece) => pieces.push(piece) }, event);
    const bytes = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
    let offset = 0;
    for (const piece of pieces) {
      if (typeof piece === 'string') encodeLatin1Into(piece, bytes, offset);
      else bytes.set(piece, offset);
      offset += piece.length;
    }
    return bytes;
  }

  /** As `send`, but writes to a sink, and so copies no data. */
  sendTo(sink: Sink, event: Opening | OutgoingBodyEvent): void {
    const next = after(this.#sending, event.type);
    switch (event.type) {
      case 'data':
        this.#body?.writeData(sink, event.data);
        return;
      case 'end':
        this.#body?.writeEnd(sink, event.trailers);
        this.#body = undefined;
        break;
      case 'head':
      case 'interim':
        this.writeHead(sink, event);
        break;
      default:
        throw new ConnectionError('An event is of type "head", "interim", "data" or "end"');
    }
    this.#sending = next;
    this.settle();
  }

  /** @internal Checks a head, takes note of it, and writes it. */
  protected abstract writeHead(sink: Sink, event: Opening): void;

  /** @internal Makes the moves that follow from where the two directions now stand. */
  protected abstract settle(): void;

  /** @internal */
  protected beginBody(writer: MessageWriter): void {
    this.#body = writer;
  }

  /** @internal */
  protected moveSending(move: Move): void {
    this.#sending = after(this.#sending, move);
  }

  /** @internal */
  protected moveReceiving(move: Move): void {
    this.#receiving = after(this.#receiving, move);
  }

  /** @internal */
  protected closeBoth(): void {
    this.mayReuse = false;
    this.moveReceiving('close');
    this.moveSending('close');
  }

  /** @internal Whether `next` may read. If not, it lets go of the caller's bytes all the same. */
  protected mayRead(): boolean {
    if (this.#receiving === 'idle' || this.#receiving === 'body') return true;
    this.#parser.release();
    return false;
  }
}
