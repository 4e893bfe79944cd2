// Turns chunks into steps, one at a time, so that callbacks run between steps and never inside one.
//
//   between --> plain ----its blank line----> body --its end--> between
//      |          | anything odd               ^
//      +--------> lines --its blank line-------+
import type { MessageHeaders } from '@x/message';
import type { HTTPParserJS, ParserType } from '../types.js';
import { type Engine, type EngineHead, returnEngine, takeEngine } from './engine.js';
import type { Info } from './info.js';
import { LineHead, parseHeader } from './line-head.js';
import { minorOffset, plainInfo } from './plain-head.js';
import { type Decoder, HIGH_BYTE, isAscii, textOf } from './text.js';

/** What was read. `dry` means that the chunk is used up. */
export type Step = 'head' | 'data' | 'end' | 'dry';

const ZERO = 0x30;
const CR = 0x0d;
const LF = 0x0a;
const SWITCHING_PROTOCOLS = 101;
const NO_BYTES: Uint8Array = new Uint8Array(0);
const NO_FIELDS: string[] = [];

/** Reads the messages of one connection. The public fields describe the last step. */
export class Reader {
  /** The last head. */
  info: Info | undefined;
  head: EngineHead | undefined;
  /** How many bytes of body end at `at`. */
  dataLength = 0;
  trailers: string[] = NO_FIELDS;
  /** How far the chunk has been read. */
  at = 0;
  readonly #owner: HTTPParserJS;
  #type: ParserType;
  #state: 'between' | 'plain' | 'lines' | 'body' = 'between';
  #chunk = NO_BYTES;
  #end = 0;
  #engine: Engine | undefined;
  /** Whether the engine has been given the rest of the chunk. */
  #isFed = false;
  #lines: LineHead | undefined;
  /** What earlier chunks held: of the head in `plain`, and of the line in `lines`. */
  #held = '';
  /** Where the last step ended. It is below 0 if that was in an earlier chunk. */
  #stepEnd = 0;

  constructor(owner: HTTPParserJS, type: ParserType) {
    this.#owner = owner;
    this.#type = type;
  }

