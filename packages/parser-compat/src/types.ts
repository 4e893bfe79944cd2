// The names and shapes here are those of http-parser-js, so that its users' programs compile.

/** Node's `Buffer` where its types are loaded, and else `Uint8Array`. */
type Chunk = typeof globalThis extends {
  Buffer: { isBuffer(value: unknown): value is infer Found };
}
  ? Found
  : Uint8Array;

/** Which messages a parser reads. */
export type ParserType = 'REQUEST' | 'RESPONSE';

/** The name of a method. */
export type RequestMethod = string;

/** Names and values by turns. */
export type HeaderObject = string[];

/** A head. A request has no status code or message, and a response has no method or URL. */
export type HeaderInfo<Fields = HeaderObject> = {
  versionMajor: number;
  versionMinor: number;
  headers: Fields;
  /** An index into `methods`. It is the name itself once a callback has been set by name. */
  method: number;
  url: string;
  statusCode: number;
  statusMessage: string;
  /** Whether this is a CONNECT, a request to upgrade, or a 101 that accepts one. */
  upgrade: boolean;
  shouldKeepAlive: boolean;
};

/** 1 skips the body. 2 also makes `execute` stop after the head. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function with no `return` must fit
type BodyChoice = number | void;

/** Hears a head: as one object, or in parts once `HTTPParser.kOnExecute` has been read. */
export type OnHeadersCompleteParser<
  Fields = HeaderObject,
  TakesObject extends boolean = true,
> = TakesObject extends true
  ? (info: HeaderInfo<Fields>) => BodyChoice
  : (
      versionMajor: number,
      versionMinor: number,
      headers: Fields,
      method: number,
      url: string,
      statusCode: number,
      statusMessage: string,
      upgrade: boolean,
      shouldKeepAlive: boolean,
    ) => BodyChoice;

/** Hears part of a body. `chunk` is a view of what `execute` was given, and `offset` is 0. */
export type OnBodyParser = (chunk: Chunk, offset: number, length: number) => void;

/** Hears the trailers, if there are any. `url` is empty. */
export type OnHeadersParser = (headers: string[], url: string) => void;

/** A parser of the messages of one connection. */
export interface HTTPParserJS {
  /** `HTTPParser.kOnHeaders` */
  1: OnHeadersParser;
  /** `HTTPParser.kOnHeadersComplete` */
  2: OnHeadersCompleteParser;
  /** `HTTPParser.kOnBody` */
  3: OnBodyParser;
  /** `HTTPParser.kOnMessageComplete` */
  4: () => void;
  onHeaders: OnHeadersParser;
  onHeadersComplete: OnHeadersCompleteParser;
  onBody: OnBodyParser;
  onMessageComplete: () => void;
  /** The most bytes of an unfinished head that are kept from one `execute` to the next. */
  maxHeaderSize: number;

  /** Reads bytes, and returns how many it took: fewer than all after an upgrade. Or an error. */
  execute(chunk: Uint8Array, start?: number, length?: number): number | Error;
  /** Says that the peer has closed. Returns an error if that cuts a message off. */
  finish(): Error | undefined;
  /** Starts afresh, with the same callbacks. */
  initialize(type: ParserType, asyncResource?: unknown): void;
  /** As `initialize`, and takes `HTTPParser.maxHeaderSize` again. */
  reinitialize: HTTPParserConstructor;
  /** Whether the connection may carry another message after the last head. */
  shouldKeepAlive(): boolean;
  /** Adds one line to a list of fields. Replace it to read fields in your own way. */
  parseHeader(line: string, headers: string[]): void;

  // What follows exists for old versions of Node, and does nothing.
  userCall<Value = unknown>(): (value?: Value) => Value;
  getAsyncId(): 0;
  close(): void;
  pause(): void;
  resume(): void;
  free(): void;
  remove(): void;
  consume(): void;
  unconsume(): void;
  getCurrentBuffer(): void;
}

/** The constructor, with its constants and settings. */
export interface HTTPParserConstructor {
  new (type?: ParserType): HTTPParserJS;
  (type?: ParserType): void;
  readonly prototype: HTTPParserJS;
  readonly REQUEST: 'REQUEST';
  readonly RESPONSE: 'RESPONSE';
  readonly kOnHeaders: 1;
  readonly kOnHeadersComplete: 2;
  readonly kOnBody: 3;
  readonly kOnMessageComplete: 4;
  /** Reading this makes every parser give heads in parts. Its value is 99. */
  readonly kOnExecute: number & (() => void);
  readonly methods: RequestMethod[];
  /** How heads become text: `ascii` (the default, which drops each top bit), `latin1` or `utf8`. */
  encoding: string;
  /** The `maxHeaderSize` of each new parser. Default: 80 KiB. */
  maxHeaderSize: number;
}
