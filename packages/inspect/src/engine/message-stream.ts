// One direction of a connection, whose bytes are exactly those that were sent.
//
//   between -> message -+-> between
//      |                +-> ignoring    after a switch of protocols
//      |                +-> hunting     after a fault or a gap
//      +-> hunting -> between           until a start line is found
//      +-> ignoring                     TLS or HTTP/2
import { concatBytes, decodeLatin1 } from '@x/headers/bytes';
import {
  HttpError,
  type MessageHeaders,
  type RequestParser,
  type ResponseParser,
} from '@x/message';
import type { Place } from '../items.js';
import { locateInRequest, promisesBody } from './compose.js';
import type { Conversation, Turn } from './conversation.js';
import type { AnyHead } from './describe.js';
import { excerptAt, Fault } from './fault.js';
import { huntStartLine } from './hunt.js';
import { Message } from './message.js';
import { isStartLine, isStatusLine, METHOD, parserFor } from './start-lines.js';
import { describeGap, Unread } from './unread.js';
import type { WarningCode } from './warnings.js';

const LF = 0x0a;
const CR = 0x0d;
const NOTHING = new Uint8Array(0);
/** Stands for the bytes of a body that a capture lacks. */
const FILLER = new Uint8Array(64 * 1024);
/** More than the parser's limit on a start line. */
const MAX_LINE_SIZE = 17 * 1024;
/** How far past a fault the bytes of a message are quoted and kept, at the most. */
const PAST_FAULT = 1024;
const TLS_RECORD_START = /^[\x14-\x17]\x03[\0-\x04]/;
const STATUS_LINE_START = /^HTTP\/1\.\d \d{3}/;
/** What is taken for a start line where the end of a body may stand before one. */
const SURE_START = new RegExp(
  `^(?:HTTP/1\\.\\d \\d{3}|${METHOD} \\S|(?![A-Z_-]*${METHOD} )[A-Z_-]{3,20} \\S+ HTTP/1\\.\\d\\r?\\n)`,
);
const ONE_WAY =
  'A thousand requests here have no response; any that comes later may be paired wrongly';
const HTTP2 = 'This connection is HTTP/2, and was not read';
const NOT_CLOSED = 'The body runs until the connection closes, but no orderly close was captured';
const BODILESS =
  'The next response follows this head, which may answer a HEAD that is not in the file';

interface Current {
  readonly message: Message;
  readonly parser: RequestParser | ResponseParser;
  readonly isResponse: boolean;
  /** The offset of its first byte in the stream. */
  readonly start: number;
  /** What earlier pieces held of its head, for an error to quote. */
  earlier: string;
  headSize: number;
  begun: { readonly head: AnyHead; readonly turn: Turn } | undefined;
  /** Whether it is a response to an unknown request, and none of its body has come. */
  mayAnswerHead: boolean;
  gap: { readonly offset: number; size: number } | undefined;
}

/** Reads the requests or the responses that one side sent. It holds no body, and never waits. */
export class MessageStream {
  readonly #conversation: Conversation;
  readonly #place: () => Place;
  #state: 'between' | 'hunting' | 'ignoring' = 'between';
  /** What came before the next byte: the stream's start, a message, or something not known. */
  #after: 'start' | 'message' | 'switch' | 'midway' | 'loss';
  #current: Current | undefined;
  /** The start of a line whose end has not come. */
  #held: Uint8Array = NOTHING;
  #heldPlace: Place | undefined;
  /** The offset in the stream of the next byte to read. */
  #offset = 0;
  #unread: Unread | undefined;
  #hasMessages = false;

  /** `place` is asked where the bytes that are being pushed come from. */
  constructor(conversation: Conversation, place: () => Place, isMidway = false) {
    this.#conversation = conversation;
    this.#place = place;
    this.#after = isMidway ? 'midway' : 'start';
  }

  /** How many bytes it holds: of a line that has no end yet, or of the current message's head. */
  get heldSize(): number {
    return this.#held.length + (this.#current?.headSize ?? 0);
  }

  /** Whether it will read no more messages. */
  get isIgnoring(): boolean {
    return this.#state === 'ignoring';
  }

