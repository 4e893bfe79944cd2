// The llhttp inside Node, driven without a socket.
import { HTTPParser } from 'node:_http_common';
import { toBytes, toWire } from './wire.js';

const MAX_HEAD_SIZE = 1 << 20;
const READ_BODY = 0;
const SKIP_BODY = 1;
const SWITCH = 2;
const RESOURCE = {};

/**
 * The leniency of llhttp's that is nearest to a tolerance of ours, where it has one.
 * @type {Partial<Record<import('@x/message').Tolerance, number>>}
 */
const LENIENCIES = {
  bareLf: HTTPParser.kLenientOptionalCRBeforeLF,
  bareLfInChunks: HTTPParser.kLenientOptionalCRBeforeLF,
  controlInValue: HTTPParser.kLenientHeaders,
  lengthWithChunked: HTTPParser.kLenientChunkedLength,
  missingReason: HTTPParser.kLenientNone,
  oddVersion: HTTPParser.kLenientVersion,
  spaceAfterChunkSize: HTTPParser.kLenientSpacesAfterChunkSize,
};

const parser = new HTTPParser();
/** @type {{ requestMethod?: string, body: string, isComplete: boolean }} */
let current;

parser[HTTPParser.kOnHeaders] = () => {};
parser[HTTPParser.kOnHeadersComplete] = (_major, _minor, _fields, _method, _url, status) => {
  if (current.requestMethod === 'CONNECT' && status >= 200 && status < 300) return SWITCH;
  return current.requestMethod === 'HEAD' ? SKIP_BODY : READ_BODY;
};
parser[HTTPParser.kOnBody] = (bytes) => {
  if (!current.isComplete) current.body += toWire(bytes);
};
parser[HTTPParser.kOnMessageComplete] = () => {
  current.isComplete = true;
};

/**
 * Reads the first message. llhttp does not say where one ends, so the bytes are fed in pieces that
 * stop at each of `stops`, and then the input is closed. Gives `{ body, end }`, where `end` is the
 * first stop by which the message was complete, or `{ refusal }`.
 * @param {import('./types.js').Kind | undefined} kind
 * @param {string} wire
 * @param {readonly number[]} stops
 * @param {string} [requestMethod]
 * @param {readonly import('@x/message').Tolerance[]} [tolerated] Makes llhttp as lenient.
 */
export function readWithLlhttp(kind, wire, stops, requestMethod, tolerated = []) {
  current = { requestMethod, body: '', isComplete: false };
  const type = kind === 'request' ? HTTPParser.REQUEST : HTTPParser.RESPONSE;
  // Beside a fault that it has no flag for, a lenient llhttp guesses rather than refuses.
  const isMatched = tolerated.every((name) => name in LENIENCIES);
  const flags = isMatched ? tolerated.reduce((all, name) => all | (LENIENCIES[name] ?? 0), 0) : 0;
  parser.initialize(type, RESOURCE, MAX_HEAD_SIZE, flags);
  const bytes = toBytes(wire);
  let end = 0;
  for (const stop of [...stops, bytes.length]) {
    if (stop <= end) continue;
    const result = parser.execute(bytes.subarray(end, stop));
    end = stop;
    if (current.isComplete) return { body: current.body, end };
    if (result instanceof Error) return { refusal: result.code };
  }
  const result = parser.finish();
  return current.isComplete
    ? { body: current.body, end }
    : { refusal: result?.code ?? 'no message' };
}
