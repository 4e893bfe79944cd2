import { HttpError, MessageHeaders } from '@x/headers';
import { MAX_HELD_SIZE } from '@x/headers/options';
import { decodeStream } from '@x/message/coding';
import type { ClientResponse } from '../request/request-options.js';
import type { Settings } from '../settings.js';

/** What is decoded on every runtime. */
export const BUILT_IN_CODINGS: readonly string[] = ['gzip', 'x-gzip', 'deflate'];

/** The body of a response, with the codings undone that `fetch` undoes. */
export class Content implements AsyncIterable<Uint8Array> {
  /** Whether Content-Encoding is undone. As Fetch says, it is not if any of its codings is unknown. */
  readonly isDecoded: boolean;
  /** Whether anything is undone, so that it may come to more than was received. */
  readonly isCompressed: boolean;
  readonly #response: ClientResponse<unknown>;
  readonly #settings: Settings;
  #maxHeldSize = Infinity;

  constructor(response: ClientResponse<unknown>, settings: Settings) {
    const { headers } = response.head;
    const codings = codingsIn(headers, 'content-encoding');
    this.#response = response;
    this.#settings = settings;
    this.isDecoded =
      codings.length > 0 &&
      codings.every(
        (name) => BUILT_IN_CODINGS.includes(name) || Object.hasOwn(settings.decoders, name),
      );
    this.isCompressed =
      this.isDecoded || codingsIn(headers, 'transfer-encoding').some((name) => name !== 'chunked');
  }

  /** Says that all of it will be held in memory, which a few bytes on the wire must not fill. */
  expectWholeRead(): void {
    this.#maxHeldSize = this.#settings.maxDecodedSize ?? MAX_HELD_SIZE;
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    return this.isCompressed ? this.#decode() : this.#response.body[Symbol.asyncIterator]();
  }

  async *#decode(): AsyncGenerator<Uint8Array> {
    const { decoders, maxDecodedSize: maxSize = Infinity } = this.#settings;
    const headers = new MessageHeaders(this.#response.head.headers);
    // A transfer coding is undone in any case, for it belongs to this hop (RFC 9112, section 6.1).
    if (!this.isDecoded) headers.delete('content-encoding');
    const { tolerate, alsoTolerate, onTolerated } = this.#settings.parserOptions;
    const options = { decoders, maxSize, tolerate, alsoTolerate, onTolerated };
    let size = 0;
    for await (const piece of decodeStream(headers, this.#response.body, options)) {
      size += piece.length;
      if (size > this.#maxHeldSize) {
        const message = `The decoded body is longer than ${this.#maxHeldSize} bytes; stream it, or raise maxDecodedSize`;
        throw new HttpError('MessageTooLong', message, { section: 'body' });
      }
      yield piece;
    }
  }
}

function codingsIn(headers: MessageHeaders, field: string): string[] {
  const names = headers.tokens(field).map((token) => token.toLowerCase());
  return names.filter((name) => name !== 'identity');
}
