// One direction of a connection, whose bytes are exactly those that were sent.
//
//   between -> message -+-> between
//      |                +-> ignoring    after a switch of protocols
//      |                +-> hunting     after a fault or a gap
//      +-> hunting -> between           until a start line is found
//      +-> ignoring                     TLS or HTTP/2
import { concatBytes, decodeLatin1 } from '@x/headers/bytes';
import { HttpError, type RequestParser, type ResponseParser } from '@x/message';
import type { Place } from '../items.js';
import type { Conversation, Turn } from './conversation.js';
import type { AnyHead } from './describe.js';
import { excerptAt, Fault } from './fault.js';
import { Message } from './message.js';
import { isStartLine, isStatusLine, NEXT_START_LINE, parserFor } from './start-lines.js';
import type { WarningCode } from './warnings.js';

const LF = 0x0a;
const CR = 0x0d;
const NOTHING = new Uint8Array(0);
/** Stands for the bytes of a body that a capture lacks. */
const FILLER = new Uint8Array(64 * 1024);
/** More than the parser's limit on a start line. */
const MAX_LINE_SIZE = 17 * 1024;
/** How far back a hunt looks for a start line that two pieces share. */
const HUNT_OVERLAP = 2048;
const TLS_RECORD = /^[\x14-\x17]\x03[\0-\x04]/;

interface Current {
  readonly message: Message;
  readonly parser: RequestParser | ResponseParser;
  readonly isResponse: boolean;
  /** The offset of its first byte in the stream. */
  readonly start: number;
  /** What earlier pieces held of its head, for an error to quote. */
  earlier: string;
  begun?: { readonly head: AnyHead; readonly turn: Turn };
}

/** Reads the requests or the responses that one side sent. It holds no body, and never waits. */
export class MessageStream {
  readonly #conversation: Conversation;
  readonly #place: () => Place;
  #state: 'between' | 'hunting' | 'ignoring' = 'between';
  #current: Current | undefined;
  /** The start of a line whose end has not come. */
  #held: Uint8Array = NOTHING;
  #heldPlace: Place | undefined;
  /** The offset in the stream of the next byte to read. */
  #offset = 0;
  /** The bytes passed over since the last message. */
  #passed: { code: WarningCode; place: Place; size: number } | undefined;
  #maySwitch = false;
  #hasMessages = false;

  /** `place` is asked where the bytes that are being pushed come from. */
  constructor(conversation: Conversation, place: () => Place) {
    this.#conversation = conversation;
    this.#place = place;
  }

  /** Whether it is between messages. */
  get isIdle(): boolean {
    return this.#current === undefined && this.#held.length === 0;
  }

  /** Whether it will read no more messages. */
  get isIgnoring(): boolean {
    return this.#state === 'ignoring';
  }

