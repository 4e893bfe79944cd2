// What `execute` and `finish` do: take the reader's steps, and call the callbacks.
import { translate } from './errors.js';
import { methods } from './methods.js';
import { type EngineHead, hasSureEnd } from './read/engine.js';
import { connectionOf, type Info, isUpgrade, staysOpen } from './read/info.js';
import { Reader, type Step } from './read/reader.js';
import { type Decoder, decoderFor } from './read/text.js';
import type { HTTPParserJS, OnBodyParser, ParserType } from './types.js';

/** The indexes of the callbacks. */
export const ON_HEADERS = 1;
export const ON_HEADERS_COMPLETE = 2;
export const ON_BODY = 3;
export const ON_MESSAGE_COMPLETE = 4;

/** The default `maxHeaderSize`, and the least that is allowed for trailers or a chunk size line. */
export const MAX_HEADER_SIZE: number = 80 * 1024;
const SKIP_BODY_AND_STOP = 2;

/** How every parser calls `kOnHeadersComplete`. */
export const style: { givesParts: boolean } = { givesParts: false };

/** A parser, with the properties that its types leave out but programs use. */
export interface Owner extends HTTPParserJS {
  /** The last head. */
  info: Info;
  /** Whether a callback has been set by name. */
  _compatMode0_11: boolean;
}

/** The state behind one `HTTPParser`. */
export class Session {
  readonly #owner: Owner;
  readonly #reader: Reader;
  /** Past an error nobody knows where the next message starts, so it stays. */
  #failure: Error | undefined;
  #keepsAlive = false;
  /** Whether `execute` returns when this message ends. */
  #stops = false;

  constructor(owner: Owner, type: ParserType) {
    this.#owner = owner;
    this.#reader = new Reader(owner, type);
  }

  get keepsAlive(): boolean {
    return this.#keepsAlive;
  }

  /** A callback may do this. The rest of the chunk is then read as a new message. */
  restart(type: ParserType): void {
    this.#failure = undefined;
    this.#stops = false;
    this.#reader.info = undefined;
    this.#reader.restart(type);
  }

  execute(chunk: Uint8Array, start: number, end: number, encoding: string): number | Error {
    const reader = this.#reader;
    if (this.#failure !== undefined) return this.#failure;
    if (reader.hasUnread) return new Error('execute was called while it was reading other bytes');
    reader.borrow(chunk, start, end);
    try {
      return this.#run(chunk, encoding) ?? (reader.hasUnread ? reader.at : end) - start;
    } catch (cause) {
      if (reader.hasUnread || reader.isInMessage) {
        this.#failure = new Error('A callback threw, so part of a message was lost', { cause });
      }
      throw cause;
    } finally {
      reader.release();
    }
  }

  finish(): Error | undefined {
    const reader = this.#reader;
    if (this.#failure !== undefined || !reader.isInMessage) return undefined;
    const endsHere = reader.isInBody && reader.head?.bodyLength.kind === 'close';
    if (!endsHere) return new Error('invalid state for EOF');
    reader.restart();
    this.#owner[ON_MESSAGE_COMPLETE]();
    return undefined;
  }

  /** A fault in the bytes is returned. What a callback throws passes through. */
  #run(chunk: Uint8Array, encoding: string): Error | undefined {
    const reader = this.#reader;
    let decode: Decoder | undefined;
    for (;;) {
      let step: Step;
      try {
        decode ??= decoderFor(encoding);
        step = reader.next(decode);
        if (step === 'dry') this.#checkHeldSize();
      } catch (error) {
        this.#failure = translate(error);
        return this.#failure;
      }
      if (step === 'dry') return undefined;
      if (step === 'data') {
        const { at, dataLength } = reader;
        const data = chunk.subarray(at - dataLength, at) as Parameters<OnBodyParser>[0];
        this.#owner[ON_BODY](data, 0, dataLength);
      } else if (step === 'head' ? this.#tellHead() : this.#tellEnd(reader.trailers)) {
        return undefined;
      }
    }
  }

  #checkHeldSize(): void {
    const { heldSize, isInBody } = this.#reader;
    if (heldSize > this.#owner.maxHeaderSize && (!isInBody || heldSize > MAX_HEADER_SIZE)) {
      throw new Error('max header size exceeded');
    }
  }

  /** Returns whether to stop. */
  #tellHead(): boolean {
    const owner = this.#owner;
    const reader = this.#reader;
    const info = reader.info as Info;
    const head = reader.head as EngineHead;
    const method = typeof info.method === 'number' ? methods[info.method] : undefined;
    const connection = connectionOf(info);
    if (method !== undefined && owner._compatMode0_11) info.method = method;
    info.upgrade = method === 'CONNECT' || isUpgrade(info, connection);
    this.#keepsAlive = staysOpen(info, connection) && hasSureEnd(head);
    owner.info = info;
    info.shouldKeepAlive = owner.shouldKeepAlive();

    const choice = this.#callWithHead(info);
    if (reader.info !== info) return false;
    const { bodyLength } = head;
    const isEmpty = bodyLength.kind === 'fixed' ? !bodyLength.length : bodyLength.kind === 'none';
    this.#stops = choice === SKIP_BODY_AND_STOP || (info.upgrade && (isEmpty || Boolean(choice)));
    if (!choice || isEmpty) return false;
    reader.restart();
    return this.#tellEnd([]);
  }

  #callWithHead(info: Info): unknown {
    const owner = this.#owner as unknown as Record<number, (...values: unknown[]) => unknown>;
    if (!style.givesParts) return owner[ON_HEADERS_COMPLETE](info);
    return owner[ON_HEADERS_COMPLETE](
      info.versionMajor,
      info.versionMinor,
      info.headers,
      info.method,
      info.url,
      info.statusCode,
      info.statusMessage,
      info.upgrade,
      info.shouldKeepAlive,
    );
  }

  /** Returns whether to stop. */
  #tellEnd(trailers: string[]): boolean {
    const stops = this.#stops;
    if (trailers.length > 0) this.#owner[ON_HEADERS](trailers, '');
    this.#owner[ON_MESSAGE_COMPLETE]();
    return stops;
  }
}
