import { type BodyLength, MessageHeaders, type MessageHeadersInit } from '@x/headers';
import { toBytes } from '@x/headers/bytes';
import { NON_ASCII } from '../utf8.js';
import { unexpectedTrailers, writeChunkSize, writeLastChunk } from './chunked-encoder.js';
import { lengthMismatch } from './declared-length.js';

/** Takes the bytes to send. A Node socket is one. */
export interface Sink {
  /** A string comes with `'latin1'`: each of its characters is one byte. */
  write(piece: Uint8Array | string, encoding?: 'latin1'): unknown;
}

/** Beyond this, encoding a string costs less than looking through it. */
const MAX_SHORT_TEXT = 2048;

/** Data in a form whose `length` is its size in bytes. Short ASCII stays a string, which is cheap. */
export function toPiece(data: Uint8Array | string): Uint8Array | string {
  const isShortAscii =
    typeof data === 'string' && data.length <= MAX_SHORT_TEXT && !NON_ASCII.test(data);
  return isShortAscii ? data : toBytes(data);
}

/** Frames one outgoing body, and holds it to the length that its head declared. */
export class BodyWriter {
  readonly #kind: BodyLength['kind'];
  #remaining: number;

  /** @internal */
  constructor(framing: BodyLength) {
    this.#kind = framing.kind;
    this.#remaining = framing.kind === 'fixed' ? framing.length : 0;
  }

  /** Writes part of the body; a string is sent as UTF-8. If it throws, nothing was written. */
  writeData(sink: Sink, data: Uint8Array | string): void {
    const piece = toPiece(data);
    if (piece.length === 0) return;
    if (this.#kind === 'none') throw lengthMismatch('This message cannot have a body');
    if (this.#kind === 'fixed') {
      const excess = piece.length - this.#remaining;
      if (excess > 0) throw lengthMismatch(`The body is ${excess} bytes over its Content-Length`);
      this.#remaining -= piece.length;
    }
    if (this.#kind === 'chunked') sink.write(writeChunkSize(piece.length), 'latin1');
    if (typeof piece === 'string') sink.write(piece, 'latin1');
    else sink.write(piece);
    if (this.#kind === 'chunked') sink.write('\r\n', 'latin1');
  }

  /** Ends the body. If it throws, nothing was written. */
  writeEnd(sink: Sink, trailers?: MessageHeadersInit): void {
    if (this.#kind === 'chunked') sink.write(writeLastChunk(trailers), 'latin1');
    if (this.#kind !== 'fixed') return;
    if (this.#remaining > 0) {
      throw lengthMismatch(`The body is ${this.#remaining} bytes short of its Content-Length`);
    }
    // Only here is it the caller's fault. After HEAD, or to HTTP/1.0, the peer left them no place.
    if (trailers !== undefined && MessageHeaders.from(trailers).size > 0)
      throw unexpectedTrailers();
  }
}
