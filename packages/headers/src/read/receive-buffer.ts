import { assertBytes, NO_BYTES } from '../text/arrays.js';
import { decodeLatin1 } from '../text/latin1.js';
import { CR, LF } from '../text/syntax.js';

/** One line, taken from a `ReceiveBuffer`. */
export interface Line {
  /** The line without its end, one byte to one character. */
  readonly text: string;
  /** Where it starts in the input. */
  readonly offset: number;
  /** Whether it ended in LF alone. */
  readonly hasBareLf: boolean;
}

/** The size up to which V8 keeps a typed array on its heap, where making one is cheap. */
const MIN_CAPACITY = 64;

/**
 * The bytes that have come in and not yet been read. It borrows the caller's array, and copies
 * only what is left when the readers need more. Its own array is only ever appended to, so a view
 * that it gave out is never overwritten.
 */
export class ReceiveBuffer {
  /** Readers may look at `bytes` from `start` up to `end`. */
  bytes: Uint8Array = NO_BYTES;
  start = 0;
  end = 0;
  /** Where the received bytes end: past `end` if the fence hides some. */
  #filled = 0;
  /** The offset of `bytes[0]` in the whole input. */
  #base = 0;
  #fence = Infinity;
  #isOwn = false;
  /** How far the current line is known to hold no LF, so that no byte is searched twice. */
  #searched = 0;
  /** `bytes.buffer` and `bytes.byteOffset`, kept because those getters are slow. */
  #memory: ArrayBufferLike | undefined;
  #memoryOffset = 0;

  /** How many bytes of the whole input have been consumed. */
  get offset(): number {
    return this.#base + this.start;
  }

  /** How many bytes wait, hidden ones included. */
  get unreadLength(): number {
    return this.#filled - this.start;
  }

  /** Whether bytes have come in beyond the fence. */
  get isPastFence(): boolean {
    return this.#filled > this.end;
  }

  /** Whether an earlier `takeLine` found only the beginning of the current line. */
  get hasPartialLine(): boolean {
    return this.#searched > 0;
  }

  /** Hides the input from `offset` on, so that a size limit trips at one place however it is split. */
  setFence(offset: number): void {
    this.#fence = offset;
    this.#setFilled(this.#filled);
  }

  append(piece: Uint8Array): void {
    assertBytes(piece);
    if (this.start === this.#filled) {
      this.#replace(piece, piece.length, false);
      return;
    }
    if (!this.#isOwn || this.#filled + piece.length > this.bytes.length) {
      this.#copyUnread(piece.length);
    }
    this.bytes.set(piece, this.#filled);
    this.#setFilled(this.#filled + piece.length);
  }

  /** Lets go of the caller's array. */
  release(): void {
    if (this.start === this.#filled) this.#replace(NO_BYTES, 0, false);
    else if (!this.#isOwn) this.#copyUnread(0);
  }

  /** A plain `Uint8Array` over part of `bytes`. */
  view(from: number, to: number): Uint8Array {
    if (this.#memory === undefined) {
      this.#memory = this.bytes.buffer;
      this.#memoryOffset = this.bytes.byteOffset;
    }
    return new Uint8Array(this.#memory, this.#memoryOffset + from, to - from);
  }

  /** Consumes up to `maxSize` bytes, and returns a view of them. */
  take(maxSize: number): Uint8Array {
    const from = this.start;
    this.start = maxSize < this.end - from ? from + maxSize : this.end;
    return this.view(from, this.start);
  }

  /** Consumes all that waits, and returns a copy. */
  takeUnread(): Uint8Array {
    const unread = this.start === this.#filled ? NO_BYTES : this.view(this.start, this.#filled);
    this.start = this.#filled;
    this.#searched = 0;
    this.release();
    return unread.slice();
  }

  /** Consumes the next line, if it ends within `maxSize` bytes. */
  takeLine(maxSize: number): Line | undefined {
    const { bytes, start, offset } = this;
    const end = Math.min(this.end, start + maxSize);
    let at = start + this.#searched;
    while (at < end && bytes[at] !== LF) at++;
    if (at >= end) {
      this.#searched = at - start;
      return undefined;
    }
    this.#searched = 0;
    this.start = at + 1;
    const hasBareLf = at === start || bytes[at - 1] !== CR;
    return { text: decodeLatin1(this.view(start, hasBareLf ? at : at - 1)), offset, hasBareLf };
  }

  /** Moves the unread bytes to a new array, with room for `extra` and for doubling. */
  #copyUnread(extra: number): void {
    const length = this.unreadLength;
    const bytes = new Uint8Array(Math.max(MIN_CAPACITY, 2 * length + extra));
    bytes.set(this.view(this.start, this.#filled));
    this.#replace(bytes, length, true);
  }

  #replace(bytes: Uint8Array, filled: number, isOwn: boolean): void {
    this.#base += this.start;
    this.bytes = bytes;
    this.start = 0;
    this.#isOwn = isOwn;
    this.#memory = undefined;
    this.#setFilled(filled);
  }

  #setFilled(filled: number): void {
    this.#filled = filled;
    const room = this.#fence - this.#base;
    // `| 0` keeps `end` a small integer, though the fence is a float.
    this.end = room < filled ? Math.max(room, this.start) | 0 : filled;
  }
}
