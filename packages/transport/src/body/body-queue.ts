import { HttpError, type MessageHeaders } from '@x/headers';
import { ByteBuffer } from '@x/headers/bytes';
import { checkLimit, MAX_HELD_SIZE } from '@x/headers/options';
import { LARGE, own } from './ownership.js';

/** How a body is read whole. */
export interface ReadOptions {
  /** A longer body throws `MessageTooLong`. Default: 64 MiB. */
  readonly maxSize?: number | undefined;
}

/**
 * A body that is being received. It can be read once, and throws if it is cut off. Each array that
 * it gives is yours to keep or transfer.
 */
export interface IncomingBody extends AsyncIterable<Uint8Array> {
  /** The trailer fields, once the body has ended. */
  readonly trailers: MessageHeaders | undefined;
  /** Reads the rest of the body. */
  bytes(options?: ReadOptions): Promise<Uint8Array>;
  /** Reads the rest of the body as UTF-8. */
  text(options?: ReadOptions): Promise<string>;
  /** Reads the rest of the body as JSON. */
  json(options?: ReadOptions): Promise<unknown>;
  /** Says that the rest will not be read, as leaving a `for await` loop does. */
  cancel(): void;
}

const MAX_QUEUED = 64 * 1024;

let decoder: TextDecoder | undefined;

/** Holds the bytes of a body between the connection and its reader. */
export class BodyQueue implements IncomingBody {
  trailers: MessageHeaders | undefined;
  /** Whether the reader has given up. Pieces are dropped from then on. */
  isCancelled = false;
  /** What reading throws, once the pieces before it have been read. */
  failure: { readonly error: unknown } | undefined;
  readonly #owner: { onDemand(): void };
  readonly #declaredLength: number;
  #pieces: Uint8Array[] | undefined;
  /** Small pieces behind `#pieces`, merged so that they cost no more than their bytes. */
  #tail: ByteBuffer | undefined;
  #queuedSize = 0;
  #takenSize = 0;
  #reader: 'absent' | 'reading' | 'finished' = 'absent';
  #stream: ReadableStream<Uint8Array> | undefined;
  #jsonError: unknown;
  #arrival: Promise<void> | undefined;
  #wake: (() => void) | undefined;

  /** The owner hears when the reader wants more, or has given up. */
  constructor(owner: { onDemand(): void }, declaredLength = 0) {
    this.#owner = owner;
    this.#declaredLength = declaredLength;
  }

  /** Whether anyone has begun to read. */
  get isStarted(): boolean {
    // A stream is locked some ticks before it first pulls.
    return this.#reader !== 'absent' || this.#stream?.locked === true;
  }

  /** Whether the connection should stop reading for now. */
  get isFull(): boolean {
    return this.#queuedSize >= MAX_QUEUED;
  }