  /** Whether a message has begun and not ended. Part of a start line does not count. */
  get isInMessage(): boolean {
    if (this.#state === 'plain') return this.#held.includes('\n');
    return this.#state === 'body' || this.#lines !== undefined;
  }

  get isInBody(): boolean {
    return this.#state === 'body';
  }

  get hasUnread(): boolean {
    return this.at < this.#end;
  }

  /** How many bytes have gone by since the last step. */
  get heldSize(): number {
    return this.at - this.#stepEnd;
  }

  /** Forgets the message that is being read. The next starts at `at`. */
  restart(type: ParserType = this.#type): void {
    this.#type = type;
    this.#state = 'between';
    this.#engine = undefined;
    this.#isFed = false;
    this.#lines = undefined;
    this.#held = '';
    this.#stepEnd = this.at;
  }

  /** Borrows part of a chunk, until `release`. */
  borrow(chunk: Uint8Array, start: number, end: number): void {
    this.#stepEnd = start - this.heldSize;
    this.#chunk = chunk;
    this.at = start;
    this.#end = end;
    this.#isFed = false;
  }

  /** Lets go of the chunk. What is unread belongs to the caller. */
  release(): void {
    if (this.hasUnread) this.restart();
    if (this.#state === 'between' && this.#engine !== undefined) {
      returnEngine(this.#type, this.#engine);
      this.#engine = undefined;
    }
    this.#engine?.release();
    this.#chunk = NO_BYTES;
    this.#end = this.at;
  }

  /** Takes one step. Throws if the bytes are refused. */
  next(decode: Decoder): Step {
    let step: Step;
    if (this.#state === 'body') step = this.#readBody(decode);
    else if (!this.hasUnread) step = 'dry';
    else step = this.#readPlainHead() ?? this.#readLines(decode);
    if (step !== 'dry') this.#stepEnd = this.at;
    return step;
  }

  #fedEngine(): Engine {
    this.#engine ??= takeEngine(this.#type);
    if (!this.#isFed) {
      const chunk = this.#chunk;
      const isWhole = this.at === 0 && this.#end === chunk.length;
      this.#engine.feed(isWhole ? chunk : chunk.subarray(this.at, this.#end));
      this.#isFed = true;
    }
    return this.#engine;
  }

  /** Gives `undefined` if the head must be read by lines, which accept more. */
  #readPlainHead(): Step | undefined {
    if (this.#state === 'lines' || this.#owner.parseHeader !== parseHeader) return undefined;
    const chunk = this.#chunk;
    const { at } = this;
    const held = this.#held;
    if (held === '' && (chunk[at] === CR || chunk[at] === LF)) return undefined;
    const engine = this.#fedEngine();
    let head: EngineHead | undefined;
    try {
      head = (engine.next() as { head: EngineHead } | undefined)?.head;
    } catch {
      return undefined;
    }
    if (head === undefined) {
      this.#state = 'plain';
      this.#held += textOf(chunk, at, this.#end);
      this.at = this.#end;
      return 'dry';
    }
    const end = this.#end - engine.unreadLength;
    if (head.tolerated.length > 0 || !isAscii(chunk, at, end)) return undefined;
    if (held !== '' && HIGH_BYTE.test(held)) return undefined;
    const offset = minorOffset(head);
    const minor = offset < held.length ? held.charCodeAt(offset) : chunk[at + offset - held.length];
    const info = plainInfo(head, minor - ZERO);
    if (info === undefined) return undefined;
    this.at = end;
    this.info = info;
    this.head = head;
    this.#held = '';
    this.#state = 'body';
    return 'head';
  }

  #readLines(decode: Decoder): Step {
    if (this.#state !== 'lines') this.#beginLines(decode);
    const chunk = this.#chunk;
    while (this.hasUnread) {
      const found = chunk.indexOf(LF, this.at);
      const isWhole = found >= 0 && found < this.#end;
      const line = this.#held + textOf(chunk, this.at, isWhole ? found : this.#end);
      this.at = isWhole ? found + 1 : this.#end;
      this.#held = isWhole ? '' : line;
      if (isWhole && this.#addLine(line, decode)) return 'head';
    }
    // Blank lines between messages are skipped.
    if (this.#lines === undefined && this.#held === '') this.#state = 'between';
    return 'dry';
  }

  /** Reads again what the engine has had of this head. */
  #beginLines(decode: Decoder): void {
    this.#state = 'lines';
    this.#engine = undefined;
    this.#isFed = false;
    if (this.#held === '') return;
    const lines = this.#held.split('\n');
    this.#held = lines.pop() as string;
    for (const line of lines) this.#addLine(line, decode);
  }

  /** Takes a line without its LF, and returns whether it ended the head. */
  #addLine(text: string, decode: Decoder): boolean {
    const line = text.endsWith('\r') ? text.slice(0, -1) : text;
    if (line !== '') {
      if (this.#lines === undefined) this.#lines = new LineHead(this.#type, line, decode);
      else this.#lines.addLine(line, this.#owner);
      return false;
    }
    if (this.#lines === undefined) return false;
    this.#engine = takeEngine(this.#type);
    this.#engine.feed(this.#lines.toEngineBytes(this.#owner));
    this.head = (this.#engine.next() as { head: EngineHead }).head;
    this.info = this.#lines.info;
    this.#lines = undefined;
    this.#state = 'body';
    return true;
  }

  #readBody(decode: Decoder): Step {
    const engine = this.#fedEngine();
    const event = engine.next();
    this.at = event === undefined ? this.#end : this.#end - engine.unreadLength;
    if (event === undefined) return 'dry';
    if (event.type === 'data') {
      this.dataLength = event.data.length;
      return 'data';
    }
    const { trailers } = event as { trailers: MessageHeaders };
    this.trailers = trailers.size === 0 ? NO_FIELDS : this.#listOf(trailers, decode);
    // After a 101 the engine reads no more, but this interface may.
    if (this.info?.statusCode === SWITCHING_PROTOCOLS) this.restart();
    this.#state = 'between';
    return 'end';
  }

  #listOf(trailers: MessageHeaders, decode: Decoder): string[] {
    const list: string[] = [];
    for (const [name, value] of trailers)
      this.#owner.parseHeader(decode(`${name}: ${value}`), list);
    return list;
  }
}
