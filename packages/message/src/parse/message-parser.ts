// The one state machine that reads every message.
//
//   START_LINE -> HEADERS -+-> BODY ----------------+-> END -+-> START_LINE
//                          +-> CHUNKS -> TRAILERS --+        +-> SWITCHED
//                          +-> UNTIL_CLOSE ---------+
import { type HttpError, MessageHeaders } from '@x/headers';
import { decodeLatin1 } from '@x/headers/bytes';
import {
  FieldReader,
  type FieldSection,
  type FramingField,
  type ParseContext,
  ReceiveBuffer,
} from '@x/headers/reader';
import type { MessageHead, ParserEvent, Protocol } from '../events.js';
import { CR } from './ascii.js';
import { ChunkedDecoder } from './chunked-decoder.js';
import { causeOf, type StartLineKind, takeStartLine } from './start-line.js';

const START_LINE = 0;
const HEADERS = 1;
const BODY = 2;
const UNTIL_CLOSE = 3;
const CHUNKS = 4;
const TRAILERS = 5;
const END = 6;
const SWITCHED = 7;

/** What differs between reading requests and reading responses. */
export interface Role<Line, Head> {
  readonly kind: StartLineKind;
  /** Reads the first `length` characters of a text, which are printable, if they are usual. */
  readUsualLine(text: string, length: number): Line | undefined;
  /** Reads any line, given as bytes, that is at `offset` in the input. */
  parseStartLine(text: string, offset: number, context: ParseContext, kind: StartLineKind): Line;
  createHead(
    line: Line,
    headers: MessageHeaders,
    framingFields: FramingField[] | undefined,
    context: ParseContext,
  ): Head;
  /** Whether what follows this message is another protocol. */
  switchesProtocol(head: Head): boolean;
}

/** What `RequestParser` and `ResponseParser` share. */
export class MessageParser<Head extends MessageHead> {
  readonly #role: Role<unknown, Head>;
  readonly #context: ParseContext;
  readonly #input = new ReceiveBuffer();
  readonly #fields: FieldReader;
  #state: number = START_LINE;
  #isFinished = false;
  #failure: unknown;
  #messageOffset = 0;
  #line: unknown;
  #chunks: ChunkedDecoder | undefined;
  /** Bytes of a fixed-length body that are still to come. */
  #remaining = 0;
  #willSwitch = false;

  /** @internal */
  constructor(role: Role<unknown, Head>, context: ParseContext) {
    this.#role = role;
    this.#context = context;
    this.#fields = new FieldReader(this.#input, context);
    this.#beginMessage();
  }

  /** The protocol that it reads. */
  get protocol(): Protocol {
    return this.#role.kind.protocol;
  }

  /** How many bytes of the input have been read. After an `end` event, where that message ended. */
  get offset(): number {
    return this.#input.offset;
  }

  /** How many bytes have been fed and not yet read. */
  get unreadLength(): number {
    return this.#input.unreadLength;
  }

