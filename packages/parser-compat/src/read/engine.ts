// The parser that decides where every body ends.
import {
  type Limits,
  type RequestHead,
  RequestParser,
  type ResponseHead,
  ResponseParser,
  type Tolerance,
} from '@x/message';
import type { ParserType } from '../types.js';

/** A parser of either kind of message. */
export type Engine = RequestParser | ResponseParser;
/** A head, as the engine gives it. */
export type EngineHead = RequestHead | ResponseHead;

/** `maxHeaderSize` bounds what is held. This is not `Infinity` because small integers are faster. */
const NO_LIMIT = 2 ** 30 - 1;
const limits: Limits = {
  maxStartLineSize: NO_LIMIT,
  maxHeaderLineSize: NO_LIMIT,
  maxHeaderCount: NO_LIMIT,
  maxHeadersSize: NO_LIMIT,
  maxChunkLineSize: NO_LIMIT,
};

const IN_ANY_MESSAGE: readonly Tolerance[] = [
  'bareLf',
  'obsFold',
  'spaceBeforeColon',
  'malformedHeaderLine',
  'controlInValue',
  'spaceAfterChunkSize',
  'duplicateContentLength',
];
/**
 * A response that needs one of these is read, but its connection should carry no other. Faults in
 * chunks are not among them, since `shouldKeepAlive` has been told by then.
 */
const LOOSE_FRAMING: readonly Tolerance[] = [
  'lengthWithChunked',
  'repeatedChunked',
  'chunkedInHttp10',
  'emptyCoding',
  'identityCoding',
  'unusedFraming',
];

const FOR_REQUESTS = { limits, tolerate: IN_ANY_MESSAGE };
const FOR_RESPONSES = {
  limits,
  tolerate: [...IN_ANY_MESSAGE, ...LOOSE_FRAMING, 'missingReason'] as const,
};

/** One of each kind that nobody is using. So an idle parser holds none, and a new one makes none. */
let spareForRequests: Engine | undefined;
let spareForResponses: Engine | undefined;

/** Gives an engine that is at the start of a message. */
export function takeEngine(type: ParserType): Engine {
  let engine: Engine;
  if (type === 'REQUEST') {
    engine = spareForRequests ?? new RequestParser(FOR_REQUESTS);
    spareForRequests = undefined;
  } else {
    engine = spareForResponses ?? new ResponseParser(FOR_RESPONSES);
    spareForResponses = undefined;
  }
  return engine;
}

/** Takes back an engine that has ended a message, and has nothing left to read. */
export function returnEngine(type: ParserType, engine: Engine): void {
  if (engine.offset > NO_LIMIT / 2) return;
  engine.release();
  if (type === 'REQUEST') spareForRequests = engine;
  else spareForResponses = engine;
}

/** Whether every parser would agree where the message after this one starts. */
export function hasSureEnd({ bodyLength, tolerated }: EngineHead): boolean {
  if (bodyLength.kind === 'close') return false;
  return tolerated.length === 0 || !tolerated.some((name) => LOOSE_FRAMING.includes(name));
}
