import { toPiece } from '@x/message/writer';
import { nextTurn } from '../time/deadline.js';
import { noteUse, refuseIfUsed } from './used-bodies.js';

/** A body to send: whole, or as pieces. Strings are sent as UTF-8. */
export type OutgoingBody =
  string | Uint8Array | AsyncIterable<Uint8Array | string> | ReadableStream<Uint8Array | string>;

/** Part of a body, whose `length` is its size in bytes. */
export type Piece = Uint8Array | string;

/** How many milliseconds a body may be read for without a pause. */
const MAX_TURN = 20;

type Reader = AsyncIterator<Piece>;

function readerOf(body: OutgoingBody): Reader {
  if (BodySource.isWhole(body)) {
    const pieces = [body].values();
    return { next: async () => pieces.next() };
  }
  if (typeof body !== 'object' || !('getReader' in body || Symbol.asyncIterator in body)) {
    throw new TypeError('A body must be a string, a Uint8Array, an async iterable or a stream');
  }
  refuseIfUsed(body);
  noteUse(body);
  if (!('getReader' in body)) return body[Symbol.asyncIterator]();
  // Unlike an iterator, a reader can be cancelled while it waits.
  const reader = body.getReader();
  return {
    next: () => reader.read() as ReturnType<Reader['next']>,
    return: (reason) => reader.cancel(reason).then(() => ({ done: true, value: undefined })),
  };
}

function ignore(): void {}

/** Reads a body of any kind as pieces. */
export class BodySource {
  /** The longest piece that `read` gives, so that a timeout on one write measures progress. */
  static readonly SLICE_SIZE: number = 256 * 1024;

  readonly #body: OutgoingBody;
  readonly #reader: Reader;
  /** Reads that a peek began. */
  readonly #ahead: Promise<Piece | undefined>[] = [];
  #rest: Uint8Array | undefined;
  #turnStart = performance.now();

  /** Throws a `TypeError` if this is no body, or one that has been read. */
  constructor(body: OutgoingBody) {
    this.#body = body;
    this.#reader = readerOf(body);
    // A Node stream that fails before it is read would end the process. Reading it throws later.
    (body as { on?(event: 'error', listener: () => void): void }).on?.('error', ignore);
  }

  /** Whether a body is all there, rather than a stream. */
  static isWhole(body: unknown): body is Piece {
    return typeof body === 'string' || ArrayBuffer.isView(body);
  }

  /** Lets go of a body that will not be sent. It never throws. */
  static discard(body: OutgoingBody | null | undefined, reason?: unknown): void {
    if (body === undefined || body === null || BodySource.isWhole(body)) return;
    try {
      new BodySource(body).cancel(reason);
    } catch {
      // It is no body at all, or someone else is reading it.
    }
  }

  /** So that a source that has been peeked at can stand for its body. */
  [Symbol.asyncIterator](): AsyncIterator<Piece> {
    return {
      next: async () => {
        const value = await this.read();
        return value === undefined ? { done: true, value } : { done: false, value };
      },
      return: async () => {
        this.cancel();
        return { done: true, value: undefined };
      },
    };
  }

  /** The next piece, or `undefined` at the end. */
  async read(): Promise<Piece | undefined> {
    // A body that is always ready, sent to a peer that keeps up, would starve all else.
    if (performance.now() - this.#turnStart > MAX_TURN) {
      await nextTurn();
      this.#turnStart = performance.now();
    }
    const piece = this.#rest ?? (await (this.#ahead.shift() ?? this.#readOn()));
    this.#rest = undefined;
    if (typeof piece !== 'object' || piece.length <= BodySource.SLICE_SIZE) return piece;
    this.#rest = piece.subarray(BodySource.SLICE_SIZE);
    return piece.subarray(0, BodySource.SLICE_SIZE);
  }

  /** The first piece, which `read` still gives. */
  peek(): Promise<Piece | undefined> {
    return this.#readAhead(0);
  }

  /**
   * Gives the body one turn of the event loop, and returns it if it proves to be a single piece,
   * as a Fetch body that was made from a string does. Either way `read` still gives all of it.
   */
  peekWhole(): Promise<Piece | undefined> {
    return new Promise((resolve, reject) => {
      let isLate = false;
      const timer = setTimeout(() => {
        isLate = true;
        resolve(undefined);
      });
      const look = async (): Promise<Piece | undefined> => {
        try {
          const first = await this.peek();
          if (first === undefined) return '';
          return !isLate && (await this.#readAhead(1)) === undefined ? first : undefined;
        } finally {
          clearTimeout(timer);
        }
      };
      look().then(resolve, reject);
    });
  }

  /** Tells the body's maker that no more will be read. It never throws. */
  cancel(reason?: unknown): void {
    const stop = async (): Promise<void> => {
      // The iterator of a Node stream closes its file only if it has started and is not waiting.
      (this.#body as { destroy?(): void }).destroy?.();
      await this.#reader.return?.(reason);
    };
    stop().catch(ignore);
  }

  #readAhead(index: number): Promise<Piece | undefined> {
    this.#ahead[index] ??= this.#readOn();
    return this.#ahead[index];
  }

  async #readOn(): Promise<Piece | undefined> {
    const { done, value } = await this.#reader.next();
    return done ? undefined : toPiece(value);
  }
}
