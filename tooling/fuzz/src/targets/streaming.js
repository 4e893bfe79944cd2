// RequestParser and ResponseParser.
import { HttpError, RequestParser, ResponseParser } from '@x/message';
import { messageInput } from '../inputs/wire-input.js';
import { errors, limits, tolerance, tolerated } from '../oracles/errors.js';
import { llhttp } from '../oracles/llhttp.js';
import { history, scanners, splitting } from '../oracles/sameness.js';
import { outcomeOf } from '../outcome.js';
import { check } from '../violation.js';
import { toWire, whole } from '../wire.js';

/** @import { BodyLength, MessageHeaders, ResponseParserOptions, Tolerance } from '@x/message' */
/** @import { Kind, Outcome, Target, WireInput } from '../types.js' */

/**
 * @typedef {object} Message What was read of one message.
 * @property {ReturnType<typeof startLineOf>} line
 * @property {MessageHeaders} headers
 * @property {BodyLength} bodyLength
 * @property {readonly Tolerance[]} tolerated
 * @property {number} headEnd
 * @property {string} body
 * @property {MessageHeaders} [trailers]
 * @property {number} [end]
 */

/** @typedef {{ messages: Message[], rest: string }} Stream */

/**
 * What each kind of parser tolerates unless it is told otherwise.
 * @type {Record<Kind, readonly Tolerance[]>}
 */
export const DEFAULT_TOLERANCES = {
  request: ['utf8Target'],
  response: ['missingReason', 'latin1Reason', 'obsFold'],
};

/**
 * The parts of the start line of a head or a whole message.
 * @param {{ version: string, method?: string, rawTarget?: string, statusCode?: number, reasonPhrase?: string }} parts
 */
export function startLineOf({ version, method, rawTarget, statusCode, reasonPhrase }) {
  return [version, method ?? statusCode, rawTarget ?? reasonPhrase];
}

/**
 * @param {RequestParser | ResponseParser} parser
 * @param {Message[]} messages
 */
function drain(parser, messages) {
  for (let event = parser.next(); event; event = parser.next()) {
    if (event.type === 'head') {
      const { headers, bodyLength, tolerated } = event.head;
      const line = startLineOf(event.head);
      messages.push({ line, headers, bodyLength, tolerated, headEnd: parser.offset, body: '' });
    } else if (event.type === 'data') {
      messages[messages.length - 1].body += toWire(event.data);
    } else {
      Object.assign(messages[messages.length - 1], {
        trailers: event.trailers,
        end: parser.offset,
      });
    }
  }
}

/**
 * Reads every message, and then closes the input. Fields stay in their `MessageHeaders` until an
 * oracle looks, so any that borrowed their bytes would show what overwrote them.
 * @param {Kind | undefined} kind
 * @param {{ wire: string, options?: ResponseParserOptions }} input
 * @param {Iterable<Uint8Array>} [pieces]
 * @returns {Outcome<Stream>}
 */
export function readStream(kind, { wire, options }, pieces = whole(wire)) {
  const parser = kind === 'request' ? new RequestParser(options) : new ResponseParser(options);
  return outcomeOf(
    (value) => {
      value.messages = [];
      for (const piece of pieces) {
        parser.feed(piece);
        drain(parser, value.messages);
      }
      parser.finish();
      drain(parser, value.messages);
      if (parser instanceof ResponseParser && parser.hasSwitched) {
        value.rest = toWire(parser.takeUnread());
      }
    },
    () => parser.next(),
  );
}

// biome-ignore format: a list of words reads better filled
const FOR_REQUESTS = [
  'utf8Target', 'latin1Target', 'spaceInTarget', 'fragmentInTarget', 'missingVersion', 'zoneInHost',
  'extraSpaces', 'bareLf', 'obsFold', 'spaceBeforeColon', 'malformedHeaderLine', 'controlInValue',
  'duplicateContentLength', 'spaceAfterChunkSize',
];

/**
 * No tolerance that is meant for responses is used for a request, or offered for one.
 * @type {import('../types.js').Oracle<WireInput, Stream>}
 */
function strictFraming(_target, _input, { value: { messages = [] }, error }) {
  const names = [
    ...messages.flatMap((message) => message.tolerated),
    ...(error?.tolerance ? [error.tolerance] : []),
  ];
  check(
    names.every((name) => FOR_REQUESTS.includes(name)),
    'a request is read loosely',
    names,
  );
  return names.length > 0;
}

/**
 * The target for a stream of requests or of responses.
 * @param {Kind} kind
 * @returns {Target<WireInput, Stream>}
 */
export function streamingTarget(kind) {
  return {
    name: `${kind}s`,
    kind,
    weight: 16,
    errorType: HttpError,
    defaultTolerances: DEFAULT_TOLERANCES[kind],
    generate: (random) => messageInput(random, kind),
    read: (input, pieces) => readStream(kind, input, pieces),
    oracles: [
      errors,
      splitting,
      history,
      scanners,
      tolerance,
      tolerated,
      limits,
      llhttp,
      ...(kind === 'request' ? [strictFraming] : []),
    ],
  };
}