  /** Reads the next bytes, which are borrowed for the call. */
  push(piece: Uint8Array): void {
    let bytes = this.#held.length > 0 ? concatBytes([this.#held, piece]) : piece;
    this.#held = NOTHING;
    while (bytes.length > 0) {
      let used: number;
      if (this.#current !== undefined) used = this.#read(this.#current, bytes, false);
      else if (this.#state === 'between') used = this.#start(bytes);
      else used = this.#state === 'hunting' ? this.#hunt(bytes) : this.#pass(bytes.length);
      this.#offset += used;
      if (this.#held.length > 0) return;
      bytes = bytes.subarray(used);
    }
  }

  /** Says that bytes are missing here, and how many if that is known. */
  gap(size: number | undefined): void {
    if (this.#state === 'ignoring') return;
    const message = `${size ?? 'Some'} bytes are missing from the capture`;
    const current = this.#current;
    let left = size ?? Infinity;
    if (current?.begun !== undefined) {
      current.message.warn('gap', { message, offset: this.#offset - current.start });
      while (size !== undefined && left > 0 && this.#current === current) {
        left -= this.#read(current, FILLER.subarray(0, left), true);
      }
    }
    if (left > 0 || this.#state === 'hunting') {
      this.#abandon('gap');
      this.#conversation.out.warn('gap', this.#place(), message);
      this.#state = 'hunting';
    }
    this.#offset += size ?? 0;
  }

  /** Says that no more bytes will come. */
  end(): void {
    const current = this.#current;
    if (current?.begun?.head.bodyLength.kind === 'close') {
      this.#current = undefined;
      current.message.finish();
    }
    this.#abandon('cutOff');
  }

  /** Hands on all that is unfinished. */
  #abandon(code: 'gap' | 'cutOff'): void {
    const current = this.#current;
    this.#current = undefined;
    if (current?.begun !== undefined) {
      current.message.warn(code, { offset: this.#offset - current.start });
      current.message.finish();
    } else if (current !== undefined) {
      this.#loseTurn(current);
      const message = `A head is cut off after ${current.earlier.length} bytes, and was not read`;
      this.#conversation.out.warn('cutOff', current.message.place, message);
    }
    this.#offset += this.#pass(this.#held.length);
    this.#held = NOTHING;
    this.#reportPassed();
  }

  /** Opens a message if one starts here. Gives the count of bytes used. */
  #start(bytes: Uint8Array): number {
    // RFC 9112, section 2.2.
    if (bytes[0] === CR || bytes[0] === LF) return 1;
    const end = bytes.indexOf(LF);
    const line = decodeLatin1(bytes.subarray(0, Math.min(end + 1 || bytes.length, MAX_LINE_SIZE)));
    const isTls = TLS_RECORD.test(line);
    if (end < 0 && !isTls && line.length < MAX_LINE_SIZE) {
      this.#heldPlace ??= this.#place();
      this.#held = new Uint8Array(bytes);
      return 0;
    }
    const place = this.#heldPlace ?? this.#place();
    this.#heldPlace = undefined;
    // After a sound message, what follows is meant as one, and the parser can say what is wrong.
    if (!isStartLine(line) && (!this.#hasMessages || this.#maySwitch)) {
      const isFinal = isTls || this.#maySwitch || line.startsWith('PRI * HTTP/2');
      const code = this.#maySwitch ? 'otherProtocol' : 'notHttp';
      this.#passed ??= { code: isTls ? 'tlsStream' : code, place, size: 0 };
      this.#state = isFinal ? 'ignoring' : 'hunting';
      return 0;
    }
    this.#reportPassed(true);
    const message = new Message(this.#conversation, place);
    const parser = parserFor(line, {
      isStrict: this.#conversation.out.settings.isStrict,
      requestMethod: this.#conversation.answeredMethod,
      onTolerated: (code, offset) => message.warn(code, { offset }),
    });
    const isResponse = isStatusLine(line);
    this.#current = { message, parser, isResponse, start: this.#offset, earlier: '' };
    this.#hasMessages = true;
    return 0;
  }

  #read(current: Current, bytes: Uint8Array, isFiller: boolean): number {
    const { message, parser } = current;
    try {
      parser.feed(bytes);
      for (let event = parser.next(); event !== undefined; event = parser.next()) {
        if (event.type === 'head') {
          current.begun = { head: event.head, turn: message.begin(event.head) };
        } else if (event.type === 'data') {
          if (!isFiller) message.data(event.data);
        } else {
          const used = bytes.length - parser.unreadLength;
          if (!isFiller) message.keepRaw(bytes.subarray(0, used));
          message.finish(event.trailers);
          this.#afterMessage(current.begun?.turn.switches);
          return used;
        }
      }
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      this.#state = 'hunting';
      this.#current = undefined;
      if (!isFiller) return this.#fail(current, error, bytes);
      message.finish();
      return 0;
    }
    if (!isFiller) message.keepRaw(bytes);
    if (current.begun === undefined) current.earlier += decodeLatin1(bytes);
    return bytes.length;
  }

  #afterMessage(switches: Turn['switches'] | undefined): void {
    this.#current = undefined;
    this.#maySwitch = switches !== 'no';
    if (switches === 'yes') this.#state = 'ignoring';
  }

  #fail(current: Current, error: HttpError, bytes: Uint8Array): number {
    const before = this.#offset - current.start;
    const text = current.earlier + decodeLatin1(bytes);
    const hasLine = current.earlier.length === before;
    current.message.keepRaw(bytes);
    if (current.begun === undefined) this.#loseTurn(current);
    const excerpt = hasLine ? excerptAt(text, error.offset) : undefined;
    const fault = Fault.from(error, current.start + error.offset).with({ excerpt });
    current.message.fail(fault, error.offset);
    // The hunt starts past this message's own start line.
    return before > 0
      ? Math.max(error.offset - before, 0)
      : Math.max(error.offset, bytes.indexOf(LF), 1);
  }

  /** Keeps the pairing right when a head cannot be read. */
  #loseTurn({ isResponse }: Current): void {
    if (isResponse) this.#conversation.settle();
    else this.#conversation.expect('GET');
  }

  #hunt(bytes: Uint8Array): number {
    const text = decodeLatin1(bytes);
    const at = text.search(NEXT_START_LINE);
    if (at >= 0) {
      this.#state = 'between';
      return this.#pass(at);
    }
    const lineStart = Math.max(text.lastIndexOf('\n') + 1, text.length - HUNT_OVERLAP);
    this.#held = new Uint8Array(bytes.subarray(lineStart));
    return this.#pass(lineStart);
  }

  #pass(size: number): number {
    if (size === 0) return 0;
    const code = this.#state === 'ignoring' ? 'otherProtocol' : 'skipped';
    this.#passed ??= { code, place: this.#place(), size: 0 };
    this.#passed.size += size;
    return size;
  }

  #reportPassed(isMessageNext = false): void {
    const passed = this.#passed;
    if (passed === undefined) return;
    this.#passed = undefined;
    const { out } = this.#conversation;
    if (passed.code === 'skipped' || isMessageNext) {
      const message = `${passed.size} bytes are part of no message that can be read, and were skipped`;
      out.warn('skipped', passed.place, message);
    } else {
      out.warn(passed.code, passed.place);
    }
  }
}
