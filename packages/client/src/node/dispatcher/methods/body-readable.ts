import { Blob } from 'node:buffer';
import { addAbortSignal, Readable } from 'node:stream';
import { concatBytes } from '@x/headers/bytes';
import { abortedError, undiciError } from '../errors.js';
import { toRecord } from '../fields.js';
import type { ResponseBody } from '../types.js';

/** Where a body comes from. */
export interface BodyOrigin {
  readonly fields: Buffer[];
  readonly highWaterMark: number | undefined;
  resume(): void;
  /** `error` is null if the body was read to its end. */
  onDestroy(error: Error | null): void;
}

const READ_AHEAD = 64 * 1024;
const MAX_DUMPED = 128 * 1024;

/** The body that `request` gives. */
export class BodyReadable extends Readable implements ResponseBody {
  readonly body: undefined;
  readonly #origin: BodyOrigin;
  #isClaimed = false;
  #failure: Error | undefined;

  constructor(origin: BodyOrigin) {
    super({ highWaterMark: origin.highWaterMark ?? READ_AHEAD });
    this.#origin = origin;
    // Whoever reads gets the error. A body that nobody reads must not end the process.
    this.on('error', () => {});
  }

  get bodyUsed(): boolean {
    return this.#isClaimed || this.readableDidRead;
  }

  /** Ends in an error, once what came before it has been read. */
  fail(error: Error): void {
    this.#failure = error;
    if (this.readableLength === 0) this.destroy(error);
  }

  override read(size?: number): unknown {
    // More than is held will never come, so give what there is.
    const isShort = this.#failure && size !== undefined && size > this.readableLength;
    const chunk = super.read(isShort ? undefined : size);
    if (this.#failure && this.readableLength === 0) this.destroy(this.#failure);
    return chunk;
  }

  override _read(): void {
    this.#origin.resume();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#origin.onDestroy(error ?? (this.readableEnded ? null : abortedError()));
    done(error);
  }

  async bytes(): Promise<Uint8Array<ArrayBuffer>> {
    if (this.bodyUsed) throw new TypeError('The body has been read already');
    this.#isClaimed = true;
    const encoding = this.readableEncoding ?? undefined;
    const pieces: Uint8Array[] = [];
    for await (const piece of this) pieces.push(encoding ? Buffer.from(piece, encoding) : piece);
    return concatBytes(pieces);
  }

  async arrayBuffer(): Promise<ArrayBuffer> {
    return (await this.bytes()).buffer;
  }

  async text(): Promise<string> {
    return new TextDecoder().decode(await this.bytes());
  }

  async json(): Promise<unknown> {
    return JSON.parse(await this.text());
  }

  async blob(): Promise<Blob> {
    const type = String(toRecord(this.#origin.fields)['content-type'] ?? '');
    return new Blob([await this.bytes()], { type });
  }

  formData(): Promise<never> {
    return Promise.reject(undiciError('unsupported', 'Use fetch to read a response as a form'));
  }

  async dump(options: { limit?: number; signal?: AbortSignal } = {}): Promise<void> {
    const { limit = MAX_DUMPED, signal } = options;
    let size = 0;
    try {
      for await (const piece of signal ? addAbortSignal(signal, this) : this) {
        size += piece.length;
        if (size > limit) break;
      }
    } catch {
      // The body is unwanted, so only the caller's own abort is news.
      signal?.throwIfAborted();
    }
  }
}
