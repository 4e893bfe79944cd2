// HttpRequest and HttpResponse, as parsers.
import { HttpError, HttpRequest, HttpResponse } from '@x/message';
import { messageInput } from '../inputs/wire-input.js';
import { errors, tolerance } from '../oracles/errors.js';
import { llhttp } from '../oracles/llhttp.js';
import { scanners, splitting } from '../oracles/sameness.js';
import { factsOf, outcomeOf } from '../outcome.js';
import { check, checkEqual } from '../violation.js';
import { toWire, whole } from '../wire.js';
import { DEFAULT_TOLERANCES, readStream, startLineOf } from './streaming.js';

/** @import { ParseResult } from '@x/message' */
/** @import { Kind, Outcome, Target, WireInput } from '../types.js' */
/** @import { Message } from './streaming.js' */

/** @typedef {Outcome<Message> & { message: HttpRequest | HttpResponse }} WholeOutcome */

/** The class of each kind of whole message. */
export const MESSAGE_CLASSES = { request: HttpRequest, response: HttpResponse };

/**
 * Feeds pieces to a `parse` method until it is complete, and says how far that got.
 * @param {{ parse(piece: Uint8Array): ParseResult }} parser
 * @param {Iterable<Uint8Array>} pieces
 */
export function parsePieces(parser, pieces) {
  let end = 0;
  for (const piece of pieces) {
    const { status, consumed } = parser.parse(piece);
    end += consumed;
    if (status === 'complete') return { isComplete: true, end };
  }
  return { isComplete: false, end };
}

/**
 * @param {Kind} kind
 * @param {WireInput} input
 * @param {Iterable<Uint8Array>} [pieces]
 * @returns {WholeOutcome}
 */
function readWhole(kind, { wire, options }, pieces = whole(wire)) {
  const message = new MESSAGE_CLASSES[kind](options);
  const outcome = outcomeOf(
    (value) => {
      const { isComplete, end } = parsePieces(message, pieces);
      if (!isComplete) message.finish();
      const { headers, trailers, tolerated } = message;
      const body = toWire(message.body);
      Object.assign(value, { line: startLineOf(message), headers, body, trailers, tolerated, end });
    },
    () => message.finish(),
  );
  return { ...outcome, message };
}

/**
 * A whole message is the first one that the streaming parser gives.
 * @param {Target} target
 * @param {WireInput} input
 * @param {WholeOutcome} outcome
 */
function streaming({ kind }, { wire, options }, { value, error, message }) {
  const limits = { ...options.limits, maxMessageSize: options.limits?.maxMessageSize ?? 64 << 20 };
  const stream = readStream(kind, { wire, options: { ...options, limits } });
  const first = stream.value.messages?.[0];
  if (first?.end === undefined) {
    checkEqual(error?.code, stream.error?.code ?? 'Incomplete', 'streaming gives another error');
    return true;
  }
  /** @param {Partial<Message>} message */
  const essence = ({ line, body, trailers, end }) => ({ line, body, trailers, end });
  checkEqual(essence(value), essence(first), 'streaming gives another message');
  if (message instanceof HttpResponse) {
    checkEqual(toWire(message.trailingBytes), wire.slice(first.end), 'wrong trailing bytes');
  }
  return true;
}

/**
 * A parsed message goes out as one sound message with the same body, which llhttp frames alike.
 * @param {Target<WireInput>} target
 * @param {WireInput} input
 * @param {WholeOutcome} outcome
 */
function forwarding(target, input, { value, error, message }) {
  const { kind } = target;
  const { options } = input;
  if (error) return false;
  /** @type {Outcome<{ wire: string }>} */
  const sent = outcomeOf((result) => Object.assign(result, { wire: toWire(message.generate()) }));
  // A control byte in a value cannot be mended without changing what it says.
  if (sent.error instanceof HttpError && message.tolerated.includes('controlInValue')) return false;
  // RTSP has no way to name a transfer coding that is left on the body.
  const isCoded = message.headers.has('transfer-encoding');
  if (sent.error instanceof HttpError && isCoded && message.protocol === 'RTSP') return false;
  check(!sent.error, 'a message cannot be forwarded', factsOf(sent.error));
  const { wire = '' } = sent.value;
  /** @type {Record<string, number>} */
  const limits = {};
  for (const name of ['StartLineSize', 'HeaderLineSize', 'HeaderCount', 'HeadersSize']) {
    limits[`max${name}`] = Infinity;
  }
  const again = readStream(kind, {
    wire,
    options: { ...options, limits, tolerate: ['utf8Target'] },
  });
  check(!again.error, 'a forwarded message is refused', { wire, error: factsOf(again.error) });
  const line = startLineOf(message);
  if (message instanceof HttpRequest) line[2] = String(message.target);
  if (isCoded && message.tolerated.includes('chunkedInHttp10')) line[0] = '1.1';
  checkEqual(
    again.value.messages?.map(({ line, body, end }) => [line, body, end]),
    [[line, value.body, wire.length]],
    'a forwarded message changed',
  );
  llhttp(target, { ...input, wire }, again);
  return true;
}

/**
 * The target for one whole request or response.
 * @param {Kind} kind
 * @returns {Target<WireInput, Message>}
 */
export function wholeTarget(kind) {
  return {
    name: `whole-${kind}`,
    kind,
    weight: 4,
    errorType: HttpError,
    defaultTolerances: DEFAULT_TOLERANCES[kind],
    generate: (random) => messageInput(random, kind),
    read: (input, pieces) => readWhole(kind, input, pieces),
    oracles: [errors, splitting, scanners, tolerance, streaming, forwarding],
  };
}