  /** After `next` has needed bytes: whether a head has begun. Blank lines before one do not count. */
  get hasPartialHead(): boolean {
    const { bytes, start, unreadLength } = this.#input;
    if (this.#state !== START_LINE) return this.#state === HEADERS;
    return unreadLength > (bytes[start] === CR ? 1 : 0);
  }

  /** Whether the parser has stopped because the last message switched protocols. */
  protected get hasSwitched(): boolean {
    return this.#state === SWITCHED;
  }

  /** Adds bytes. They are borrowed: leave them unchanged until `next` has returned `undefined`. */
  feed(bytes: Uint8Array): void {
    if (this.#failure !== undefined) throw this.#failure;
    if (this.#isFinished) throw new TypeError('feed() was called after finish()');
    this.#input.append(bytes);
  }

  /**
   * Says that the peer has closed. `next` then ends a body that runs until close, or throws
   * `Incomplete` if a message was cut off.
   */
  finish(): void {
    this.#isFinished = true;
  }

  /** The next event, or `undefined` if it needs bytes. Bad input throws, now and from then on. */
  next(): ParserEvent<Head> | undefined {
    if (this.#failure !== undefined) throw this.#failure;
    try {
      return this.#step() ?? this.#runDry();
    } catch (error) {
      this.#failure = error;
      throw error;
    }
  }

  /** Copies what is unread, so that you may reuse the bytes you fed without reading on. */
  release(): void {
    this.#input.release();
  }

  /** Removes and returns a copy of the unread bytes: after a switch, the next protocol's first. */
  takeUnread(): Uint8Array {
    const unread = this.#input.takeUnread();
    if (this.#state === START_LINE) this.#beginMessage();
    return unread;
  }

  #step(): ParserEvent<Head> | undefined {
    const input = this.#input;
    switch (this.#state) {
      case START_LINE:
        return input.start < input.end ? this.#readStartLine() : undefined;
      case HEADERS:
        return this.#readHeaders();
      case BODY:
        return input.start < input.end ? this.#readBody() : undefined;
      case UNTIL_CLOSE:
        return input.start < input.end ? { type: 'data', data: input.take(Infinity) } : undefined;
      case CHUNKS:
        return this.#readChunks();
      case TRAILERS:
        return this.#readTrailers();
      case END:
        return this.#endMessage(new MessageHeaders());
      default:
        return undefined;
    }
  }

  #beginMessage(): void {
    const context = this.#context;
    this.#state = START_LINE;
    this.#messageOffset = this.#input.offset;
    context.section = 'start-line';
    context.tolerated = [];
    if (context.limits.maxMessageSize !== Infinity) {
      this.#input.setFence(this.#messageOffset + context.limits.maxMessageSize);
    }
  }

  #readStartLine(): ParserEvent<Head> | undefined {
    const context = this.#context;
    const role = this.#role;
    const { offset } = this.#input;
    const endOffset = this.#messageOffset + context.limits.maxStartLineSize;
    const section = this.#fields.scanHead(endOffset - offset);
    if (section === undefined) {
      const line = takeStartLine(this.#input, endOffset, role.kind, context);
      if (line === undefined) return undefined;
      this.#line = role.parseStartLine(line.text, line.offset, context, role.kind);
      if (line.hasBareLf) context.tolerateBareLf(line.offset + line.text.length);
    } else {
      const { text, startLineLength: length } = section;
      const line =
        role.readUsualLine(text, length) ??
        role.parseStartLine(text.slice(0, length), offset, context, role.kind);
      if (section.isComplete) return this.#beginBody(line, section);
      this.#line = line;
    }
    this.#state = HEADERS;
    context.section = 'headers';
    return this.#readHeaders();
  }

  #readHeaders(): ParserEvent<Head> | undefined {
    const section = this.#fields.read();
    if (section === undefined) return undefined;
    const line = this.#line;
    this.#line = undefined;
    return this.#beginBody(line, section);
  }

  #beginBody(line: unknown, section: FieldSection): ParserEvent<Head> {
    const context = this.#context;
    context.section = 'headers';
    const headers = new MessageHeaders(section);
    const head = this.#role.createHead(line, headers, section.framingFields, context);
    this.#willSwitch = this.#role.switchesProtocol(head);
    context.section = 'body';

    const { bodyLength } = head;
    if (bodyLength.kind === 'none') {
      this.#state = END;
    } else if (bodyLength.kind === 'fixed') {
      this.#checkLength(bodyLength.length, this.#input.offset);
      this.#remaining = bodyLength.length;
      this.#state = bodyLength.length > 0 ? BODY : END;
    } else if (bodyLength.kind === 'chunked') {
      this.#chunks = new ChunkedDecoder(this.#input, context, this.#checkLength.bind(this));
      this.#state = CHUNKS;
    } else {
      this.#state = UNTIL_CLOSE;
    }
    return { type: 'head', head };
  }

  #readBody(): ParserEvent<Head> {
    const data = this.#input.take(this.#remaining);
    this.#remaining -= data.length;
    if (this.#remaining === 0) this.#state = END;
    return { type: 'data', data };
  }

  #readChunks(): ParserEvent<Head> | undefined {
    const chunks = this.#chunks as ChunkedDecoder;
    const data = chunks.read();
    if (data !== undefined) return { type: 'data', data };
    if (!chunks.isDone) return undefined;
    this.#chunks = undefined;
    this.#state = TRAILERS;
    this.#context.section = 'trailers';
    return this.#readTrailers();
  }

  #readTrailers(): ParserEvent<Head> | undefined {
    const section = this.#fields.read();
    return section === undefined ? undefined : this.#endMessage(new MessageHeaders(section));
  }

  #endMessage(trailers: MessageHeaders): ParserEvent<Head> {
    if (this.#willSwitch) this.#state = SWITCHED;
    else this.#beginMessage();
    return { type: 'end', trailers };
  }

  /** Decides what it means that no more can be read. */
  #runDry(): ParserEvent<Head> | undefined {
    const input = this.#input;
    const state = this.#state;
    if (state !== SWITCHED && input.isPastFence) {
      throw this.#tooLong(this.#messageOffset + this.#context.limits.maxMessageSize);
    }
    input.release();
    return this.#isFinished && state !== SWITCHED ? this.#meetClose() : undefined;
  }

  #meetClose(): ParserEvent<Head> | undefined {
    const input = this.#input;
    const state = this.#state;
    if (state === UNTIL_CLOSE) return this.#endMessage(new MessageHeaders());
    if (state === HEADERS) return this.#beginBody(this.#line, this.#fields.finish());
    if (state === TRAILERS) return this.#endMessage(new MessageHeaders(this.#fields.finish()));
    let place = 'in the body, before the last chunk';
    if (state === BODY) place = `${this.#remaining} bytes before the end of the body`;
    if (state === START_LINE) {
      if (input.unreadLength === 0) return undefined;
      const text = decodeLatin1(input.view(input.start, input.end));
      place = `in the start line${causeOf(text, this.#role.kind)}`;
    }
    const offset = input.offset + input.unreadLength;
    throw this.#context.error('Incomplete', `The message is cut off ${place}`, offset);
  }

  /** Refuses a declared length at once if it cannot fit, rather than when the bytes have come. */
  #checkLength(length: number, offset: number): void {
    const size = this.#input.offset - this.#messageOffset + length;
    if (size > this.#context.limits.maxMessageSize) throw this.#tooLong(offset);
  }

  #tooLong(offset: number): HttpError {
    const limit = this.#context.limits.maxMessageSize;
    const message = `The message is longer than ${limit} bytes (maxMessageSize)`;
    return this.#context.error('MessageTooLong', message, offset);
  }
}
