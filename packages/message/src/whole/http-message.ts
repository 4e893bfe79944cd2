import {
  type BodyLength,
  type GenerateOptions,
  HttpError,
  MessageHeaders,
  type MessageHeadersInit,
  type ParseResult,
  type Tolerance,
} from '@x/headers';
import { ByteBuffer, toBytes } from '@x/headers/bytes';
import type { HttpVersion, MessageHead, ParserEvent, Protocol } from '../events.js';
import { unexpectedTrailers, writeChunkSize, writeLastChunk } from '../generate/chunked-encoder.js';
import { lengthMismatch } from '../generate/declared-length.js';
import { type Output, toArray, writeInto } from '../generate/output.js';
import type { MessageParser } from '../parse/message-parser.js';
import type { MessageParserOptions } from '../parse/protocol.js';
import { dechunk, rechunked, withoutFraming } from './dechunk.js';

/** What both kinds of whole message can be made from. The parser options are for `parse`. */
export interface HttpMessageInit extends MessageParserOptions {
  readonly version?: HttpVersion | undefined;
  readonly headers?: MessageHeadersInit | undefined;
  /** A string is taken as UTF-8. Bytes are shared, not copied. */
  readonly body?: Uint8Array | string | undefined;
  readonly trailers?: MessageHeadersInit | undefined;
}

/** The names in `HttpMessageInit` that are not parser options. */
export const MESSAGE_OPTIONS: readonly string[] = [
  'protocol',
  'version',
  'headers',
  'body',
  'trailers',
];

/** Node, Bun and Deno all look for this symbol. */
const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for('nodejs.util.inspect.custom');

/** What `HttpRequest` and `HttpResponse` share. */
export abstract class HttpMessage<Head extends MessageHead> {
  version: HttpVersion;
  // Each part is made when it is first needed, since `parse` replaces it.
  #headers: MessageHeaders | undefined;
  #body: Uint8Array | undefined;
  #trailers: MessageHeaders | undefined;
  readonly #parser: MessageParser<Head>;
  #head: Head | undefined;
  #bodyBuffer: ByteBuffer | undefined;
  /** Set once the message is complete. */
  #parsedTrailers: MessageHeaders | undefined;

  /** @internal */
  constructor(init: HttpMessageInit | undefined, parser: MessageParser<Head>) {
    this.version = init?.version ?? (init?.protocol === 'RTSP' ? '1.0' : '1.1');
    this.#parser = parser;
    if (init === undefined) return;
    const { headers, body, trailers } = init;
    if (headers !== undefined) this.#headers = new MessageHeaders(headers);
    if (body !== undefined && body !== null) this.#body = toBytes(body);
    if (trailers !== undefined) this.#trailers = new MessageHeaders(trailers);
  }

  /** @internal Private state does not show in `console.log`. */
  [INSPECT](): object {
    const { headers, body, trailers, tolerated } = this;
    const shown = { ...this, headers, body, trailers, tolerated };
    return Object.defineProperty(shown, Symbol.toStringTag, { value: this.constructor.name });
  }

  /** The protocol in which it is parsed and generated. */
  get protocol(): Protocol {
    return this.#parser.protocol;
  }

  /** The header fields. */
  get headers(): MessageHeaders {
    this.#headers ??= new MessageHeaders();
    return this.#headers;
  }

  set headers(headers: MessageHeadersInit) {
    this.#headers = MessageHeaders.from(headers);
  }

  /** The body, without chunk framing. `parse` sets it when the message is complete. */
  get body(): Uint8Array {
    this.#body ??= new Uint8Array(0);
    return this.#body;
  }

  set body(body: Uint8Array | string) {
    this.#body = toBytes(body);
  }

  /** The trailer fields of a chunked body. */
  get trailers(): MessageHeaders {
    this.#trailers ??= new MessageHeaders();
    return this.#trailers;
  }

  set trailers(trailers: MessageHeadersInit) {
    this.#trailers = MessageHeaders.from(trailers);
  }

  /** The tolerances that `parse` needed. */
  get tolerated(): readonly Tolerance[] {
    return this.#head?.tolerated ?? [];
  }

