// The constructor is a function and not a class, because old code inherits from it by calling it.
import { methods } from './methods.js';
import { parseHeader } from './read/line-head.js';
import {
  MAX_HEADER_SIZE,
  ON_BODY,
  ON_HEADERS,
  ON_HEADERS_COMPLETE,
  ON_MESSAGE_COMPLETE,
  type Owner,
  Session,
  style,
} from './session.js';
import type { HTTPParserConstructor, ParserType } from './types.js';

const SESSION = Symbol('session');
const ON_EXECUTE = 99;
const CALLBACKS = {
  onHeaders: ON_HEADERS,
  onHeadersComplete: ON_HEADERS_COMPLETE,
  onBody: ON_BODY,
  onMessageComplete: ON_MESSAGE_COMPLETE,
};

type Parser = Owner & { type?: ParserType; [SESSION]?: Session };

/** Reads requests or responses, and tells its callbacks of them. */
export const HTTPParser: HTTPParserConstructor = function HTTPParser(
  this: Parser,
  type?: ParserType,
): void {
  if (type !== undefined) this.initialize(type);
  this.maxHeaderSize = (HTTPParser as unknown as HTTPParserConstructor).maxHeaderSize;
} as unknown as HTTPParserConstructor;

function initialize(this: Parser, type: ParserType): void {
  if (type !== 'REQUEST' && type !== 'RESPONSE') {
    throw new Error('type must be REQUEST or RESPONSE');
  }
  this.type = type;
  this.info = { headers: [], upgrade: false };
  // A subclass may have a parser as its prototype, whose session must not be shared.
  if (Object.hasOwn(this, SESSION)) this[SESSION]?.restart(type);
  else this[SESSION] = new Session(this, type);
}

function execute(this: Parser, chunk: Uint8Array, start?: number, length?: number): number | Error {
  const session = this[SESSION];
  if (session === undefined) return new TypeError('The parser has no type: call initialize first');
  if (!ArrayBuffer.isView(chunk) || chunk.BYTES_PER_ELEMENT !== 1) {
    return new TypeError('execute takes a Buffer or a Uint8Array');
  }
  const from = start || 0;
  const to = typeof length === 'number' ? Math.min(from + length, chunk.length) : chunk.length;
  if (!(Number.isInteger(from) && Number.isInteger(to) && from >= 0 && from <= to)) {
    return new RangeError('start and length must name a part of the chunk');
  }
  return session.execute(chunk, from, to, HTTPParser.encoding);
}

function finish(this: Parser): Error | undefined {
  return this[SESSION] ? this[SESSION].finish() : new Error('invalid state for EOF');
}

function shouldKeepAlive(this: Parser): boolean {
  return this[SESSION]?.keepsAlive ?? false;
}

function ignore(): void {}

Object.assign(HTTPParser, {
  encoding: 'ascii',
  maxHeaderSize: MAX_HEADER_SIZE,
  REQUEST: 'REQUEST',
  RESPONSE: 'RESPONSE',
  kOnHeaders: ON_HEADERS,
  kOnHeadersComplete: ON_HEADERS_COMPLETE,
  kOnBody: ON_BODY,
  kOnMessageComplete: ON_MESSAGE_COMPLETE,
  methods,
});

// Only the versions of Node that take a head in parts ask for this constant.
Object.defineProperty(HTTPParser, 'kOnExecute', {
  get(): number {
    style.givesParts = true;
    return ON_EXECUTE;
  },
});

Object.assign(HTTPParser.prototype, {
  initialize,
  reinitialize: HTTPParser,
  execute,
  finish,
  shouldKeepAlive,
  parseHeader,
  _compatMode0_11: false,
  userCall: () => (value: unknown) => value,
  getAsyncId: () => 0,
  close: ignore,
  pause: ignore,
  resume: ignore,
  free: ignore,
  remove: ignore,
  consume: ignore,
  unconsume: ignore,
  getCurrentBuffer: ignore,
});

for (const [name, index] of Object.entries(CALLBACKS)) {
  Object.assign(HTTPParser.prototype, { [index]: ignore });
  Object.defineProperty(HTTPParser.prototype, name, {
    get(this: Record<number, unknown>): unknown {
      return this[index];
    },
    set(this: Parser & Record<number, unknown>, callback: unknown): void {
      this._compatMode0_11 = true;
      this[index] = callback;
    },
  });
}
