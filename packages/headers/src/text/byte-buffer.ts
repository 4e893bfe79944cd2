import { NO_BYTES } from './arrays.js';

/** Gathers bytes by copying. A list of pieces would let tiny ones cost far more than their size. */
export class ByteBuffer {
  #bytes = NO_BYTES;
  #length = 0;

  /** How many bytes it holds. */
  get length(): number {
    return this.#length;
  }

  /** `finalSize` is the size of the whole, if known. Memory is never taken on its word alone. */
  append(data: Uint8Array, finalSize: number = Infinity): void {
    const length = this.#length + data.length;
    if (length > this.#bytes.length) {
      const grown = new Uint8Array(Math.max(length, Math.min(finalSize, 2 * this.#bytes.length)));
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    this.#bytes.set(data, this.#length);
    this.#length = length;
  }

  /** Empties the buffer, and returns the bytes in an array that is the caller's alone. */
  take(): Uint8Array<ArrayBuffer> {
    const bytes = this.#bytes;
    const length = this.#length;
    this.#bytes = NO_BYTES;
    this.#length = 0;
    return length > 0 && length === bytes.length ? bytes : bytes.slice(0, length);
  }
}