  /**
   * Reads the next piece of the message; a string is taken as UTF-8. Nothing is borrowed from the
   * piece. Once the message is complete, no more is consumed.
   */
  parse(piece: Uint8Array | string): ParseResult {
    const bytes = toBytes(piece);
    if (this.#parsedTrailers !== undefined) return { status: 'complete', consumed: 0 };
    const parser = this.#parser;
    const pieceOffset = parser.offset + parser.unreadLength;
    parser.feed(bytes);
    if (!this.#drain()) return { status: 'incomplete', consumed: bytes.length };
    const consumed = parser.offset - pieceOffset;
    this.acceptRest?.(parser);
    return { status: 'complete', consumed };
  }

  /** Says that the peer has closed. That ends a body that runs until close, or throws `Incomplete`. */
  finish(): void {
    if (this.#parsedTrailers !== undefined) return;
    this.#parser.finish();
    if (this.#drain()) return;
    const place = { offset: this.#parser.offset, section: 'start-line' } as const;
    throw new HttpError('Incomplete', 'The input ended before a message began', place);
  }

  /** The message as bytes. Throws if a part is not valid, or the framing disagrees with the body. */
  generate(options?: GenerateOptions): Uint8Array<ArrayBuffer> {
    return toArray(this.compose(options));
  }

  /**
   * Writes what `generate` gives into your array, and returns how many bytes that is. Throws
   * `RangeError` if they do not fit. If it throws, nothing was written.
   */
  generateInto(target: Uint8Array, offset = 0, options?: GenerateOptions): number {
    return writeInto(this.compose(options), target, offset);
  }

  /** @internal Takes in an event of a parser, and returns whether the message is complete. */
  accept(event: ParserEvent<Head>): boolean {
    if (event.type === 'head') {
      this.#head = event.head;
      this.version = event.head.version;
      this.#headers = event.head.headers;
      this.acceptHead(event.head);
    } else if (event.type === 'data') {
      const { bodyLength } = this.#head as Head;
      this.#bodyBuffer ??= new ByteBuffer();
      this.#bodyBuffer.append(
        event.data,
        bodyLength.kind === 'fixed' ? bodyLength.length : Infinity,
      );
    } else {
      this.#complete(this.#head as Head, event.trailers);
    }
    return event.type === 'end';
  }

  /** @internal Takes over the start line. */
  protected abstract acceptHead(head: Head): void;

  /** @internal Hears that the message is complete, if it had trailer fields. */
  protected acceptTrailers?(trailers: MessageHeaders): void;

  /** @internal Hears that `parse` has read up to the end of the message. */
  protected acceptRest?(parser: MessageParser<Head>): void;

  /** @internal Checks every part, and lays the message out. */
  protected abstract compose(options: GenerateOptions | undefined): Output;

  /** @internal The size of the body, without making an empty one. */
  protected get bodySize(): number {
    return this.#body?.length ?? 0;
  }

  /** @internal The head that `parse` read, if any. */
  protected get parsedHead(): Head | undefined {
    return this.#head;
  }

  /** @internal The fields to write. */
  protected get outgoingHeaders(): MessageHeaders {
    return this.#head?.bodyLength.kind === 'chunked' ? rechunked(this.headers) : this.headers;
  }

  /** @internal Lays the message out, given how its fields frame the body. */
  protected frame(
    startLine: string,
    headers: MessageHeaders,
    declared: BodyLength | undefined,
    options: GenerateOptions | undefined,
  ): Output {
    const size = this.bodySize;
    const data = size > 0 ? this.#body : undefined;
    const trailers = this.#trailers;
    const fields = headers.serialize(options);
    if (declared?.kind === 'chunked') {
      const isParsed = trailers !== undefined && trailers === this.#parsedTrailers;
      const end = writeLastChunk(isParsed ? withoutFraming(trailers) : trailers, options);
      if (size === 0) return { startLine, fields, before: '\r\n', data, after: end };
      return {
        startLine,
        fields,
        before: `\r\n${writeChunkSize(size)}`,
        data,
        after: `\r\n${end}`,
      };
    }
    // Trailers that were parsed may be dropped along with the chunking (RFC 9112, section 7.1.2).
    if (trailers?.size && trailers !== this.#parsedTrailers) throw unexpectedTrailers();
    if (declared?.kind === 'fixed' && declared.length !== size) {
      throw lengthMismatch(`Content-Length is ${declared.length}, but the body has ${size} bytes`);
    }
    const needsLength = declared === undefined && size > 0;
    const added = needsLength
      ? new MessageHeaders({ 'Content-Length': size }).serialize(options)
      : '';
    return { startLine, fields, before: `${added}\r\n`, data, after: '' };
  }

  /** Returns whether the message is complete. */
  #drain(): boolean {
    for (let event = this.#parser.next(); event !== undefined; event = this.#parser.next()) {
      if (this.accept(event)) return true;
    }
    return false;
  }

  #complete({ bodyLength, tolerated }: Head, trailers: MessageHeaders): void {
    this.#body = this.#bodyBuffer?.take();
    this.#bodyBuffer = undefined;
    this.#trailers = trailers;
    this.#parsedTrailers = trailers;
    if (bodyLength.kind === 'chunked') {
      dechunk(this.headers, this.bodySize);
    } else if (tolerated.includes('duplicateContentLength') && this.headers.has('content-length')) {
      // RFC 9110, section 8.6: a recipient that accepts the repeats replaces them with one.
      this.headers.set('Content-Length', this.headers.tokens('content-length')[0]);
    }
    if (trailers.size > 0) this.acceptTrailers?.(trailers);
  }
}