  /** Adds bytes, which the caller may then overwrite. */
  push(data: Uint8Array): void {
    if (this.isCancelled || data.length === 0) return;
    if (data.length < LARGE) {
      this.#tail ??= new ByteBuffer();
      this.#tail.append(data);
    } else {
      this.#pieces ??= [];
      if (this.#tail) this.#pieces.push(this.#tail.take());
      this.#pieces.push(own(data));
      this.#tail = undefined;
    }
    this.#queuedSize += data.length;
    this.#notify();
  }

  /** Says that the whole body has come. */
  end(trailers: MessageHeaders): void {
    this.trailers = trailers;
    this.#notify();
  }

  /** Makes reading throw after what is queued. Does nothing once the whole body has come. */
  fail(error: unknown): void {
    if (this.trailers === undefined) this.failure ??= { error };
    this.#notify();
  }

  /** Drops what is queued and what is to come. Reading throws `error`, or a plain one. */
  discard(error?: unknown): void {
    if (error !== undefined) this.failure ??= { error };
    this.isCancelled = true;
    this.#pieces = undefined;
    this.#tail = undefined;
    this.#queuedSize = 0;
    this.#notify();
  }

  cancel(): void {
    if (this.isCancelled) return;
    this.discard();
    if (this.trailers === undefined) this.#owner.onDemand();
  }

  /** Whether `json` threw this because of what the peer sent. */
  isJsonError(error: unknown): boolean {
    return error !== undefined && error === this.#jsonError;
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array, undefined> {
    this.#refuseIfUsed();
    return {
      next: async () => {
        while (this.#mustWait()) await this.#nextArrival();
        const value = this.#take();
        return value === undefined ? { done: true, value } : { done: false, value };
      },
      return: async () => {
        this.cancel();
        return { done: true, value: undefined };
      },
    };
  }

  /** The body as a web stream, which reads only when it is itself read. */
  toStream(): ReadableStream<Uint8Array> {
    this.#stream ??= new ReadableStream<Uint8Array>(
      {
        pull: async (controller) => {
          this.#refuseIfUsed();
          while (this.#mustWait()) await this.#nextArrival();
          const piece = this.#take();
          if (piece === undefined) controller.close();
          else controller.enqueue(piece);
        },
        cancel: () => this.cancel(),
      },
      { highWaterMark: 0 },
    );
    return this.#stream;
  }

  async bytes(options?: ReadOptions): Promise<Uint8Array> {
    const maxSize = checkLimit('maxSize', options?.maxSize ?? MAX_HELD_SIZE);
    this.#refuseIfUsed();
    const start = this.#takenSize;
    // Before the owner is asked for more, which may send a 100 Continue.
    if (this.#declaredLength - start > maxSize) throw this.#failTooLong(maxSize);
    let buffer: ByteBuffer | undefined;
    for (;;) {
      while (this.#mustWait()) await this.#nextArrival();
      const piece = this.#take();
      if (piece === undefined) return buffer?.take() ?? new Uint8Array(0);
      if (this.#takenSize - start > maxSize) throw this.#failTooLong(maxSize);
      // A short body has usually come whole, and needs no second copy.
      if (buffer === undefined && this.#queuedSize === 0 && this.trailers) {
        this.#reader = 'finished';
        return piece;
      }
      buffer ??= new ByteBuffer();
      const isDeclared = this.#takenSize <= this.#declaredLength;
      buffer.append(piece, isDeclared ? this.#declaredLength - start : maxSize);
    }
  }

  async text(options?: ReadOptions): Promise<string> {
    decoder ??= new TextDecoder();
    return decoder.decode(await this.bytes(options));
  }

  async json(options?: ReadOptions): Promise<unknown> {
    const text = await this.text(options);
    try {
      return JSON.parse(text);
    } catch (error) {
      this.#jsonError = error;
      throw error;
    }
  }

  /** A second reader would take the body for an empty one. */
  #refuseIfUsed(): void {
    if (this.#reader === 'finished' && this.#takenSize > 0) {
      throw new TypeError('The body has been read already');
    }
  }

  #failTooLong(maxSize: number): HttpError {
    const message = `The body is longer than ${maxSize} bytes (maxSize)`;
    const error = new HttpError('MessageTooLong', message, { section: 'body' });
    this.failure = { error };
    this.cancel();
    return error;
  }

  #isStarved(): boolean {
    return this.#queuedSize === 0 && !this.trailers && !this.failure && !this.isCancelled;
  }

  /** Asks the owner for more if there is nothing to take, and says if there still is nothing. */
  #mustWait(): boolean {
    if (this.#reader === 'absent') this.#reader = 'reading';
    if (this.#isStarved()) this.#owner.onDemand();
    return this.#isStarved();
  }

  #take(): Uint8Array | undefined {
    let piece = this.#pieces?.shift();
    if (piece === undefined) {
      piece = this.#tail?.take();
      this.#tail = undefined;
    }
    if (piece !== undefined) {
      this.#queuedSize -= piece.length;
      this.#takenSize += piece.length;
      return piece;
    }
    if (this.failure) throw this.failure.error;
    if (this.isCancelled) {
      throw new TypeError('The body was cancelled, or left unread for too long');
    }
    this.#reader = 'finished';
    return undefined;
  }

  #nextArrival(): Promise<void> {
    this.#arrival ??= new Promise((resolve) => {
      this.#wake = resolve;
    });
    return this.#arrival;
  }

  #notify(): void {
    this.#wake?.();
    this.#wake = undefined;
    this.#arrival = undefined;
  }
}