  /** Reads the next bytes, which are borrowed for the call. */
  push(piece: Uint8Array): void {
    // A stream that is joined late, or that begins in another protocol, shows TLS only so.
    if (this.#state === 'hunting' && !this.#hasMessages && isTls(piece)) this.#ignore('tlsStream');
    let bytes = this.#held.length > 0 ? concatBytes([this.#held, piece]) : piece;
    this.#held = NOTHING;
    while (bytes.length > 0) {
      let used = bytes.length;
      if (this.#current !== undefined) used = this.#read(this.#current, bytes);
      else if (this.#state === 'between') used = this.#start(bytes);
      else if (this.#state === 'hunting') used = this.#hunt(bytes);
      else this.#ignore('otherProtocol');
      this.#offset += used;
      if (used === bytes.length || this.#held.length > 0) return;
      if (used > 0) bytes = bytes.subarray(used);
    }
  }

  /** Says that bytes are missing here, and how many if that is known. */
  gap(size: number = Infinity): void {
    if (this.#state === 'ignoring') return;
    const current = this.#current;
    const left = current?.begun === undefined ? size : this.#bridge(current, size);
    if (left > 0) {
      const isBetween = this.#current?.mayAnswerHead ?? this.#unread === undefined;
      this.#cut();
      (this.#passHeld() ?? this.#beginUnread()).lose(left, isBetween);
      this.#state = 'between';
      this.#after = 'loss';
    }
    if (size !== Infinity) this.#offset += size;
  }

  /** Says that no more bytes will come, and whether that is because the sender has closed. */
  end(isClosed = true): void {
    const current = this.#current;
    if (current?.begun?.head.bodyLength.kind === 'close') {
      if (!isClosed) current.message.warn('cutOff', { message: NOT_CLOSED });
      this.#finish(current);
    } else if (current?.begun !== undefined) {
      current.message.warn('cutOff', { offset: this.#offsetIn(current) });
    } else if (this.#state === 'between' && this.#held.length > 0) {
      const held = this.#held;
      this.#held = NOTHING;
      this.#begin(decodeLatin1(held));
      this.push(held);
    }
    this.#cut();
    const unread = this.#passHeld();
    if (unread === undefined) return;
    const conversation = this.#conversation;
    const mayBeHttp = this.#hasMessages || conversation.hasMessages || unread.missing > 0;
    if (mayBeHttp && (this.#hasMessages || !conversation.isForeign)) unread.report();
    else conversation.warnOfForeign('notHttp', unread.place);
    this.#unread = undefined;
  }

  /** Waits for the first line of what may be a message. Gives the count of bytes used. */
  #start(bytes: Uint8Array): number {
    // RFC 9112, section 2.2.
    if (bytes[0] === CR || bytes[0] === LF) return 1;
    const size = Math.min(bytes.indexOf(LF) + 1 || Infinity, MAX_LINE_SIZE);
    if (size > bytes.length && !isTls(bytes)) {
      this.#heldPlace ??= this.#place();
      this.#held = new Uint8Array(bytes);
    } else {
      this.#begin(decodeLatin1(bytes.subarray(0, size)));
    }
    return 0;
  }

  /** Opens the message that starts with this line, or else decides what to do with the bytes. */
  #begin(line: string): void {
    const conversation = this.#conversation;
    const after = this.#after;
    const place = this.#heldPlace ?? this.#place();
    this.#heldPlace = undefined;
    const isSure =
      after === 'midway' || after === 'loss' ? SURE_START.test(line) : isStartLine(line);
    // After a sound message, what follows is meant as one, and the parser can say what is wrong.
    if (isSure || after === 'message') this.#open(line, place);
    else if (TLS_RECORD_START.test(line) && after !== 'loss') this.#ignore('tlsStream', place);
    else if (line.startsWith('PRI * HTTP/2')) this.#ignore('otherProtocol', place, HTTP2);
    else if (after === 'switch' || conversation.isForeign) this.#ignore('otherProtocol', place);
    else {
      this.#unread ??= new Unread(conversation, place);
      this.#state = 'hunting';
    }
  }

  #open(line: string, place: Place): void {
    const conversation = this.#conversation;
    const { isStrict, method } = conversation.out.settings;
    const isResponse = isStatusLine(line);
    const unread = this.#unread;
    if (unread !== undefined) {
      this.#unread = undefined;
      unread.repair(isResponse, this.#after === 'midway');
      unread.report();
    }
    // A client seldom asks before it has had all its answers, so those fell into the gap.
    while (!isResponse && conversation.streamsInGap > 0 && conversation.isWaiting)
      conversation.settle();
    if (!isResponse && conversation.forgetIfOneWay())
      conversation.out.warn('limitReached', place, ONE_WAY);
    const message = new Message(conversation, place);
    const parser = parserFor(line, {
      isStrict,
      requestMethod: conversation.answeredMethod,
      onTolerated: (code, offset) => message.warn(code, { offset }),
    });
    message.protocol = parser.protocol;
    const mayAnswerHead = isResponse && !conversation.isWaiting && method === undefined;
    const start = this.#offset;
    this.#current = {
      message,
      parser,
      isResponse,
      start,
      earlier: '',
      headSize: 0,
      begun: undefined,
      mayAnswerHead,
      gap: undefined,
    };
    this.#hasMessages = true;
  }

  #read(current: Current, bytes: Uint8Array): number {
    const { message, parser } = current;
    if (current.begun !== undefined && this.#endsAtHead(current, bytes, 0)) return 0;
    try {
      parser.feed(bytes);
      for (let event = parser.next(); event !== undefined; event = parser.next()) {
        const used = bytes.length - parser.unreadLength;
        if (event.type === 'data') {
          message.data(event.data);
        } else if (event.type === 'head') {
          current.begun = { head: event.head, turn: begin(current, event.head, bytes, used) };
          current.headSize += used;
          if (this.#endsAtHead(current, bytes, used)) return used;
        } else {
          message.keepRaw(bytes.subarray(0, used));
          this.#finish(current, event.trailers);
          return used;
        }
      }
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      return this.#fail(current, error, bytes);
    }
    message.keepRaw(bytes);
    if (current.begun === undefined) {
      current.earlier += decodeLatin1(bytes);
      current.headSize += bytes.length;
    }
    return bytes.length;
  }

  /** Ends a response to an unknown request if another stands where its body should. */
  #endsAtHead(current: Current, bytes: Uint8Array, at: number): boolean {
    if (!current.mayAnswerHead || at === bytes.length) return false;
    current.mayAnswerHead = false;
    if (!promisesBody(current.begun?.head as AnyHead)) return false;
    if (!STATUS_LINE_START.test(decodeLatin1(bytes.subarray(at, at + 12)))) return false;
    current.message.keepRaw(bytes.subarray(0, at));
    current.message.warn('bodyLeftOut', { message: BODILESS });
    this.#finish(current);
    return true;
  }

  /** Takes a body over a gap. Gives how much of the gap is left, or could not be placed. */
  #bridge(current: Current, size: number): number {
    current.gap ??= { offset: this.#offsetIn(current), size: 0 };
    let left = size;
    try {
      // Where it is not known that there is a body, the gap may as well hold the next response.
      while (left > 0 && left !== Infinity && !current.mayAnswerHead) {
        const filler = FILLER.subarray(0, left);
        current.parser.feed(filler);
        const event = current.parser.next();
        // Where chunk framing is lost, the filler is no part of a body.
        if (event?.type !== 'data') break;
        left -= event.data.length;
        current.gap.size += event.data.length;
        const next = current.parser.next();
        if (next?.type === 'end') this.#finish(current, next.trailers);
        if (next !== undefined || event.data.length < filler.length) break;
      }
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
    }
    if (left > 0 && this.#current === current) current.gap.size += left;
    return left;
  }

  #finish(current: Current, trailers?: MessageHeaders): void {
    const { message, gap, begun } = current;
    if (gap !== undefined)
      message.warn('gap', { offset: gap.offset, message: describeGap(gap.size) });
    message.finish(trailers);
    this.#current = undefined;
    this.#after = begun?.turn.switches === 'no' ? 'message' : 'switch';
    if (begun?.turn.switches === 'yes') this.#state = 'ignoring';
  }

  /** Hands on the current message, of which no more will be read. */
  #cut(): void {
    const current = this.#current;
    if (current === undefined) return;
    if (current.begun !== undefined) {
      this.#finish(current);
      return;
    }
    this.#current = undefined;
    this.#loseTurn(current, current.earlier);
    const message = `A head is cut off after ${current.earlier.length} bytes, and was not read`;
    this.#conversation.out.warn('cutOff', current.message.place, message);
  }

  #fail(current: Current, error: HttpError, bytes: Uint8Array): number {
    const before = this.#offset - current.start;
    const at = Math.min(Math.max(error.offset - before, 0), bytes.length);
    const rest = bytes.subarray(at, at + PAST_FAULT);
    const shown = bytes.subarray(0, at + (rest.indexOf(LF) + 1 || rest.length));
    const text = current.earlier + decodeLatin1(shown);
    const excerpt = current.earlier.length === before ? excerptAt(text, error.offset) : undefined;
    const fault = Fault.from(error, current.start + error.offset).with({ excerpt });
    current.message.keepRaw(shown);
    if (current.gap !== undefined) current.message.warn('gap', { offset: current.gap.offset });
    current.message.fail(fault, error.offset - (current.gap?.size ?? 0));
    if (current.begun === undefined) this.#loseTurn(current, text);
    this.#current = undefined;
    this.#state = 'hunting';
    this.#after = 'loss';
    // The next message may start on the line of the fault, unless that is this one's start line.
    return before > 0
      ? at
      : Math.max(at, Math.min(bytes.indexOf(LF) + 1 || Infinity, shown.length));
  }

  /** Keeps the pairing right when a head cannot be read. */
  #loseTurn({ isResponse }: Current, head: string): void {
    if (!isResponse) this.#conversation.expect(/^(?:HEAD|CONNECT)(?= )/.exec(head)?.[0] ?? 'GET');
    else if (!/^\S+ 1\d\d/.test(head)) this.#conversation.settle();
  }

  #hunt(bytes: Uint8Array): number {
    const { passed, isFound } = huntStartLine(bytes);
    if (passed > 0) this.#beginUnread().passed += passed;
    if (!isFound) {
      if (passed < bytes.length) this.#held = new Uint8Array(bytes.subarray(passed));
      return passed;
    }
    this.#offset += passed;
    const line = bytes.subarray(passed, bytes.indexOf(LF, passed) + 1);
    this.#state = 'between';
    this.#open(decodeLatin1(line), this.#place());
    this.#offset -= passed;
    return passed;
  }

  #ignore(code: WarningCode, place?: Place, message?: string): void {
    this.#state = 'ignoring';
    this.#unread = undefined;
    this.#conversation.warnOfForeign(code, place ?? this.#place(), message);
  }

  #beginUnread(): Unread {
    this.#unread ??= new Unread(this.#conversation, this.#heldPlace ?? this.#place());
    return this.#unread;
  }

  /** Gives up on the line that has no end. */
  #passHeld(): Unread | undefined {
    if (this.#held.length > 0) this.#beginUnread().passed += this.#held.length;
    this.#offset += this.#held.length;
    this.#held = NOTHING;
    this.#heldPlace = undefined;
    return this.#unread;
  }

  /** The place of the next byte among those that the capture has of a message. */
  #offsetIn({ start, gap }: Current): number {
    return this.#offset - start - (gap?.size ?? 0);
  }
}

function isTls(bytes: Uint8Array): boolean {
  return bytes[1] === 3 && TLS_RECORD_START.test(decodeLatin1(bytes.subarray(0, 3)));
}

function begin(
  { message, earlier }: Current,
  head: AnyHead,
  bytes: Uint8Array,
  size: number,
): Turn {
  try {
    return message.begin(head);
  } catch (error) {
    if (!(error instanceof HttpError)) throw error;
    throw locateInRequest(error, earlier + decodeLatin1(bytes.subarray(0, size)));
  }
}
