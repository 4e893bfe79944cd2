import { toPiece } from '@x/message/writer';

/** A body to send: whole, or as pieces. Strings are sent as UTF-8. */
export type OutgoingBody =
  string | Uint8Array | AsyncIterable<Uint8Array | string> | ReadableStream<Uint8Array | string>;

/** Part of a body, whose `length` is its size in bytes. */
export type Piece = Uint8Array | string;

/** The longest piece that a source gives, so that a timeout on one write measures progress. */
export const SLICE_SIZE: number = 256 * 1024;

/** How many milliseconds a body may be read for without a pause. */
const MAX_TURN = 20;

type Reader = AsyncIterator<Piece>;

/** Whether a body is all there, rather than a stream. */
export function isWhole(body: unknown): body is Piece {
  return typeof body === 'string' || ArrayBuffer.isView(body);
}

function readerOf(body: OutgoingBody): Reader {
  if (isWhole(body)) {
    const pieces = [body].values();
    return { next: async () => pieces.next() };
  }
  if (typeof body === 'object' && 'getReader' in body) {
    // Unlike an iterator, a reader can be cancelled while it waits.
    const reader = body.getReader();
    return {
      next: () => reader.read() as ReturnType<Reader['next']>,
      return: () => reader.cancel().then(() => ({ done: true, value: undefined })),
    };
  }
  if (typeof body[Symbol.asyncIterator] === 'function') return body[Symbol.asyncIterator]();
  throw new TypeError('A body must be a string, a Uint8Array, an async iterable or a stream');
}

function ignore(): void {}

/** Reads a body of any kind as pieces. */
export class BodySource {
  readonly #body: OutgoingBody;
  readonly #reader: Reader;
  /** Reads that `peekWhole` began. */
  readonly #ahead: Promise<Piece | undefined>[] = [];
  #rest: Uint8Array | undefined;
  #turnStart = performance.now();

  constructor(body: OutgoingBody) {
    this.#body = body;
    this.#reader = readerOf(body);
    // A Node stream that fails before it is read would end the process. Reading it throws later.
    (body as { on?(event: 'error', listener: () => void): void }).on?.('error', ignore);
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
  read(): Promise<Piece | undefined> {
    return this.#ahead.shift() ?? this.#readOn();
  }

  /**
   * Gives the body one turn of the event loop, and returns it if it proves to be a single piece,
   * as a Fetch body that was made from a string does. Otherwise `read` still gives all of it.
   */
  async peekWhole(): Promise<Piece | undefined> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const turn = new Promise<null>((resolve) => {
      timer = setTimeout(resolve, 0, null);
    });
    const peek = (): Promise<Piece | undefined | null> => {
      const read = this.#readOn();
      this.#ahead.push(read);
      return Promise.race([read, turn]);
    };
    try {
      const first = await peek();
      if (first === undefined) return '';
      return first !== null && (await peek()) === undefined ? first : undefined;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Tells the body's maker that no more will be read. It never throws. */
  cancel(): void {
    const stop = async (): Promise<void> => {
      // The iterator of a Node stream closes its file only if it has started and is not waiting.
      (this.#body as { destroy?(): void }).destroy?.();
      await this.#reader.return?.();
    };
    stop().catch(ignore);
  }

  async #readOn(): Promise<Piece | undefined> {
    // A body that is always ready, sent to a peer that keeps up, would starve all else.
    if (performance.now() - this.#turnStart > MAX_TURN) {
      await new Promise((resolve) => setTimeout(resolve));
      this.#turnStart = performance.now();
    }
    let piece: Piece | undefined = this.#rest;
    if (piece === undefined) {
      const { done, value } = await this.#reader.next();
      if (done) return undefined;
      piece = toPiece(value);
    }
    this.#rest = undefined;
    if (typeof piece === 'string' || piece.length <= SLICE_SIZE) return piece;
    this.#rest = piece.subarray(SLICE_SIZE);
    return piece.subarray(0, SLICE_SIZE);
  }
}
